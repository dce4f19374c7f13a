import test from 'ava';
import { sturmianIntegrals } from 'greenwave';
import { DiatomicTable } from '#dist/sturmian/diatomic-table.js';
import { repulsionTensor } from '#dist/sturmian/repulsion.js';
import { near } from '../support/helpers.js';

const at = (position, ...shells) => shells.map(([n, l, m]) => ({ n, l, m, position }));
const atomic = (orbitals, options) =>
  sturmianIntegrals({ orbitals, exponent: 1, units: 'atomic', workers: 0, ...options });
const ORIGIN = [0, 0, 0];

test('1s integrals match their closed forms from tiny to large distances', async (t) => {
  for (const s of [0.05, 1, 7, 40, 500]) {
    const position = [s / 3, (2 * s) / 3, (-2 * s) / 3];
    const orbitals = [...at(ORIGIN, [1, 0, 0]), ...at(position, [1, 0, 0])];
    const { overlap, attraction, repulsion } = await atomic(orbitals, { atoms: [['He', ...position]] });
    const decay = Math.exp(-s);
    near(t, overlap[0][1], decay * (1 + s + (s * s) / 3), 1e-14);
    near(t, attraction[0], [-2 * (1 / s - decay ** 2 * (1 + 1 / s)), -2 * decay * (1 + s)], 1e-13);
    near(t, repulsion[3], 1 / s - (decay ** 2 * (24 + 33 * s + 18 * s * s + 4 * s ** 3)) / (24 * s), 1e-13);
    near(t, repulsion[1], decay * (s + 1 / 8 + 5 / (16 * s)) - decay ** 3 * (1 / 8 + 5 / (16 * s)), 1e-13);
  }
});

test('Gaussians and the Neumann expansion agree within the tolerance, for high n and l', async (t) => {
  const orbitals = [...at(ORIGIN, [4, 0, 0], [3, 2, -1]), ...at([1, -2, 0.5], [3, 1, 1], [1, 0, 0])];
  const { repulsion } = await atomic(orbitals);
  for (const tolerance of [1e-3, 1e-6])
    near(t, (await atomic(orbitals, { scheme: 'gaussians', tolerance })).repulsion, repulsion, tolerance);
});

test('attraction on three centres meets that on two as a nucleus nears an orbital', async (t) => {
  const orbitals = [...at(ORIGIN, [3, 2, 1], [2, 0, 0]), ...at([1, 1, 1], [3, 1, -1], [1, 0, 0])];
  const [two, three] = await Promise.all(
    [0, 1e-9].map((x) => atomic(orbitals, { atoms: [['H', x, 0, 0]], quartets: [] })),
  );
  near(t, three.attraction, two.attraction, 2e-9);
});

test('the default units are eV and Å', async (t) => {
  const { repulsion, attraction } = await sturmianIntegrals({
    orbitals: at([1, 2, 3], [1, 0, 0]),
    exponent: 2 / 0.529177210903,
    atoms: [[2, 1, 2, 3]],
  });
  near(t, [repulsion[0], attraction[0][0]], [1.25 * 27.211386246, -4 * 27.211386246], 1e-7);
});

test('the table gives every integral, and stores each value once', (t) => {
  const shells = [
    [1, 0, 0],
    [2, 1, -1],
    [2, 1, 0],
    [2, 1, 1],
  ];
  const orbitals = [0, 1].flatMap((centre) => shells.map(([n, l, m]) => ({ n, l, m, centre })));
  const table = new DiatomicTable(orbitals);
  for (const s of [2, 3.3])
    near(t, table.at(s), repulsionTensor({ centres: [ORIGIN, [0, 0, s]], orbitals }, { scheme: 'auto' }), 1e-13);
  const sizes = new Set(Array.from(table.at(3.3), (value) => Math.abs(value).toFixed(10)).filter(Number));
  t.is(table.distinctAt(3.3), sizes.size);
});

test('bad input is named', async (t) => {
  const s = at(ORIGIN, [1, 0, 0]);
  for (const [orbitals, options, message] of [
    [at(ORIGIN, [2, 2, 0]), {}, /^orbitals\[0\].l: 2 is too large/],
    [at([0, 0], [1, 0, 0]), {}, /^orbitals\[0\].position: expected \[x, y, z\]/],
    [s, { exponent: 0 }, /^exponent: 0 is not positive/],
    [s, { quartets: [[0, 0, 0, 1]] }, /^quartets\[0\]: 1 is too large/],
    [s, { atoms: [['Hx', 0, 0, 0]] }, /^atoms\[0\]: "Hx" is not an element/],
    [s, { shceme: 'auto' }, /Did you mean "scheme"/],
    [s, { scheme: 'legendre', tolerance: 1e-8 }, /fixed accuracy/],
    [at(ORIGIN, [4, 0, 0]), { scheme: 'ten-gaussians' }, /does not cover n = 4/],
    [
      [...s, ...at([0, 0, 3], [10, 0, 0])],
      { scheme: 'gaussians', tolerance: 1e-8 },
      /^tolerance: Gaussians for n = 10, l = 0 cancel/,
    ],
    [Array(1000).fill(s[0]), {}, /1,000,000,000,000 integrals/],
  ])
    await t.throwsAsync(atomic(orbitals, options), { message });
});
