// The generalised eigenproblem in a basis whose functions are nearly dependent.
import { adjointTimes, isPositiveDefinite, multiply } from './dense.js';
import { hermitianEigen } from './eigen.js';
import { type Matrix, pickColumns, range, scaleColumns, shifted } from './matrix.js';

/** Orthonormal combinations along the eigenvectors of S above `least`. Undefined where none is below it. */
export function independentCombinations(overlap: Matrix, least: number): Matrix | undefined {
  if (isPositiveDefinite(shifted(overlap, -least))) return undefined;
  const { values, vectors } = hermitianEigen(overlap);
  const kept = range(values.length).filter((n) => values[n] > least);
  return scaleColumns(
    pickColumns(vectors, kept),
    kept.map((n) => 1 / Math.sqrt(values[n])),
  );
}

/** Ascending values, and vectors with c† S c = 1, among the combinations `kept` where those are given. */
export function eigenWithin(h: Matrix, overlap: Matrix, kept?: Matrix): { values: Float64Array; vectors: Matrix } {
  if (!kept) return hermitianEigen(h, overlap);
  const { values, vectors } = hermitianEigen(adjointTimes(kept, multiply(h, kept)));
  return { values, vectors: multiply(kept, vectors) };
}
