// What a method of `polarizability` is asked, and what it answers. In atomic units.
import type { Complex } from '../../linalg/complex.js';
import type { Vector3 } from '../../model/structure.js';
import type { Calculation } from '../spectrum-method.js';

export interface PolarizabilityRequest {
  frequencies: number[];
  /** η in ω + iη. It may be 0. */
  broadening: number;
  /** Of the field: Cartesian unit vectors. */
  directions: Vector3[];
}

/** At one frequency. */
export interface Dipoles {
  /** `[direction][axis]`: the dipole for a unit field, with Im α ≥ 0 at ω > 0. */
  dipoles: Complex[][];
}

export type PolarizabilityCalculation = Calculation<Dipoles>;
