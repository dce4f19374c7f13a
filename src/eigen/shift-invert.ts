// The eigenvalues of a sparse pencil near σ, as the largest ones, θ = 1 / (λ − σ), of (A − σ B)⁻¹ B.
import { GreenwaveError, hasCode } from '../errors.js';
import { abs, type Complex, minus, ONE, over, plus, stretch } from '../linalg/complex.js';
import { adjointTimes, multiply, orthonormalised } from '../linalg/dense.js';
import type { Matrix } from '../linalg/matrix.js';
import { phase } from '../linalg/profile.js';
import { sparseAdd, sparseIdentity } from '../linalg/sparse.js';
import { SparseLu } from '../linalg/sparse-lu.js';
import { dominantSubspace } from '../numerics/dominant-subspace.js';
import { hermitianPairs, pencilPairs } from './dense.js';
import { applied, largest, type Pairs, residualsOf, scaleOf, selected, targetOf } from './pairs.js';
import type { EigenProblem } from './problem.js';

/** Relative to the scale. Too close to an eigenvalue, a matrix that is not normal loses the others' digits. */
const MOVES = [0, 1e-8, 1e-5, 1e-2];
const GOOD_RESIDUAL = 1e-12;
/** Relative to the scale, what rounding leaves of an eigenvalue. */
const RESOLUTION = 1e-14;

/** Rayleigh-Ritz with the matrices themselves, which has none of the factorisation's errors. */
function pairsWithin(problem: EigenProblem, q: Matrix, hermitian: boolean): Pairs {
  const [aq, bq] = [applied(problem.a, q), applied(problem.b, q)];
  const test = hermitian ? q : orthonormalised(bq);
  const [a, b] = [adjointTimes(test, aq), adjointTimes(test, bq)];
  const { values, right } = hermitian ? hermitianPairs(a, b) : pencilPairs(problem, a, b);
  return { values, right: multiply(q, right) };
}

function near(problem: EigenProblem, hermitian: boolean, target: Complex, moved: number): Pairs {
  const { a, b, count = 1 } = problem;
  const scale = scaleOf(problem);
  const sigma = minus(target, [moved, 0]);
  const shifted = sparseAdd(a, b ?? sparseIdentity(a.rows), stretch(sigma, -1));
  const lu = phase('order', () => new SparseLu(shifted));
  try {
    phase('factor', () => lu.factor(shifted.data));
    const times = (x: Matrix): Matrix => applied(b, x);
    const operator = {
      size: a.rows,
      hermitian,
      apply: (x: Matrix) => lu.solve(times(x)),
      metric: hermitian ? times : undefined,
    };
    const { vectors } = phase('iterate', () =>
      dominantSubspace(operator, {
        count,
        tolerance: (modulus) => modulus * Math.max(10 * RESOLUTION, RESOLUTION * scale * modulus),
        floor(found) {
          const distances = found.map((theta) => abs(minus(plus(sigma, over(ONE, theta)), target)));
          const reach = distances.sort((x, y) => x - y)[count - 1] + moved - 10 * RESOLUTION * scale;
          return 1 / Math.max(reach, 0);
        },
      }),
    );
    return pairsWithin(problem, vectors, hermitian);
  } finally {
    lu.dispose();
  }
}

export function shiftInvert(problem: EigenProblem, hermitian: boolean): Pairs {
  const target = targetOf(problem, problem.shift as Complex);
  let best: { pairs: Pairs; residual: number } | undefined;
  for (const moved of MOVES.map((move) => move * scaleOf(problem))) {
    try {
      const pairs = selected(problem, near(problem, hermitian, target, moved));
      const residual = largest(residualsOf(problem, pairs));
      if (pairs.values.length < (problem.count ?? 1)) continue;
      if (!best || residual < best.residual) best = { pairs: { ...pairs, shiftMoved: moved }, residual };
      if (residual <= GOOD_RESIDUAL) break;
    } catch (error) {
      if (best && hasCode(error, 'NOT_CONVERGED')) break;
      if (!hasCode(error, 'SINGULAR')) throw error;
    }
  }
  if (best) return best.pairs;
  throw new GreenwaveError(
    'SINGULAR',
    `the pencil is singular, or has fewer than ${problem.count} finite eigenvalues`,
    {
      remedy: 'Check the overlap, or ask for fewer',
    },
  );
}
