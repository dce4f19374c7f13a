// What every method returns, the choice among it, and the test of it against the matrices.
import { abs, type Complex, minus, stretch } from '../linalg/complex.js';
import { multiply } from '../linalg/dense.js';
import { accumulate, columnNorms, type Matrix, pickColumns, range, scaleColumns } from '../linalg/matrix.js';
import { forEachEntry, type SparseMatrix, sparseAdjoint, sparseTimes, toDense } from '../linalg/sparse.js';
import type { EigenProblem } from './problem.js';

export interface Pairs {
  values: Complex[];
  /** A column for each value. */
  right: Matrix;
  /** Of an SVD. */
  left?: Matrix;
  /** Infinite eigenvalues, which `values` leaves out. */
  infinite?: number;
  /** How far the factorisation was from the shift, where it failed there. */
  shiftMoved?: number;
}

/** Relative to the scale: far above rounding, and far below any spacing that matters. */
const NUDGE = 1e-11;

function rowSums(m: SparseMatrix): Float64Array {
  const sums = new Float64Array(m.rows);
  forEachEntry(m, (row, _, re, im) => {
    sums[row] += Math.hypot(re, im);
  });
  return sums.sort();
}

/** The largest row sum; 1 for an absent matrix, which is the identity. */
export const normOf = (m: SparseMatrix | undefined): number => (m ? rowSums(m)[m.rows - 1] : 1);

/** The size of a typical eigenvalue. Medians, so that a hard wall on a few sites does not set it. */
export function scaleOf({ a, b }: EigenProblem): number {
  const median = (m: SparseMatrix | undefined): number => {
    const sums = m ? rowSums(m).filter((sum) => sum > 0) : [];
    return sums[Math.floor(sums.length / 2)] ?? 1;
  };
  return median(a) / median(b);
}

/** A hair below the shift, so that all methods break a tie alike, and a shift on an eigenvalue is not singular. */
export function targetOf(problem: EigenProblem, [re, im]: Complex): Complex {
  const nudge = NUDGE * scaleOf(problem);
  return problem.kind === 'hermitian' ? [re - nudge, 0] : [re - nudge, im - nudge / Math.E];
}

/** The wanted pairs: singular values descending, eigenvalues by their real and then their imaginary part. */
export function selected(problem: EigenProblem, pairs: Pairs): Pairs {
  const { values } = pairs;
  let order = range(values.length);
  if (problem.shift) {
    const target = targetOf(problem, problem.shift);
    order = order.sort((i, j) => abs(minus(values[i], target)) - abs(minus(values[j], target))).slice(0, problem.count);
  }
  if (problem.kind !== 'svd') {
    // The real parts of a conjugate pair may differ by rounding, so the imaginary part has a small say.
    const key = (i: number): number => values[i][0] + (problem.kind === 'general' ? NUDGE * values[i][1] : 0);
    order.sort((i, j) => key(i) - key(j) || values[i][1] - values[j][1]);
  }
  order = order.slice(0, problem.count);
  const left = pairs.left && pickColumns(pairs.left, order);
  return { ...pairs, values: order.map((i) => values[i]), right: pickColumns(pairs.right, order), left };
}

/** m x, by the dense product where that is faster. */
export function applied(m: SparseMatrix | undefined, x: Matrix): Matrix {
  if (!m) return x;
  return x.cols > 16 && m.columns.length > 0.1 * m.rows * m.cols ? multiply(toDense(m), x) : sparseTimes(m, x);
}

/** Backward errors: ‖A x − λ B x‖ / ((‖A‖ + |λ| ‖B‖) ‖x‖), or the larger of ‖A v − σ u‖ and ‖A† u − σ v‖ over ‖A‖. */
export function residualsOf({ a, b }: EigenProblem, { values, right, left }: Pairs): number[] {
  const [normA, normB] = [normOf(a), normOf(b)];
  // Scaled before the norm is taken, whose squares would otherwise underflow in a small unit.
  const misfits = (m: SparseMatrix, x: Matrix, y: Matrix, sizes: number[]): number[] => {
    const factors = sizes.map((size) => (size > 0 ? 1 / size : 1));
    const scaled = values.map((value, j) => stretch(value, factors[j]));
    return columnNorms(accumulate(scaleColumns(applied(m, x), factors), scaleColumns(y, scaled), -1));
  };
  if (!left) {
    const sizes = columnNorms(right).map((norm, j) => norm * (normA + abs(values[j]) * normB));
    return misfits(a, right, applied(b, right), sizes);
  }
  const sizes = values.map(() => normA);
  const back = misfits(sparseAdjoint(a), left, right, sizes);
  return misfits(a, right, left, sizes).map((misfit, j) => Math.max(misfit, back[j]));
}

export const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, value), 0);
