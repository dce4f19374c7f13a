// A molecule among electrodes, as plain data in atomic units.
import type { Environment } from '../../electrostatics/fem/environment.js';
import type { Filling } from '../occupations.js';
import type { OrbitalProblem } from '../orbitals/problem.js';

/** How the mesh follows the molecule. */
export interface Refinement {
  /** The side of the cells at the nuclei. Default: what the sharpest atom needs. */
  cell?: number;
  /** Gauss points along each side of a cell. */
  order: number;
  /** The most electrons in a cell. */
  charge: number;
  /** The bound on the part of the density that the elements cannot hold, as the root of its Coulomb energy. */
  derivative: number;
  /** How often the mesh is fitted anew to a self-consistent density before it is frozen. */
  passes: number;
}

export interface ChargingProblem {
  /** Its filling is that of the state to which the mesh is fitted. */
  molecule: OrbitalProblem;
  environment: Environment;
  refinement: Refinement;
}

export interface ChargeState {
  filling: Filling;
  /** Of the conductors, in hartree for each unit of positive charge. */
  potentials: number[];
}

export const CHARGING_MESH: Environment['mesh'] = { degree: 4, tolerance: 1e-3, maxUnknowns: 3e6 };

export const defaultRefinement = (degree: number): Refinement => ({
  order: Math.max(degree + 2, 6),
  charge: 0.25,
  derivative: 3e-5,
  passes: 1,
});
