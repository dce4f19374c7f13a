// Folds away the orbitals that the hopping does not reach: Rungger and Sanvito, Eqs. (49)-(62) and (71)-(72).
import { unless } from '../errors.js';
import { adjointTimes, isPositiveDefinite, multiply, product, solve, timesAdjoint } from '../linalg/dense.js';
import { svd } from '../linalg/eigen.js';
import {
  adjoint,
  block,
  columnNorms,
  identity,
  type Matrix,
  maxAbs,
  pickColumns,
  pickRows,
  range,
  scale,
  shifted,
  sideBySide,
  zeros,
} from '../linalg/matrix.js';
import type { Cell } from '../model/cell.js';
import type { Quadratic, Side } from './bloch.js';

/** Unitary matrices whose first `rank` columns span what the hopping reaches. */
export interface HoppingSpaces {
  rank: number;
  /** The range of K₁, then the rest. */
  rows: Matrix;
  /** What K₋₁ acts on, then its null space. */
  cols: Matrix;
  /** What K₁ acts on, then its null space. */
  mirrorCols: Matrix;
}

export interface Reduction extends Quadratic {
  /** A vector of the reduced lead as one of the whole cell, up to the null space of K₋₁. */
  embed(vectors: Matrix): Matrix;
  /** The whole of ψ(1), from the reduced ψ(0) and ψ(1). */
  lift(first: Matrix, second: Matrix): Matrix;
  /** Waves that end in their first cell. */
  confined(side: Side): Matrix;
}

function rankOf(values: Float64Array, tolerance: number): number {
  return values.filter((value) => value > tolerance * values[0]).length;
}

/** The spaces at one energy. The second decomposition is needed where K₋₁ is not K₁†. */
export function spacesAt({ k1, km1 }: Quadratic, hermitian: boolean, tolerance: number): HoppingSpaces {
  const forward = svd(k1);
  const backward = hermitian ? forward : svd(adjoint(km1));
  const rank = Math.max(rankOf(forward.values, tolerance), rankOf(backward.values, tolerance));
  return { rank, rows: forward.u, cols: backward.u, mirrorCols: forward.v };
}

/** The range of some matrices, then the rest. Where whole orbitals make it up, they keep the lead sparse. */
function rangeOf(parts: Matrix[], tolerance: number): { rank: number; basis: Matrix } {
  const joined = sideBySide(...parts);
  const reach = columnNorms(adjoint(joined));
  const orbitals = range(joined.rows).sort((a, b) => Number(reach[b] > 0) - Number(reach[a] > 0));
  const reached = reach.filter((norm) => norm > 0).length;
  const byOrbitals = { rank: reached, basis: pickColumns(identity(joined.rows), orbitals) };
  // A Cholesky factorisation proves the usual case, at a fraction of the cost of the decomposition.
  const rows = pickRows(joined, orbitals.slice(0, reached));
  if (isPositiveDefinite(shifted(timesAdjoint(rows, rows), -1e-10))) return byOrbitals;
  const { u, values } = svd(joined);
  return { rank: rankOf(values, tolerance), basis: u };
}

/** Spaces that hold at every energy, because they cover both H₁ and S₁. */
export function spacesOf({ h1, overlap }: Cell, tolerance: number): HoppingSpaces {
  const parts = (overlap ? [h1, overlap.s1] : [h1]).map((part) => scale(part, 1 / (maxAbs(part) || 1)));
  const [forward, backward] = [rangeOf(parts, tolerance), rangeOf(parts.map(adjoint), tolerance)];
  return {
    rank: Math.max(forward.rank, backward.rank),
    rows: forward.basis,
    cols: forward.basis,
    mirrorCols: backward.basis,
  };
}

function unreduced({ k0, k1, km1 }: Quadratic): Reduction {
  return { k0, k1, km1, embed: (vectors) => vectors, lift: (_, second) => second, confined: () => zeros(k0.rows, 0) };
}

/** The effective lead of Eq. (56), or the lead itself where D⁻¹ grows too much; that costs up to twice its digits. */
export function reduce(
  equation: Quadratic,
  { rank, rows, cols, mirrorCols }: HoppingSpaces,
  maxGrowth: number,
): Reduction {
  const n = equation.k0.rows;
  const rest = n - rank;
  if (rest === 0) return unreduced(equation);
  const [coupled, uncoupled] = [block(cols, 0, n, 0, rank), block(cols, 0, n, rank)];
  const k0 = adjointTimes(rows, multiply(equation.k0, cols));
  const k1 = multiply(adjointTimes(block(rows, 0, n, 0, rank), equation.k1), cols);
  const km1 = adjointTimes(rows, multiply(equation.km1, coupled));
  const folded = unless(['SINGULAR'], () =>
    solve(block(k0, rank, rest, rank), sideBySide(block(k0, rank, rest, 0, rank), block(km1, rank, rest))),
  );
  if (!folded || maxAbs(folded) > maxGrowth) return unreduced(equation);
  const [fromOwn, fromPrevious] = [block(folded, 0, rest, 0, rank), block(folded, 0, rest, rank)];
  const [b, k1u] = [block(k0, 0, rank, rank), block(k1, 0, rank, rank)];
  const less = (start: Matrix, left: Matrix, right: Matrix): Matrix => product(left, 'N', right, 'N', -1, start);
  return {
    k0: less(less(block(k0, 0, rank, 0, rank), b, fromOwn), k1u, fromPrevious),
    k1: less(block(k1, 0, rank, 0, rank), k1u, fromOwn),
    km1: less(block(km1, 0, rank), b, fromPrevious),
    embed: (vectors) => multiply(coupled, vectors),
    lift: (first, second) =>
      less(multiply(coupled, second), uncoupled, product(fromPrevious, 'N', first, 'N', 1, multiply(fromOwn, second))),
    confined: (side) => (side === 'forward' ? uncoupled : block(mirrorCols, 0, n, rank)),
  };
}
