import test from 'ava';
import { buildModel, current, densityMatrix } from 'greenwave';
import { hermitianEigen } from '#dist/linalg/eigen.js';
import { entry, range } from '#dist/linalg/matrix.js';
import { toDense } from '#dist/linalg/sparse.js';
import { membersOf } from '#dist/model/families.js';
import { near } from '../support/helpers.js';
import { chainCell, wire } from '../support/systems.js';

const { PI, acos, atanh, cos, exp, log, sin, sqrt } = Math;
const leads = [{ direction: '-x' }, { direction: '+x' }];
const chain = { lattice: 'chain', shape: { cells: [3] }, hoppings: -1, leads };
const impurity = (level, more) => buildModel({ ...chain, onsite: { value: level, where: 'x == 1' }, ...more });
const inline = { workers: 0 };

test('the current and shot noise of an impurity meet their closed forms, past the band edges too', async (t) => {
  // T = 1 - 1 / (5 - E²) within |E| < 2.
  const lost = (E) => atanh(E / sqrt(5)) / sqrt(5);
  const squared = (E) => E / (10 * (5 - E * E)) + lost(E) / 10;
  const rows = await current({
    system: wire(chainCell, 1, [[0, 0, 1, 0]]),
    chemicalPotential: 0,
    bias: [0, 1, -3, 5],
    outputs: ['noise'],
    ...inline,
  });
  for (const { bias, currents, noise, differentialConductance, uncertainty } of rows) {
    const E = Math.max(-2, Math.min(2, bias / 2));
    near(t, currents, [2 * (E - lost(E)), -2 * (E - lost(E))], uncertainty.currents[0] + 1e-13);
    t.true(uncertainty.currents[0] <= 1e-6 * Math.abs(currents[0]));
    near(t, noise[0], 4 * Math.abs(lost(E) - squared(E)), 1e-8);
    near(t, differentialConductance, Math.abs(bias) < 4 ? 1 - 1 / (5 - E * E) : 0, 1e-12);
  }
});

test('a band edge has its conductance, thermopower and thermal noise, in SI too', async (t) => {
  const system = buildModel({ ...chain, units: { energy: 'eV' }, spinDegeneracy: 2 });
  const kT = 8.617333262e-5 * 300;
  for (const row of await current({
    system,
    chemicalPotential: [-2.2, -2, -1.9],
    temperature: 300,
    outputs: ['noise', 'thermopower'],
    ...inline,
  })) {
    const x = (-2 - row.chemicalPotential) / kT;
    const f = 1 / (1 + exp(x));
    near(t, row.si.conductance[0][0] / (7.748091729e-5 * f), 1, 1e-7);
    near(t, row.si.thermopower / 8.617333262e-5, -x - log(1 + exp(-x)) / f, 1e-6);
    near(t, row.si.noise[0] / (4 * 1.380649e-23 * 300 * row.si.conductance[0][0]), 1, 1e-7);
    t.deepEqual(row.currents, [0, 0]);
  }
});

test('a narrow resonance is found, and a potential can follow the bias', async (t) => {
  const weak = 1e-3;
  const system = buildModel({
    ...chain,
    hoppings: [
      { value: -1, in: 'leads' },
      { value: -weak, in: 'device' },
    ],
    onsite: { value: '0.3 - V / 2', where: 'x == 1' },
    parameters: { V: 0 },
  });
  const [below, above] = await current({
    system,
    chemicalPotential: 0,
    bias: [0.2, 0.4],
    biasParameter: 'V',
    ...inline,
  });
  t.true(below.currents[0] < 1e-9);
  near(t, above.currents[0] / (2 * PI * weak ** 2 * sqrt(1 - 0.1 ** 2 / 4)), 1, 1e-4);
  t.false('differentialConductance' in above);
});

test('currents are averaged over k and seeds', async (t) => {
  const sheet = { ...chain, lattice: 'square', shape: { cells: [1, 1] }, periodic: [[0, 1]] };
  const kpoints = { mesh: [1, 5, 1] };
  const [{ currents }] = await current({
    system: buildModel(sheet),
    chemicalPotential: -3,
    bias: 2,
    kpoints,
    ...inline,
  });
  near(t, currents[0], range(5).reduce((sum, n) => sum + Math.max(0, 2 * cos((2 * PI * n) / 5)), 0) / 5, 1e-9);

  const options = { chemicalPotential: 0, bias: 0.5, kT: 0.02, ...inline };
  const [mean] = await current({ system: buildModel({ ...chain, disorder: 2 }), seeds: [1, 2], ...options });
  const [a, b] = await Promise.all(
    [1, 2].map(
      async (seed) =>
        (await current({ system: buildModel({ ...chain, disorder: 2, seed }), ...options }))[0].currents[0],
    ),
  );
  near(t, [mean.currents[0], mean.variance.currents[0]], [(a + b) / 2, (a - b) ** 2 / 2], 1e-12);
});

test('spins with a Hamiltonian each are summed, and listed', async (t) => {
  const system = { kind: 'fixed', spins: 2, system: membersOf(buildModel(chain))({}) };
  const [flow] = await current({ system, chemicalPotential: 0, bias: 0.5, ...inline });
  near(t, [flow.currents[0], flow.spins.map((spin) => spin.currents[0])], [1, 0.5, 0.5], 1e-12);
  const [filling] = await densityMatrix({ system, chemicalPotential: 0, ...inline });
  near(t, [filling.electrons, filling.spins[1].occupations], [3, 0.5, 0.5, 0.5], 1e-7);
});

test('a clean contact to a superconductor carries twice the normal current', async (t) => {
  const system = buildModel({ ...chain, pairing: { value: 1e-3, where: 'x >= 2' } });
  const [{ currents }] = await current({ system, bias: 5e-4, ...inline });
  near(t, currents[0] / 5e-4, 2, 1e-5);
  t.is(currents[1], null);
  t.regex(
    (await current({ system, bias: 1e-4, shares: [1, 1], ...inline }))[0].error.message,
    /lead 1 is superconducting/,
  );
});

test('a chain has its density matrix in and out of equilibrium', async (t) => {
  for (const row of await densityMatrix({
    system: buildModel(chain),
    chemicalPotential: -1.2,
    bias: [0, 1, 2],
    outputs: ['matrix'],
    ...inline,
  })) {
    const [left, right] = [1, -1].map((sign) => acos(Math.min(1, (1.2 - (sign * row.bias) / 2) / 2)));
    near(t, row.occupations, range(3).fill((left + right) / (2 * PI)), 1e-7);
    const [, , ...hop] = row.matrix.find(([i, j]) => i === 1 && j === 0);
    near(t, hop, [(sin(left) + sin(right)) / (2 * PI), (cos(right) - cos(left)) / (2 * PI)], 1e-7);
    near(t, row.boundStates, 0, 1e-6);
  }
});

test('a bound state is counted however deep or close, and reported within a bias window', async (t) => {
  for (const [level, chemicalPotential, filled] of [
    [-1, -2.1, 1],
    [-1, -sqrt(5) + 1e-5, 1],
    [-1, -sqrt(5) - 1e-5, 0],
    [-300, -2.1, 1],
  ]) {
    const [{ occupations }] = await densityMatrix({ system: impurity(level), chemicalPotential, ...inline });
    near(t, occupations[1], (filled * -level) / sqrt(4 + level ** 2), 1e-6);
  }
  const warnings = [];
  const [row] = await densityMatrix({
    system: impurity(-1),
    chemicalPotential: -2,
    bias: 1,
    onWarning: (text) => warnings.push(text),
    ...inline,
  });
  near(t, row.boundStates, (1 + 2 * ((sqrt(5) - 1) / 2) ** 2) / sqrt(5), 1e-6);
  t.is(warnings.length, 1);
});

test('at a temperature, the density matrix is that of a long closed ladder with overlap and field', async (t) => {
  const ladder = (from, to) =>
    buildModel({
      ...chain,
      lattice: 'square',
      shape: {
        box: [
          [from, to],
          [0, 1],
        ],
      },
      overlaps: 0.1,
      field: { flux: 0.1 },
      onsite: { value: -4, where: 'x == 0 && y == 0' },
    });
  const { h, s } = membersOf(ladder(-30, 31))({});
  const { values, vectors } = hermitianEigen(toDense(h), toDense(s));
  const [{ matrix }] = await densityMatrix({
    system: ladder(0, 1),
    chemicalPotential: 0.4,
    kT: 0.3,
    outputs: ['matrix'],
    ...inline,
  });
  for (const [i, j, ...value] of matrix) {
    const expected = [0, 0];
    for (const [n, energy] of values.entries()) {
      const [[a, b], [c, d], f] = [
        entry(vectors, 60 + i, n),
        entry(vectors, 60 + j, n),
        1 / (1 + exp((energy - 0.4) / 0.3)),
      ];
      expected[0] += f * (a * c + b * d);
      expected[1] += f * (b * c - a * d);
    }
    near(t, value, expected, 1e-7);
  }
});

test('the contour passes a level at which the fast solver gives up', async (t) => {
  const system = buildModel({ ...chain, lattice: 'kagome', shape: { cells: [3, 3] } });
  const [fast, general] = await Promise.all(
    ['auto', 'sparse-lu'].map((solver) => densityMatrix({ system, chemicalPotential: 1, solver, ...inline })),
  );
  near(t, fast[0].occupations, general[0].occupations, 1e-6);
});

test('what cannot be integrated is refused', async (t) => {
  const system = buildModel(chain);
  for (const [options, message] of [
    [{}, /chemicalPotential: this field is missing/],
    [{ chemicalPotential: 0, temperature: 300 }, /kelvin need a unit/],
    [{ chemicalPotential: 0, outputs: ['thermopower'] }, /needs two leads and a temperature/],
    [{ chemicalPotential: 0, shares: [1] }, /shares: expected a list of 2/],
    [{ chemicalPotential: 0, kt: 1 }, /Did you mean "kT"/],
  ])
    await t.throwsAsync(current({ system, ...options }), { message });
});
