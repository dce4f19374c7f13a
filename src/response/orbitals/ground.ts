// A ground state in local orbitals as linear response needs it, as plain data in atomic units.
import { exchangeCorrelationKernel, type Functional, isSemilocal } from '../../dft/functional.js';
import { occupationAt, type Smearing } from '../../dft/occupations.js';
import { Pairs } from '../../dft/orbitals/pairs.js';
import type { OrbitalSpecies, Sites } from '../../dft/orbitals/problem.js';
import { type RadialTable, sizeOf } from '../../dft/orbitals/radial-table.js';
import type { WeightedPoint } from '../../dft/symmetry.js';
import type { Mesh } from '../../electrostatics/mesh.js';
import { GreenwaveError } from '../../errors.js';
import { eigenWithin, independentCombinations } from '../../linalg/dependence.js';
import type { Matrix } from '../../linalg/matrix.js';
import type { LatticeVectors, Vector3 } from '../../model/structure.js';

export type Kernel = 'none' | 'rpa' | 'alda';

/** Of one k-point. The occupations run from 0 to 2. */
export interface States {
  values: Float64Array;
  vectors: Matrix;
  occupations: Float64Array;
}

interface Ground extends Sites {
  species: (Pick<OrbitalSpecies, 'element' | 'charge'> & { shells: RadialTable[]; cores: RadialTable[] })[];
  functional: Functional;
}

/** In a cell, the states are those at Γ, and the atoms lie together. */
export interface MoleculeGround extends Ground {
  states: States;
}

export interface CrystalGround extends Ground {
  cell: LatticeVectors;
  /** Of the sparse matrices. */
  layout: Int32Array;
  hamiltonian: Float64Array;
  overlap: Float64Array;
  dependence: number;
  /** The whole zone. */
  kpoints: WeightedPoint[];
  /** The full bands of an insulator, or how a metal is filled. */
  filling: { bands: number } | { fermiLevel: number; smearing: Smearing };
  mesh: Mesh;
  /** On the mesh, with the core. */
  density: Float64Array;
}

export function pairsOf(ground: CrystalGround): Pairs {
  const { atoms, species, layout } = ground;
  const pairs = new Pairs(
    ground,
    atoms.map((atom) => sizeOf(species[atom.species].shells)),
  );
  for (let n = 0; n < layout.length; n += 6)
    pairs.pair(layout[n], layout[n + 1], layout[n + 2], layout[n + 3], layout[n + 4]);
  return pairs;
}

export interface BlochStates extends States {
  hamiltonian: Matrix;
  overlap: Matrix;
  /** Orthonormal combinations of the orbitals, where some are dropped. */
  kept?: Matrix;
}

export function statesAt(ground: CrystalGround, pairs: Pairs, k: Vector3): BlochStates {
  const { filling } = ground;
  const [hamiltonian, overlap] = [pairs.atK(ground.hamiltonian, k), pairs.atK(ground.overlap, k)];
  const kept = independentCombinations(overlap, ground.dependence);
  const { values, vectors } = eigenWithin(hamiltonian, overlap, kept);
  const occupations = values.map(
    (level, n) =>
      2 * ('bands' in filling ? Number(n < filling.bands) : occupationAt(level, filling.fermiLevel, filling.smearing)),
  );
  return { hamiltonian, overlap, kept, values, vectors, occupations };
}

/** The mesh of the ground state may miss where the bands of a crystal meet. */
export function requireGap({ filling }: CrystalGround, from: States, to: States): void {
  if ('bands' in filling && from.values[filling.bands - 1] >= to.values[filling.bands])
    throw new GreenwaveError(
      'UNSUPPORTED',
      'a filled level at k lies above an empty one at k + q, so the crystal is a metal',
      {
        remedy: 'Give the system a smearing',
      },
    );
}

/**
 * Whether two states of a molecule are one partly filled level, which only the error of the integration splits. They
 * make no pair: at z = 0 it would add the slope of the smearing to α, along whichever axis that error chose.
 */
export const isWithinLevel = (energy: number, electrons: number): boolean =>
  Math.abs(energy) < 1e-4 && Math.abs(electrons) < 0.1;

/** The curvature diverges as the density vanishes, so it is taken no lower than this. */
const THINNEST = 1e-8;

/** The local part of the functional of a ground state. No gradient terms enter the response. */
export const localFunctional = (functional: Functional): Functional => (isSemilocal(functional) ? 'pw92' : functional);

/** f_xc at each of the densities. */
export function adiabaticKernel(functional: Functional, density: Float64Array): Float64Array {
  const floored = density.map((n) => Math.max(n, THINNEST));
  return exchangeCorrelationKernel(localFunctional(functional), 1, floored, new Float64Array(0)).byNN;
}
