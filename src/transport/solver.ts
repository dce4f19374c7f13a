// The contract of a device solver. Each member is one file, and is listed in solvers.ts.
import type { Matrix } from '../linalg/matrix.js';
import type { Pattern } from '../linalg/sparse.js';

/** What stays the same from one energy to the next. */
export interface Layout {
  /** Of zS - H: symmetric, with the whole diagonal. */
  pattern: Pattern;
  /** The orbitals that any lead touches, ascending. They are the first unknowns of the border. */
  contacts: Int32Array;
  /** For each lead, its places in `contacts`. */
  leadRows: Int32Array[];
}

/** A ψ = source, where A is zS - H plus a dense block for each lead, and sources lie on the border. */
export interface DeviceEquation {
  /** zS - H on the pattern. */
  values: Float64Array;
  /** The contacts, and after them any unknowns that leads bring along. */
  borderSize: number;
  blocks: { rows: Int32Array; matrix: Matrix }[];
  /** A typical entry of A. */
  unit: number;
}

/** It holds until the solver factors again. */
export interface Factorisation {
  /** Roughly |A⁻¹| unit. It is huge at a bound state. */
  amplification: number;
  /** The solution on the border. */
  solve(sources: Matrix): Matrix;
  /** The solution on all orbitals of the device. */
  waves(sources: Matrix): Matrix;
  /** The weighted sum of |ψ|² over those solutions, where a solver has a shorter way to it. */
  density?(sources: Matrix, weights: Float64Array): Float64Array;
  /** The entries of A⁻¹ on the pattern. */
  inverse(): Float64Array;
}

export interface DeviceSolver {
  /** Throws SINGULAR on a zero pivot, and INACCURATE where its own test fails. `waves` works only if `keep` is set. */
  factor(equation: DeviceEquation, keep: boolean): Factorisation;
  dispose(): void;
}
