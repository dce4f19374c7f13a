// A weak potential on a plane-wave ground state without spin, as plain data. Stored chains hold these forms.
import type { Smearing } from '../../dft/occupations.js';
import type { Field } from '../../dft/planewave/grid.js';
import type { Screening } from '../../dft/planewave/model.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { norm, type Vector3, vector } from '../../model/structure.js';
import type { PositionKind } from '../../realtime/kick.js';

/** What the response needs of the ground state. */
export interface Ground {
  screening: Screening;
  density: Field;
  /** The full bands, or for a metal about as many as hold electrons. */
  bands: number;
  /** The top of the full bands, where the gap is to be tested between k-points too. */
  highest?: number;
  metal?: { fermiLevel: number; smearing: Smearing };
}

/**
 * The potential exp(iq·r) / |q| with q in fractions, or e·r for Cartesian unit vectors e.
 * Only real orbitals can have more than one direction, since k-points are reduced by the symmetry of one.
 */
export type Drive = { q: Vector3 } | { directions: Vector3[]; position: PositionKind };

/** The bands of a k-point that hold electrons. */
export interface States {
  psi: Float64Array;
  levels: Float64Array;
  /** From 0 to 1. */
  occupations: Float64Array;
}

/** The transitions out of one k-point. */
export interface Transitions {
  k: Vector3;
  weight: number;
  from: States;
  /** At k + q, where q is finite. */
  to?: States;
  /** The least energy of a transition; 0 in a metal. */
  gap: number;
  /** For each direction, the empty part of e·r times the bands. */
  dipoles: Float64Array[];
}

export interface Perturbation {
  drive: Drive;
  transitions: Transitions[];
}

export type Kernel = 'none' | 'rpa' | 'alda';

export interface ResponseProblem {
  problem: PlaneWaveProblem;
  ground: Ground;
  kernel: Kernel;
  tammDancoff: boolean;
  perturbations: Perturbation[];
}

export function isReal({ kpoints }: PlaneWaveProblem, drive: Drive): boolean {
  return !('q' in drive) && kpoints.every(({ k }) => norm(k) === 0);
}

/** The wave vector without its whole part. */
export function shiftOf(drive: Drive): Vector3 {
  return vector((axis) => ('q' in drive ? drive.q[axis] - Math.round(drive.q[axis]) : 0));
}

export function gapOf({ transitions }: Perturbation): number {
  return transitions.reduce((least, { gap }) => Math.min(least, gap), Number.POSITIVE_INFINITY);
}
