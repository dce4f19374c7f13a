// The part of a lead that a reduced model keeps, and the self-energy of the rest.
import { LEAD_METHODS } from '../../leads/methods.js';
import { selfEnergyOf } from '../../leads/surface.js';
import type { Complex } from '../../linalg/complex.js';
import { adjointTimes, multiply, product, solve } from '../../linalg/dense.js';
import { svd } from '../../linalg/eigen.js';
import { add, block, identity, type Matrix, scale, setBlock, shifted, sideBySide, zeros } from '../../linalg/matrix.js';
import { type SparseMatrix, sparseTimes, toDense, toSparse } from '../../linalg/sparse.js';
import { type Cell, energyScale } from '../../model/cell.js';
import { chainOf } from './finite-leads.js';

export type SelfEnergy = (z: Complex) => Matrix;

export interface KeptLead {
  /** It begins with the first cell. */
  h: SparseMatrix;
  /** The self-energy acts on so many of the last orbitals. */
  corner: number;
  sigma: SelfEnergy;
}

/** What the cells beyond any one cell add to it, for Im z > 0. */
export function selfEnergyBeyond(cell: Cell): SelfEnergy {
  const solveAt = LEAD_METHODS.auto(cell, {});
  return (z) => selfEnergyOf(solveAt(z)('forward').basis());
}

export function keptCells(cell: Cell, cells: number): KeptLead {
  return { h: chainOf(cell, cells), corner: cell.h0.rows, sigma: selfEnergyBeyond(cell) };
}

/** Orthonormal columns for the directions of `vectors` that are longer than `least`. */
export function spanOf(vectors: Matrix, least: number): Matrix {
  if (vectors.rows === 0 || vectors.cols === 0) return zeros(vectors.rows, 0);
  const { u, values } = svd(vectors);
  return block(u, 0, u.rows, 0, values.filter((value) => value > least).length);
}

/** The block Krylov space of the first cell, by block Lanczos. A singular hopping makes the blocks smaller. */
export function keptKrylov(cell: Cell, order: number): KeptLead {
  const chain = chainOf(cell, order);
  const [size, width] = [chain.rows, cell.h0.rows];
  let basis = setBlock(zeros(size, width), 0, 0, identity(width));
  let last = basis;
  const blockOf: number[] = new Array<number>(width).fill(0);
  for (let step = 1; step < order; step++) {
    const next = sparseTimes(chain, last);
    for (let pass = 0; pass < 2; pass++) product(basis, 'N', adjointTimes(basis, next), 'N', -1, next);
    const fresh = spanOf(next, 1e-8 * energyScale(cell));
    if (fresh.cols === 0) break;
    [basis, last] = [sideBySide(basis, fresh), fresh];
    blockOf.push(...new Array<number>(fresh.cols).fill(step));
  }
  const h = adjointTimes(basis, sparseTimes(chain, basis));
  // Beyond neighbouring blocks there is only rounding, which would fill the pattern.
  for (const [col, b] of blockOf.entries())
    for (const [row, a] of blockOf.entries())
      if (Math.abs(a - b) > 1) h.data.fill(0, 2 * (row + col * h.rows), 2 * (row + col * h.rows + 1));
  const beyond = selfEnergyBeyond(cell);
  const negative = scale(toDense(chain), -1);
  const corner = last.cols;
  const tail = (a: Matrix, count: number): Matrix => block(a, a.rows - count, count, a.cols - count, count);
  return {
    h: toSparse(h),
    corner,
    sigma(z) {
      const resolvent = shifted(negative, z);
      setBlock(resolvent, size - width, size - width, add(tail(resolvent, width), beyond(z), -1));
      const green = adjointTimes(basis, solve(resolvent, basis));
      const unit = setBlock(zeros(h.rows, corner), h.rows - corner, 0, identity(corner));
      const sigma = add(multiply(shifted(scale(h, -1), z), unit), solve(green, unit), -1);
      return tail(sigma, corner);
    },
  };
}
