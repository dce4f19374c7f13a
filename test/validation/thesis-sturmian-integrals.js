// Repulsion integrals over Coulomb Sturmians: J. Avery, PhD thesis (2011), Part II. The values are closed forms, or come
// from an independent converged Gaussian expansion.
import { sturmianIntegrals } from 'greenwave';
import { symmetricEigen } from '#dist/linalg/real.js';
import { switchingRadius } from '#dist/sturmian/hyperspherical.js';

const CENTRES = { A: [0, 0, 0], B: [0, 0, 2], C: [1.5, 0, 0.5], D: [0.5, 1.5, 1], F: [0, 0, 30] };
const ORBITALS = { '1s': [1, 0, 0], '2s': [2, 0, 0], x: [2, 1, 1], y: [2, 1, -1], z: [2, 1, 0] };

const orbital = ([n, l, m], position) => ({ n, l, m, position });
const named = (names, centres) => names.split(' ').map((name, i) => orbital(ORBITALS[name], CENTRES[centres[i]]));
const integrals = (orbitals, options) =>
  sturmianIntegrals({ orbitals, exponent: 1, units: 'atomic', workers: 0, ...options });
const single = async (orbitals, options) =>
  (await integrals(orbitals, { quartets: [[0, 1, 2, 3]], ...options })).repulsion[0];

async function compare(expect, rows, tolerance, options) {
  for (const [names, centres, value] of rows)
    expect.near(`${names} on ${centres}`, await single(named(names, centres), options), value, tolerance);
}

const ONE_CENTRE_DENSITIES = [
  ['1s 1s 1s 1s', 'AAAA', 5 / 8],
  ['2s 2s 2s 2s', 'AAAA', 77 / 256],
  ['z z z z', 'AAAA', 501 / 1280],
  ['1s 1s 1s 1s', 'AABB', 0.42597429],
  ['1s 1s 2s 2s', 'AABB', 0.3258488],
  ['1s 2s 2s 1s', 'AABB', 0.06963335],
  ['z z z z', 'AABB', 0.34587866],
  ['x z x z', 'AABB', -0.00052538],
  ['z z 1s x', 'AADD', -0.01776531],
];
const TWO_CENTRE_DENSITIES = [
  ['1s 1s 1s 1s', 'AAAB', 0.30803647],
  ['1s 1s 1s 1s', 'ABAB', 0.18415646],
  ['2s z 2s z', 'ABAB', 0.0417575],
  ['1s 1s 1s 1s', 'ABCC', 0.26875639],
  ['1s 1s 1s 1s', 'ABCD', 0.17121689],
  ['2s z x y', 'ABCD', 0.01753925],
  ['z z x x', 'ABCD', 0.02101273],
];
const HIGH = [
  [5, 4, 3],
  [5, 2, -1],
  [4, 3, 0],
  [5, 0, 0],
];
const placed = (shells, positions) => shells.map((shell, i) => orbital(shell, positions[i]));

export const checks = [
  {
    name: '1. the exact scheme',
    run: (expect, backend) => compare(expect, ONE_CENTRE_DENSITIES, 2e-8, { backend }),
  },
  {
    name: '2. densities on two centres',
    async run(expect, backend) {
      await compare(expect, TWO_CENTRE_DENSITIES, 1e-4, { backend, scheme: 'ten-gaussians' });
      await compare(expect, TWO_CENTRE_DENSITIES, 1e-6, { backend, scheme: 'gaussians' });
      await compare(expect, TWO_CENTRE_DENSITIES.slice(0, 2), 1e-8, { backend });
      await compare(expect, TWO_CENTRE_DENSITIES.slice(2), 1e-6, { backend });
      await compare(expect, TWO_CENTRE_DENSITIES.slice(1, 2), 5e-4, { backend, scheme: 'legendre' });
    },
  },
  {
    name: '3. multipoles at S = 30',
    run: (expect, backend) =>
      compare(
        expect,
        [
          ['z z z z', 'AAFF', 0.03355778],
          ['1s 1s 1s z', 'AAFF', -1 / 900],
          ['2s z 2s z', 'AAFF', -1 / 6000],
          ['1s x 1s x', 'AAFF', 1 / 27000],
        ],
        1e-8,
        { backend },
      ),
  },
  {
    name: '4. the Shibuya-Wulfman and overlap matrices',
    async run(expect, backend) {
      const { overlap, shibuyaWulfman } = await integrals(named('1s 2s z 1s 2s z', 'AAABBB'), {
        backend,
        quartets: [],
      });
      const across = (matrix) => [matrix[0][3], matrix[0][4], matrix[0][5], matrix[2][5]];
      expect.near('Shibuya-Wulfman', across(shibuyaWulfman), [0.40600585, -0.36089409, -0.54134113, 0.04511176], 1e-8);
      expect.near('overlap', across(overlap), [0.58645289, -0.56389701, -0.58645289, 0.22555881], 1e-8);
      const positions = [...HIGH.map(() => CENTRES.A), ...HIGH.map(() => [0, 1e-9, 0])];
      const close = await integrals(placed([...HIGH, ...HIGH], positions), { backend, quartets: [] });
      const identity = positions.map((_, i) => positions.map((_, j) => Number(i % 4 === j % 4)));
      expect.near('on one centre, and as two merge', close.shibuyaWulfman, identity, 1e-8);
    },
  },
  {
    name: '5. index symmetries, rotation and scaling up to n = 5, l = 4',
    slow: true,
    async run(expect, backend) {
      const orders = ['0123', '1023', '0132', '1032', '2301', '3201', '2310', '3210'];
      for (const centres of ['AADD', 'ADAD', 'ABCD']) {
        const orbitals = placed(
          HIGH,
          [...centres].map((name) => CENTRES[name]),
        );
        const values = [];
        for (const order of orders)
          values.push(
            await single(
              [...order].map((i) => orbitals[i]),
              { backend, tolerance: 1e-4 },
            ),
          );
        expect.above(`the size on ${centres}`, Math.abs(values[0]), 1e-6);
        expect.near(
          `eight orders on ${centres}`,
          values,
          orders.map(() => values[0]),
          centres === 'ABCD' ? 1e-8 : 1e-13,
        );
        const shrunk = orbitals.map((entry) => ({ ...entry, position: entry.position.map((x) => x / 3) }));
        expect.near(
          `k = 3 on ${centres}`,
          await single(shrunk, { backend, tolerance: 1e-4, exponent: 3 }),
          3 * values[0],
          1e-10,
        );
      }
      // A rotation mixes each shell orthogonally, so it keeps the sum of squares.
      const squares = async (position) => {
        const shell = (n, l, at) => Array.from({ length: 2 * l + 1 }, (_, i) => orbital([n, l, i - l], at));
        const { repulsion } = await integrals([...shell(5, 4, CENTRES.A), ...shell(4, 2, position)], { backend });
        return repulsion.reduce((sum, value) => sum + value * value, 0);
      };
      expect.relative('rotation', await squares([1, 2, -2]), await squares([0, 0, 3]), 1e-12);
    },
  },
  {
    name: '5. the pair matrix is positive, and the passages are smooth',
    async run(expect, backend) {
      const { A, D } = CENTRES;
      const { repulsion } = await integrals(placed([...HIGH, ...HIGH.slice(1, 3)], [A, A, A, A, D, D]), { backend });
      expect.above('the least eigenvalue', symmetricEigen({ rows: 36, cols: 36, values: repulsion }).values[0], -1e-12);
      const shells = [HIGH[0], HIGH[1], HIGH[0], HIGH[1]];
      const at = (pattern, s) =>
        single(
          placed(
            shells,
            [...pattern].map((name) => (name === 'A' ? A : [0.6 * s, 0, 0.8 * s])),
          ),
          { backend },
        );
      const merged = await at('AAAA', 0);
      for (const pattern of ['AABB', 'ABAB'])
        expect.near(`${pattern} at S = 1e-6`, await at(pattern, 1e-6), merged, 1e-11);
      for (const radius of [5, 12, 19].map(switchingRadius))
        expect.near(`S = ${radius}`, await at('AABB', radius - 1e-10), await at('AABB', radius + 1e-10), 1e-13);
    },
  },
  {
    name: 'the schemes agree at the largest n',
    slow: true,
    async run(expect, backend) {
      const { A } = CENTRES;
      for (const shell of [
        [8, 0, 0],
        [10, 0, 0],
        [10, 9, 4],
      ]) {
        const four = (pattern, position, options) =>
          single(
            [...pattern].map((name) => orbital(shell, name === 'A' ? A : position)),
            { backend, ...options },
          );
        const merged = await four('AAAA', A);
        for (const pattern of ['AABB', 'AAAB', 'ABAB'])
          expect.near(`${shell}, ${pattern} at S = 1e-7`, await four(pattern, [0, 0, 1e-7]), merged, 1e-12);
        // Gaussians cancel too much beyond, and are refused.
        if (shell[0] > 8) continue;
        for (const s of [3, 25]) {
          const gaussians = await four('ABAB', [0, 0, s], { scheme: 'gaussians', tolerance: 1e-8 });
          expect.near(`${shell}, Gaussians at S = ${s}`, gaussians, await four('ABAB', [0, 0, s]), 1e-8);
        }
      }
    },
  },
];
