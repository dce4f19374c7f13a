// A propagation in local orbitals and its states, as plain data in atomic units.
import type { OrbitalState } from '../../dft/orbitals/ground-state.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { GreenwaveError } from '../../errors.js';
import { conjugate, type Matrix, pickColumns, range, scaleColumns } from '../../linalg/matrix.js';
import { AXES, type Vector3 } from '../../model/structure.js';
import type { Pulse } from './pulse.js';

export type Gauge = 'length' | 'velocity';
export type Order = 2 | 4 | 6;

export interface Stepping {
  timeStep: number;
  /** Of the Padé approximant to the exponential. 2 is Crank-Nicolson. */
  order: Order;
  substeps: number;
  /** The energy that counts as zero, where the phases are most exact. */
  origin: number;
  /** On the residual of H, as a share of the largest change of H in one step so far. */
  tolerance: number;
}

/** What a detailed sample holds besides the usual. */
export interface Wanted {
  /** The steps from one detailed sample to the next. */
  every: number;
  orbitals?: boolean;
  charges?: boolean;
  populations?: boolean;
  levels?: boolean;
  /** The electrons beyond each plane, where normal·r exceeds the offset. */
  planes?: { normal: Vector3; offset: number }[];
}

export interface Run {
  problem: OrbitalProblem;
  gauge: Gauge;
  pulses: Pulse[];
  stepping: Stepping;
  /** The potentials that stay as they are for these density matrices: all, or only exchange and correlation. */
  frozen?: { part: 'all' | 'exchange'; densityMatrices: Float64Array[] };
  /** Of each atom, where the ions move. 0 holds an atom in place. */
  masses?: number[];
  steps: number;
  wanted?: Wanted;
}

/** The orbitals with electrons of one k-point and spin. */
export interface Orbitals {
  k: Vector3;
  spin: number;
  /** The electrons in a full state. */
  weight: number;
  /** From 0 to 1. They never change. */
  occupations: Float64Array;
  vectors: Matrix;
}

export interface Sample {
  step: number;
  field: Vector3;
  /** a = -∫ E dt */
  potential: Vector3;
  /** With the kinetic energy of the ions, and without the energy of the dipole in the field. */
  energy: number;
  /** Of the field, since the kick. */
  work: number;
  dipole?: Vector3;
  /** Σ ⟨∂H/∂a⟩ of the electrons, in the velocity gauge. */
  velocity?: Vector3;
  ions?: { positions: Vector3[]; velocities: Vector3[]; forces: Vector3[]; kineticEnergy: number };
  /** The Hamiltonians built for this step. */
  builds: number;
  detail?: Detail;
}

export interface Detail {
  /** The largest entry of c† S c - 1. */
  normError: number;
  /** Each has the common phase exp(i origin t). */
  orbitals?: Orbitals[];
  /** Mulliken's, of each atom. */
  charges?: number[];
  /** For each channel, the instantaneous levels and their occupations from 0 to 1. */
  populations?: { levels: Float64Array; occupations: Float64Array }[];
  /** ⟨φ_i|H|φ_j⟩ of each channel. */
  levels?: Matrix[];
  beyond?: number[];
}

export interface Start {
  channels: Orbitals[];
  positions?: Vector3[];
  velocities?: Vector3[];
}

/** After a step. */
export interface Moment {
  channels: Orbitals[];
  sample: Sample;
  /** The last Hamiltonians without the field, the newest first, with their spins joined. */
  history: Float64Array[];
  /** The largest change of H in one step. */
  signal: number;
}

/** Orbitals with a smaller occupation stay out. */
const EMPTY = 1e-11;

/** The filled states on the whole mesh of k-points, since a field parts k from -k. */
export function filledOrbitals({ kpoints, spins }: OrbitalProblem, { channels }: OrbitalState): Orbitals[] {
  const alike = (a: Vector3, b: Vector3, sign: number): boolean =>
    AXES.every((n) => Math.abs(a[n] - sign * b[n] - Math.round(a[n] - sign * b[n])) < 1e-6);
  return kpoints.flatMap(({ k, weight }) =>
    range(spins).flatMap((spin) => {
      const [same, opposite] = [1, -1].map((sign) =>
        channels.find((c) => c.spin === spin && alike(k, c.space.k, sign)),
      );
      const known = same ?? opposite;
      if (!known) throw new GreenwaveError('INTERNAL', 'the ground state lacks a k-point');
      const used = range(known.occupations.length).filter((n) => Math.abs(known.occupations[n]) > EMPTY);
      if (used.length === 0) return [];
      const vectors = pickColumns(known.vectors, used);
      const occupations = Float64Array.from(used, (n) => known.occupations[n]);
      return [{ k, spin, weight: (2 * weight) / spins, occupations, vectors: same ? vectors : conjugate(vectors) }];
    }),
  );
}

/** Each orbital times its occupation. */
export const occupiedOf = ({ vectors, occupations }: Orbitals): Matrix => scaleColumns(vectors, occupations);
