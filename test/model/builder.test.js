import test from 'ava';
import { buildModel, buildRibbon, orbitalInfo, prepareTransport, transmission } from 'greenwave';
import { range } from '#dist/linalg/matrix.js';
import { membersOf } from '#dist/model/families.js';
import { bandEnergies } from '#dist/transport/band-edges.js';
import { cubic, square, zigzag } from '../../bench/support/models.js';
import { near } from '../support/helpers.js';

const { PI, cos, sqrt } = Math;
const leads = [{ direction: '-x' }, { direction: '+x' }];
const chain = { lattice: 'chain', shape: { cells: [3] }, hoppings: -1, leads };
const strip = { lattice: 'square', shape: { cells: [6, 5] }, onsite: 4, hoppings: -1, leads };
const solve = (description, energy, variant, outputs) =>
  prepareTransport({ system: buildModel(description), outputs }).solve(energy, variant);
const through = (...args) => solve(...args).transmission[1][0];
const bands = (description, k, variant = {}) =>
  bandEnergies(membersOf(buildModel(description))(variant).leads[1].cell, k);

for (const [name, build, energy, expected, channels] of [
  ['square-200', () => square(200), 0.5, 8.529874093, 46],
  ['field-200', () => square(200, { flux: 0.01 }), 0.5, 2.734485702, 4],
  ['zigzag', () => zigzag(200, 100), 0.3, 3.183516288, 19],
  ['cubic', () => cubic(40, 20, 20), 0.5, 11.43105157, 13],
]) {
  test(`the benchmark model ${name} gives the transmission of Kwant 1.5.0`, (t) => {
    const result = prepareTransport({ system: build() }).solve(energy);
    near(t, [result.transmission[1][0], result.channels[0]], [expected, channels], 1e-8);
  });
}

test('the hexagonal lattices have their bands', (t) => {
  const [k, sideways] = [0.7, 0.15];
  // A sheet of one cell that repeats along the second lattice vector.
  const sheet = (lattice) =>
    bands({ lattice, shape: { cells: [1, 1] }, periodic: [[0.5, 'sqrt(3) / 2']], hoppings: -1, leads }, k, {
      k: [0, sideways, 0],
    });
  const sum = 2 * (cos(k) + cos(2 * PI * sideways) + cos(k - 2 * PI * sideways));
  near(t, sheet('triangular'), [-sum], 1e-13);
  near(t, sheet('honeycomb'), [-sqrt(3 + sum), sqrt(3 + sum)], 1e-13);
  near(t, sheet('kagome'), [-1 - sqrt(3 + sum), -1 + sqrt(3 + sum), 2], 1e-13);
});

test('a graphene sheet transmits a step as the tube of the same width does', async (t) => {
  const sheet = (cells) => ({
    lattice: 'honeycomb',
    shape: {
      box: [
        [0, 5.9],
        [0, `${cells} * sqrt(3) - 0.01`],
      ],
    },
    periodic: [[0, `${cells} * sqrt(3)`]],
    onsite: '0.9 * (x > 3)',
    hoppings: -1,
    leads,
  });
  const [mean] = await transmission({ system: buildModel(sheet(1)), energies: [0.45], kpoints: { mesh: [1, 9, 1] } });
  t.true(mean.transmission[1][0] > 0.05);
  near(t, 9 * mean.transmission[1][0], through(sheet(9), 0.45), 1e-10);
});

test('far hoppings enlarge the cell, and a device that is too short', (t) => {
  const far = { ...chain, shape: { cells: [1] }, hoppings: [{ value: -1 }, { shell: 3, value: 0.4 }] };
  const folded = range(3)
    .map((n) => (0.5 + 2 * PI * n) / 3)
    .map((k) => -2 * cos(k) + 0.8 * cos(3 * k));
  near(
    t,
    bands(far, 0.5),
    folded.sort((a, b) => a - b),
    1e-13,
  );
  const { transmission: matrix, channels } = solve(far, -1.3);
  t.is(channels[0], 2);
  near(t, matrix[1][0], 2, 1e-10);
});

test('an overlap enters the device, the leads and their coupling', (t) => {
  const hopping = -1 - 0.2 * 0.6;
  const impurity = { value: 0.7, where: 'x == 1' };
  near(
    t,
    through({ ...chain, overlaps: 0.2, onsite: { ...impurity, in: 'device' } }, 0.6),
    1 / (1 + 0.49 / (4 * hopping ** 2 - 0.36)),
    1e-12,
  );
});

test('sites may differ in their orbitals, and indices map back to them', (t) => {
  // Each B hangs on an A with two orbitals, and so adds 0.3² / (E - 1) + 0.4² / (E + 1) to its energy.
  const comb = {
    lattice: {
      vectors: [[2]],
      basis: [
        ['A', 0],
        ['B', 0, 1],
      ],
    },
    shape: { cells: [2] },
    orbitals: { A: 1, B: 2 },
    spin: true,
    onsite: {
      on: 'B',
      value: 1,
      matrix: [
        [1, 0],
        [0, -1],
      ],
    },
    hoppings: [
      { offset: [1], between: ['A', 'A'], value: -1 },
      { between: ['A', 'B'], value: [0, 1], matrix: [[0.3], [0.4]] },
    ],
    leads,
  };
  for (const energy of bands(comb, 0.4))
    near(t, energy - 0.09 / (energy - 1) - 0.16 / (energy + 1), -2 * cos(0.4), 1e-10);
  t.deepEqual(orbitalInfo(buildModel(comb), 11), { site: 3, position: [2, 1, 0], name: 'B', orbital: 1, spin: 'down' });
  t.throws(() => orbitalInfo(buildModel(comb), 12), { code: 'INDEX_OUT_OF_RANGE' });
});

test('atoms with hoppings by distance are the lattice that they were cut from', (t) => {
  const ribbon = {
    lattice: { name: 'honeycomb', constant: 2.46 },
    shape: {
      box: [
        [0, 12],
        [0.5, 9],
      ],
    },
    holes: { circle: { center: [4.9, 4.3], radius: 0.5 } },
  };
  const hoppings = [{ value: -2.7 }, { shell: 2, value: -0.2 }];
  const { sites } = buildModel({ ...ribbon, hoppings, leads });
  const atoms = range(sites.count).map((i) => [
    'C',
    ...Array.from(sites.positions.subarray(3 * i, 3 * i + 3), (x) => Number(x.toFixed(4))),
  ]);
  const described = { atoms, hoppings: { distance: 2.6, value: ({ r }) => (r < 2 ? -2.7 : -0.2) } };
  const withPeriod = (period) => ({ ...described, leads: leads.map((lead) => ({ ...lead, period })) });
  const expected = through({ ...ribbon, hoppings, leads }, 1.5);
  t.true(Math.abs(expected - Math.round(expected)) > 0.01);
  near(t, through(withPeriod(2.46), 1.5), expected, 1e-10);
  t.throws(() => buildModel(withPeriod(2.3)), { message: /leads\[0\]: the atoms do not repeat/ });
});

test('a lead on a round device is filled up to a flat end', (t) => {
  const disc = {
    ...strip,
    shape: { circle: { radius: 6 } },
    holes: {
      polygon: [
        [-1, -1],
        [1, -1],
        [0, 1],
      ],
    },
  };
  const narrow = leads.map((lead) => ({ ...lead, where: 'abs(y) <= 2' }));
  const drawn = {
    ...disc,
    shape: [
      disc.shape,
      {
        box: [
          [-6, 6],
          [-2, 2],
        ],
      },
    ],
  };
  t.is(buildModel(drawn).sites.count, 113 - 5 + 8);
  near(t, through({ ...disc, leads: narrow }, 1.3), through(drawn, 1.3), 1e-12);
});

test('a field is the same in every gauge, obeys Onsager, and bends electrons to their left', (t) => {
  const arms = [
    { direction: '-x' },
    { direction: [1, 1], where: 'abs(x - y) < 2 && x > 9' },
    { direction: '-y', where: 'x > 1 && x < 7' },
  ];
  const junction = (order, flux) => ({
    ...strip,
    shape: { cells: [12, 12] },
    hoppings: [{ value: -1 }, { shell: 2, value: -0.1 }],
    field: { flux },
    leads: order.map((i) => arms[i]),
  });
  const matrix = solve(junction([0, 1, 2], 0.03), 2.1).transmission;
  near(
    t,
    solve(junction([2, 1, 0], 0.03), 2.1).transmission,
    matrix.toReversed().map((row) => row.toReversed()),
    1e-10,
  );
  near(
    t,
    solve(junction([0, 1, 2], -0.03), 2.1).transmission,
    matrix.map((_, a) => matrix.map((row) => row[a])),
    1e-10,
  );
  const bar = { ...strip, shape: { cells: [4, 16] }, units: { length: 'nm' }, field: { tesla: 0.05 * 4135.667696 } };
  near(t, bands(bar, 0.3), bands({ ...bar, field: { flux: 0.05 } }, 0.3), 1e-8);
  const { density } = solve(bar, 0.55, {}, ['density']);
  t.true(density[0][14] > 1000 * density[0][1]);
});

test('parameters and seeds are scanned on workers, with functions in the model', async (t) => {
  const description = {
    ...strip,
    onsite: [{ value: 4 }, { value: 'gate', in: 'device', where: ({ x }) => x === 2 }],
    disorder: 'W',
    parameters: { gate: 0, W: 1 },
  };
  const seeds = [3, 4, 9];
  const rows = await transmission({
    system: buildModel(description),
    energies: [1],
    parameters: { gate: [0, 1], W: [0.5, 2] },
    seeds,
    workers: 1,
  });
  t.deepEqual(rows[1].parameters, { gate: 0, W: 2 });
  for (const { parameters, transmission: mean, variance } of rows) {
    const each = seeds.map((seed) => through({ ...description, parameters, seed }, 1));
    const average = (each[0] + each[1] + each[2]) / 3;
    near(t, mean[1][0], average, 1e-12);
    near(t, variance.transmission[1][0], each.reduce((sum, value) => sum + (value - average) ** 2, 0) / 2, 1e-12);
  }
});

test('neighbouring seeds give independent disorder from the first site on', (t) => {
  const member = membersOf(buildModel({ ...chain, disorder: 1 }));
  const first = range(600, 1).map((seed) => member({ seed }).h.data[0]);
  const mean = (value) => first.reduce((sum, u, i) => sum + value(u, i), 0) / first.length;
  near(t, [mean((u) => u), 12 * mean((u) => u * u) - 1, 12 * mean((u, i) => u * first.at(i - 1))], [0, 0, 0], 0.12);
});

test('mistakes are named', (t) => {
  const cases = [
    [{ hopings: 1 }, /Did you mean "hoppings"/],
    [{ lattice: 'sqare' }, /Did you mean "square"/],
    [{ shape: { box: [[0, 5]] } }, /shape: the shape has no bounds/],
    [{ holes: { where: 'x > -1' } }, /holds no site/],
    [{ holes: { circle: { center: [2.5, 2.5], radius: 0.5 } } }, /holes: this hole removes no site/],
    [{ onsite: '0.1 * x' }, /leads\[0\]: the terms change along this lead/],
    [{ onsite: ({ x }) => x > 40 }, /leads\[1\]: the terms change along this lead/],
    [{ onsite: '1 / (y - 2)' }, /onsite.value: the value is Infinity at x = 0, y = 2/],
    [{ onsite: 'gate' }, /unknown name "gate"/],
    [{ hoppings: { value: [-1, 0.1] } }, /not Hermitian/],
    [{ hoppings: [-1, 0.1] }, /a bare number/],
    [{ hoppings: [{ value: -1 }, { value: 1, distance: 0.5 }] }, /hoppings\[1\]: this term applies to no site/],
    [{ hoppings: { value: -1, offset: [0, 1] } }, /no hopping runs along this lead/],
    [
      {
        hoppings: {
          value: -1,
          matrix: [
            [1, 0],
            [0, 1],
          ],
        },
      },
      /cannot join sites of 1 and 1/,
    ],
    [{ leads: [{ direction: '+z' }] }, /does not repeat in this direction/],
    [{ leads: [{ direction: '+x', where: 'x < 2' }] }, /runs into the device/],
    [{ leads: [leads[0], leads[0]] }, /leads\[1\]: two sites lie at/],
    [{ periodic: [[0, 4]] }, /two sites lie at/],
    [{ field: { tesla: 1 } }, /tesla need a unit of length/],
    [{ parameters: { x: 1 } }, /cannot name a parameter/],
    [{ spin: true, pairing: { value: 0.1, spin: 'z' } }, /not antisymmetric/],
  ];
  for (const [change, message] of cases)
    t.throws(() => buildModel({ ...strip, ...change }), { name: 'GreenwaveError', message });
  const sized = { ...strip, shape: { cells: [6, 'W'] }, parameters: { W: 5 } };
  t.throws(() => solve(sized, 1, { parameters: { W: 6 } }), { message: /"W" places sites or bonds/ });
  t.throws(() => solve(strip, 1, { seed: 2 }), { message: /no disorder/ });

  const tube = { surface: { cylinder: { radius: 10 } }, u: [0, 1], v: { from: 0, to: 3, count: 9 }, mass: 1 };
  for (const [change, message] of [
    [{ closed: true }, /do not meet/],
    [{ u: [1, 0] }, /do not ascend/],
    [{ surface: { map: ['(1 + u) * cos(v)', '(1 + u) * sin(v)', 'u'] } }, /crease/],
    [{ surface: { map: ['u + v', 0, 0] } }, /no area/],
    [{ mass: undefined }, /mass/],
  ])
    t.throws(() => buildRibbon({ ...tube, ...change }), { name: 'GreenwaveError', message });
});
