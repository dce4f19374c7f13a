import test from 'ava';
import { buildModel, prepareTransport } from 'greenwave';
import { over, phase, stretch, times } from '#dist/linalg/complex.js';
import { range } from '#dist/linalg/matrix.js';
import { near } from '../support/helpers.js';

const { PI, acos, cos, sin, sqrt } = Math;
const leads = [{ direction: '-x' }, { direction: '+x' }];
const chain = { lattice: 'chain', shape: { cells: [4] }, hoppings: -1, leads };
const solve = (description, energy, outputs, settings) =>
  prepareTransport({ system: buildModel(description), outputs, ...settings }).solve(energy);
const sum = (list) => list.reduce((a, b) => a + b, 0);

test('an impurity in a chain has its waves, Green function, density, current and noise', (t) => {
  const [k, level] = [1.1, 0.8];
  const description = { ...chain, onsite: { value: level, where: 'x == 1' } };
  const outputs = ['states', 'green', 'ldos', 'density', 'currents', 'noise', 'conductance', 'sites'];
  const result = solve(description, -2 * cos(k), outputs, { green: { rows: [1, 2, 3], columns: [1] } });
  const onSite = over([1, 0], [-level, 2 * sin(k)]);
  const T = 1 / (1 + (level / (2 * sin(k))) ** 2);
  const green = range(3).map((d) => times(onSite, phase(k * d)));
  near(t, result.green, green, 1e-13);
  // The incoming wave is positive in the first cell of its lead, two sites before the impurity.
  near(
    t,
    result.states[0][0].slice(1),
    green.map((g) => times(stretch(g, sqrt(2 * sin(k))), phase(2 * k + PI / 2))),
    1e-13,
  );
  near(t, result.ldos[1], -onSite[1] / PI, 1e-13);
  near(t, result.density[0][3], T / (4 * PI * sin(k)), 1e-13);
  t.deepEqual(result.bonds, [
    [0, 1],
    [1, 2],
    [2, 3],
  ]);
  near(
    t,
    result.currents,
    [
      [T, T, T],
      [-T, -T, -T],
    ],
    1e-13,
  );
  near(
    t,
    [result.noise[1][0], result.conductance],
    [
      T * (1 - T),
      [
        [T, -T],
        [-T, T],
      ],
    ],
    1e-13,
  );
  t.deepEqual(result.sites[2], { name: 'A', position: [2, 0, 0], firstOrbital: 2, orbitals: 1 });
});

test('a broadened site absorbs', (t) => {
  near(t, solve({ ...chain, shape: { cells: [1] }, broadening: 1 }, 0, []).transmission[1][0], 4 / 9, 1e-13);
});

const rough = {
  ...chain,
  lattice: 'square',
  shape: { cells: [5, 6] },
  onsite: 4,
  disorder: 2,
  overlaps: 0.05,
  field: { flux: 0.02 },
};

test('states vary smoothly, currents are conserved with an overlap, and eigenchannels carry their transmission', (t) => {
  const outputs = ['states', 'currents', 'eigenchannels', 'transmissionEigenvalues'];
  const [here, beside] = [2, 2 + 1e-7].map((energy) => solve(rough, energy, outputs));
  near(t, beside.states, here.states, 1e-5);
  const cut = here.currents[0].filter((_, i) => here.bonds[i][0] < 12 && here.bonds[i][1] >= 12);
  near(t, sum(cut), here.transmission[1][0], 1e-12);
  near(
    t,
    here.eigenchannels.map((channel) => channel.transmission),
    here.transmissionEigenvalues[1][0],
    1e-12,
  );
  for (const { state, transmission } of here.eigenchannels) {
    const flows = range(6).map((y) => {
      const [re, im] = state[12 + y];
      return 2 * times([re, -im], times(stretch(phase(2 * PI * 0.02 * y), -1 - 2 * 0.05), state[6 + y]))[1];
    });
    near(t, sum(flows), transmission, 1e-12);
  }
});

test('spin precesses in a Rashba wire, and a Zeeman barrier filters it', (t) => {
  const angle = 0.2;
  const inside = { in: 'device' };
  const hoppings = [
    { value: -1, in: 'leads' },
    { value: -cos(angle), ...inside },
    { value: [0, `${sin(angle)} * dx`], spin: 'y', ...inside },
  ];
  const flipped = sin(3 * angle) ** 2;
  near(
    t,
    solve({ ...chain, spin: true, hoppings }, 0.3, ['spinTransmission']).spinTransmission[1][0],
    [
      [1 - flipped, flipped],
      [flipped, 1 - flipped],
    ],
    1e-12,
  );

  const T = 1 / (1 + 1 / 4);
  for (const [axis, spin] of ['x', 'y', 'z'].entries()) {
    const onsite = [
      { value: 0.5, where: 'x == 1' },
      { value: 0.5, spin, where: 'x == 1' },
    ];
    const { spinCurrents, spinDensity } = solve({ ...chain, spin: true, onsite }, 0, ['spinCurrents', 'spinDensity']);
    near(
      t,
      spinCurrents[0],
      range(3).map((i) => range(3).fill(i === axis ? T - 1 : 0)),
      1e-12,
    );
    near(t, spinDensity[0][axis][3], (T - 1) / (4 * PI), 1e-12);
  }
});

test("Andreev reflection meets Beenakker's formula, with and without spin", (t) => {
  const junction = {
    ...chain,
    onsite: { value: 1.5, where: 'x == 1' },
    chemicalPotential: -0.5,
    pairing: { value: 1e-4, where: 'x >= 3' },
  };
  const T = 1 / (1 + (1.5 / (2 * sin(acos(0.25)))) ** 2);
  const expected = (2 * T * T) / (2 - T) ** 2;
  const { andreev, currents } = solve(junction, 0, ['andreev', 'currents']);
  t.deepEqual(andreev.leads, [0]);
  // The formula neglects terms of the order of Δ over the band width.
  near(t, [andreev.conductance, andreev.hole], [expected, expected / 2], 3e-4);
  near(t, solve({ ...junction, spin: true }, 0, ['andreev']).andreev.conductance, 2 * andreev.conductance[0][0], 1e-9);
  near(t, currents[0][0], andreev.conductance[0][0], 1e-9);
});

test('resistances follow from the conductance matrix, and need a current', (t) => {
  const star = { ...chain, lattice: 'square', shape: { cells: [1, 1] }, leads: [...leads, { direction: '+y' }] };
  const probes = [
    { current: [0, 1], voltage: [0, 1] },
    { current: [0, 1], voltage: [2, 1] },
  ];
  // Three chains that meet in a site transmit 4/9 to each other at the middle of the band.
  near(t, solve(star, 0, ['resistances'], { probes }).resistances, [3 / 2, 3 / 4], 1e-12);
  t.throws(() => solve(star, 3, ['resistances'], { probes }), { code: 'SINGULAR', message: /probes\[0\]/ });
});

test('outputs that do not fit the system are refused before any work', (t) => {
  for (const [description, outputs, settings, message] of [
    [chain, ['andreev'], {}, /no holes/],
    [chain, ['spinDensity'], {}, /spin/],
    [chain, ['green'], { green: { rows: [4] } }, /green.rows\[0\]: 4 is out of range/],
    [chain, [], { probes: [] }, /Add "resistances"/],
    [{ ...chain, pairing: 0.1 }, ['conductance'], {}, /Ask for "andreev"/],
    [{ ...chain, spin: true, onsite: { value: 0.1, spin: 'x' } }, ['spinTransmission'], {}, /lead 0 does not conserve/],
  ])
    t.throws(() => prepareTransport({ system: buildModel(description), outputs, ...settings }), { message });
});
