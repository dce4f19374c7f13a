import test from 'ava';
import { multiply, solve } from '#dist/linalg/dense.js';
import { tabulate } from '#dist/linalg/matrix.js';
import { gmres } from '#dist/numerics/gmres.js';
import { seededUniform } from '#dist/numerics/random.js';
import { near } from '../support/helpers.js';

const random = seededUniform(2);
const matrix = tabulate(30, 30, (i, j) => [0.2 * random() + 2 * Number(i === j), 0.2 * random()]);
// The second system is solved before it starts.
const right = tabulate(30, 3, (_, system) => (system === 1 ? 0 : [random(), random()]));

test('several complex systems, in step', (t) => {
  const seen = new Set();
  const apply = (x, systems) => {
    for (const system of systems) seen.add(system);
    return multiply(matrix, x);
  };
  near(
    t,
    gmres(apply, right, { tolerance: 1e-12, maxIterations: 100 }).solutions.data,
    solve(matrix, right).data,
    1e-10,
  );
  t.deepEqual([...seen], [0, 2]);
});

test('the residual that it states is the true one', (t) => {
  const { solutions, residuals } = gmres((x) => multiply(matrix, x), right, { tolerance: 1e-12, maxIterations: 4 });
  const [left, wanted] = [multiply(matrix, solutions), right].map(({ data }) => data.subarray(0, 60));
  t.true(residuals[0] > 1e-4);
  near(t, residuals[0], Math.hypot(...left.map((x, n) => x - wanted[n])) / Math.hypot(...wanted), 1e-12);
});
