// The repeating cell of a lead.
import { GreenwaveError } from '../errors.js';
import { phase } from '../linalg/complex.js';
import { isPositiveDefinite } from '../linalg/dense.js';
import { accumulate, add, adjoint, equal, identity, type Matrix, maxAbs, zeros } from '../linalg/matrix.js';
import { toDense } from '../linalg/sparse.js';
import { MAX_DENSE_SIZE, type MatrixInput, sizeOf, toHermitian, toMatrix } from './matrix-input.js';

export interface CellInput {
  /** Orbitals in a cell. It may be left out where `h0` knows its size. */
  size?: number;
  h0: MatrixInput;
  /** ⟨cell c|H|cell c+1⟩, with c growing away from the device. */
  h1: MatrixInput;
  /** Default: the identity. */
  s0?: MatrixInput;
  /** Default: zero. */
  s1?: MatrixInput;
}

export const CELL_FIELDS = ['size', 'h0', 'h1', 's0', 's1'] as const;

export interface Cell {
  h0: Matrix;
  h1: Matrix;
  /** Absent for an orthonormal basis. */
  overlap?: { s0: Matrix; s1: Matrix };
}

/** a0 + a1 e^{ik} + a1† e^{-ik} */
export function blochSum(a0: Matrix, a1: Matrix, k: number): Matrix {
  return accumulate(add(a0, a1, phase(k)), adjoint(a1), phase(-k));
}

function requirePositiveOverlap(s0: Matrix, s1: Matrix, place: string): void {
  const remedy = 'Check the overlap, or remove linearly dependent orbitals';
  if (!isPositiveDefinite(s0))
    throw new GreenwaveError('NOT_POSITIVE', 'the overlap is not positive definite', { place: `${place}.s0`, remedy });
  const samples = maxAbs(s1) === 0 ? 0 : 24;
  for (let i = 0; i < samples; i++) {
    if (isPositiveDefinite(blochSum(s0, s1, (2 * Math.PI * i) / samples))) continue;
    throw new GreenwaveError(
      'NOT_POSITIVE',
      `the overlap of the infinite lead is not positive definite at k = ${i}/${samples}`,
      {
        place: `${place}.s1`,
        remedy: `${remedy}. A cell that is shorter than the overlap's range has this effect too`,
      },
    );
  }
}

export function toCell(input: CellInput, place: string): Cell {
  const size = sizeOf(input.size, input.h0, `${place}.size`, MAX_DENSE_SIZE);
  const h0 = toDense(toHermitian(input.h0, size, `${place}.h0`));
  const h1 = toDense(toMatrix(input.h1, size, size, `${place}.h1`));
  if (input.s0 === undefined && input.s1 === undefined) return { h0, h1 };
  const s0 = input.s0 === undefined ? identity(size) : toDense(toHermitian(input.s0, size, `${place}.s0`));
  const s1 = input.s1 === undefined ? zeros(size) : toDense(toMatrix(input.s1, size, size, `${place}.s1`));
  requirePositiveOverlap(s0, s1, place);
  return { h0, h1, overlap: { s0, s1 } };
}

/** The same wire, continued in the other direction. */
export function mirrored({ h0, h1, overlap }: Cell): Cell {
  return { h0, h1: adjoint(h1), overlap: overlap && { s0: overlap.s0, s1: adjoint(overlap.s1) } };
}

export function sameCell(a: Cell, b: Cell): boolean {
  if (!equal(a.h0, b.h0) || !equal(a.h1, b.h1)) return false;
  if (!a.overlap || !b.overlap) return a.overlap === b.overlap;
  return equal(a.overlap.s0, b.overlap.s0) && equal(a.overlap.s1, b.overlap.s1);
}

/** A typical band width. Thresholds are relative to it, so that none depends on the unit. */
export function energyScale({ h0, h1, overlap }: Cell): number {
  return (maxAbs(h1) || maxAbs(h0) || 1) / (overlap ? maxAbs(overlap.s0) : 1);
}
