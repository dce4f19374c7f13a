// A norm-conserving or ultrasoft pseudopotential on a radial mesh, as plain data.
import type { LatticeVectors, Vector3 } from '../model/structure.js';

/** f(r) Y_lm. `values` holds r² f(r), and ends where the function is cut off. */
export interface RadialFunction {
  l: number;
  values: Float64Array;
}

/** One angular channel of the augmentation charge of the projectors i ≤ j. */
export interface AugmentationChannel extends RadialFunction {
  i: number;
  j: number;
}

export interface RadialMesh {
  radii: Float64Array;
  /** dr/di */
  spacings: Float64Array;
}

export interface Pseudopotential extends RadialMesh {
  element: string;
  valence: number;
  /** V(r). Beyond its end it is -valence / r. */
  local: Float64Array;
  projectors: RadialFunction[];
  /** The unscreened D_ij. */
  couplings: number[][];
  /** With spin-orbit coupling, D_ij gains this times L·σ. */
  spinOrbit?: number[][];
  /** Empty where the norm is conserved. */
  augmentation: AugmentationChannel[];
  /** r² times the density of the core correction. */
  core?: Float64Array;
  /** r² times the valence density of the atom. It and the orbitals only start a calculation. */
  density: Float64Array;
  orbitals: RadialFunction[];
}

export interface Atom {
  /** An index. Symmetry never maps one species to another, though they may share a pseudopotential. */
  species: number;
  fractions: Vector3;
}

export interface Crystal {
  cell: LatticeVectors;
  atoms: Atom[];
}
