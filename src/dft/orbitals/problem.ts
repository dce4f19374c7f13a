// All that defines a calculation in atom-centred orbitals, as plain data in atomic units.
import type { LatticeVectors, Vector3 } from '../../model/structure.js';
import type { Functional } from '../functional.js';
import type { Filling } from '../occupations.js';
import type { Pseudopotential } from '../pseudopotential.js';
import type { WeightedPoint } from '../symmetry.js';
import type { RadialTable } from './radial-table.js';

/** r^l Σ coefficient exp(-exponent r²) */
export interface Contraction {
  l: number;
  exponents: number[];
  coefficients: number[];
}

/** Of unit norm. */
export interface Shell extends RadialTable {
  /** Where the shell is exactly this, and analytic integrals may be used. */
  contraction?: Contraction;
}

export interface Basis {
  shells: Shell[];
  /** The orbitals of the neutral atom, each a sum over the shells. Empty for a ghost. */
  occupied: { l: number; electrons: number; coefficients: number[] }[];
}

export interface OrbitalSpecies extends Basis {
  label: string;
  element: string;
  /** Of the ion or the bare nucleus; 0 for a ghost. */
  charge: number;
  /** Absent for a bare nucleus and for a ghost. */
  pseudopotential?: Pseudopotential;
  /** At the start, from -1 to 1. */
  polarisation: number;
}

export interface Sites {
  atoms: { species: number; position: Vector3 }[];
  /** Absent for a molecule. */
  cell?: LatticeVectors;
}

export interface MeshSettings {
  kind: 'mesh';
  /** Default: what the sharpest atom needs. */
  spacing?: number;
  /** For a cell: the nodes along each vector, in place of a spacing. */
  grid?: Vector3;
  /** For a molecule: the sides of its box. Default: just enough for the orbitals. */
  box?: Vector3;
  /** The box also reaches this far from each atom. */
  clearance?: number;
  stencil?: 7 | 19;
  multipoleOrder?: number;
}

/** Atom-centred quadrature with analytic Coulomb integrals, for molecules in Gaussians. */
export interface QuadratureSettings {
  kind: 'atomic';
  level: 'coarse' | 'normal' | 'fine';
}

/** Density matrices in the layout of another geometry of the same atoms. */
export interface StoredMatrices {
  pairs: Int32Array;
  matrices: Float64Array[];
}

export interface OrbitalProblem extends Sites, Filling {
  species: OrbitalSpecies[];
  functional: Functional;
  /** Before time reversal. The weights add up to 1. */
  kpoints: WeightedPoint[];
  integration: MeshSettings | QuadratureSettings;
  /** For each spin, from 0 to 1, of the levels of the ground state in ascending order. */
  occupations?: number[][];
  /** Combinations of orbitals with a smaller eigenvalue of S are dropped. */
  dependence: number;
  /** Starts the loop, in place of the free atoms. */
  restart?: StoredMatrices;
  scf: { threshold?: number; maxIterations?: number; mixing?: number; history?: number };
}
