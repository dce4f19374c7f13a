// What a method of `dielectric` is asked, and what it answers. In atomic units.
import type { Complex } from '../../linalg/complex.js';
import type { Vector3 } from '../../model/structure.js';
import type { Calculation } from '../spectrum-method.js';

export const KERNELS = ['none', 'rpa', 'alda'] as const;

/** A wave vector other than 0, in fractions of the reciprocal vectors, or the limit q → 0 along a Cartesian unit vector. */
export type Transfer = { q: Vector3 } | { direction: Vector3 };

export interface DielectricRequest {
  frequencies: number[];
  /** η in ω + iη. It may be 0. */
  broadening: number;
  /** `none` has no local fields, `rpa` has the Hartree kernel, and `alda` adds that of the functional. */
  kernel: (typeof KERNELS)[number];
  transfers: Transfer[];
}

/** At one transfer and frequency. The frequency runs fastest. */
export interface Permittivity {
  /** 1 / ε⁻¹₀₀ */
  epsilon: Complex;
}

export type DielectricCalculation = Calculation<Permittivity>;
