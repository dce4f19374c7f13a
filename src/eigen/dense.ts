// The methods that find all values of a dense matrix.
import { GreenwaveError, unless } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { abs, type Complex, over } from '../linalg/complex.js';
import { solve } from '../linalg/dense.js';
import { generalEigen, hermitianEigen, pencilEigen, svd } from '../linalg/eigen.js';
import { adjoint, identity, type Matrix, pickColumns, range, zeros } from '../linalg/matrix.js';
import { toDense } from '../linalg/sparse.js';
import { normOf, type Pairs } from './pairs.js';
import type { EigenProblem } from './problem.js';

const fromReal = (values: Float64Array): Complex[] => Array.from(values, (value) => [value, 0]);

export function hermitianPairs(a: Matrix, b: Matrix | undefined): Pairs {
  const { values, vectors } = hermitianEigen(a, b);
  return { values: fromReal(values), right: vectors };
}

/** The finite eigenvalues of (a, b), which is the problem's pencil or a projection of it. */
export function pencilPairs(problem: EigenProblem, a: Matrix, b: Matrix): Pairs {
  const { alpha, beta, right } = pencilEigen(a, b);
  const rounding = 4 * a.rows * Number.EPSILON;
  const [smallA, smallB] = [rounding * normOf(problem.a), rounding * normOf(problem.b)];
  if (alpha.some((value, j) => abs(value) <= smallA && abs(beta[j]) <= smallB)) {
    throw new GreenwaveError('SINGULAR', 'A − λ B is singular for every λ, so it has no eigenvalues', {
      remedy: 'Remove the null space that the matrix and the overlap share',
    });
  }
  const finite = range(a.rows).filter((j) => abs(beta[j]) > smallB);
  const values = finite.map((j) => over(alpha[j], beta[j]));
  return { values, right: pickColumns(right, finite), infinite: a.rows - finite.length };
}

export function divideAndConquer({ a, b, kind }: EigenProblem): Pairs {
  if (kind !== 'svd') return hermitianPairs(toDense(a), b && toDense(b));
  const rank = Math.min(a.rows, a.cols);
  const [left, vh, values] = [zeros(a.rows, rank), zeros(rank, a.cols), new Float64Array(rank)];
  kernels().dividedSingularValues(a.rows, a.cols, toDense(a).data, values, left.data, vh.data);
  return { values: fromReal(values), left, right: adjoint(vh) };
}

export function qr({ a, b, kind }: EigenProblem): Pairs {
  if (kind === 'svd') {
    const { u, values, v } = svd(toDense(a));
    return { values: fromReal(values), left: u, right: v };
  }
  const standard = b ? unless(['SINGULAR'], () => solve(toDense(b), toDense(a))) : toDense(a);
  if (!standard) throw new GreenwaveError('SINGULAR', 'the overlap is singular', { remedy: 'Use the method "qz"' });
  const { values, vectors } = generalEigen(standard);
  return { values, right: vectors };
}

export function qz(problem: EigenProblem): Pairs {
  const { a, b } = problem;
  return pencilPairs(problem, toDense(a), b ? toDense(b) : identity(a.rows));
}
