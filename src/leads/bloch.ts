// The equation of a lead at one energy: K₋₁ ψ(c-1) + K₀ ψ(c) + K₁ ψ(c+1) = 0, with K = H - zS.
import { GreenwaveError } from '../errors.js';
import { type Complex, stretch } from '../linalg/complex.js';
import { add, adjoint, type Matrix, maxAbs, shifted } from '../linalg/matrix.js';
import type { Cell } from '../model/cell.js';

export interface Quadratic {
  k0: Matrix;
  /** To the next cell. */
  k1: Matrix;
  /** To the previous cell: H₁† - zS₁†, which is K₁† at real z only. */
  km1: Matrix;
}

export interface Bloch extends Quadratic {
  cell: Cell;
  z: Complex;
  /** The largest entry of K₀ and K₁. */
  unit: number;
}

/** A lead runs along its h1 (forward) or, as its own mirror image, against it. One spectrum serves both. */
export type Side = 'forward' | 'backward';

export function blochAt(cell: Cell, z: Complex): Bloch {
  const { h0, h1, overlap } = cell;
  const minusZ = stretch(z, -1);
  const k0 = overlap ? add(h0, overlap.s0, minusZ) : shifted(h0, minusZ);
  const k1 = overlap ? add(h1, overlap.s1, minusZ) : h1;
  const km1 = overlap ? add(adjoint(h1), adjoint(overlap.s1), minusZ) : adjoint(h1);
  return { cell, z, k0, k1, km1, unit: Math.max(maxAbs(k0), maxAbs(k1)) || 1 };
}

/** The same equation with K₁ pointing to `side`. */
export function facing<T extends Quadratic>(equation: T, side: Side): T {
  return side === 'forward' ? equation : { ...equation, k1: equation.km1, km1: equation.k1 };
}

export function singularLead(reason: string): GreenwaveError {
  return new GreenwaveError('SINGULAR_LEAD', reason, {
    remedy: 'Move the energy slightly, or give the lead a broadening',
  });
}
