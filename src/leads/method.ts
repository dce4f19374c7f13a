// The contract of a lead method. Each member is one file, and is listed in methods.ts.
import type { Complex } from '../linalg/complex.js';
import type { Matrix } from '../linalg/matrix.js';
import type { Cell } from '../model/cell.js';
import type { Side } from './bloch.js';

/** Solutions of the lead's equation, one in each column. Neither part needs an inverse of K₁. */
export interface Waves {
  /** ψ in the first cell. */
  amplitude: Matrix;
  /** K₁ ψ of the second cell. */
  pull: Matrix;
}

/** Propagating modes of unit flux. k and velocity count away from the device, for a cell of length 1. */
export interface Modes {
  waveNumbers: number[];
  velocities: number[];
  waves(): Waves;
}

/**
 * How the half-infinite lead answers a load u on its first cell and incoming amplitudes a:
 * ψ = green u + emitted a there, and the outgoing amplitudes are collect u + reflect a.
 */
export interface Surface {
  green: Matrix;
  emitted: Matrix;
  collect: Matrix;
  reflect: Matrix;
  /** |green| |K|. It is large near a surface state. */
  growth: number;
}

export interface LeadSolution {
  /** Empty at complex energy. */
  incoming: Modes;
  outgoing: Modes;
  /** A basis of all waves that leave or decay, with one column for each orbital. */
  basis(): Waves;
  /** Undefined at a pole of the surface Green's function. */
  surface(): Surface | undefined;
  /** At complex energy: the channels at its real part, where there is a short way to them. */
  channels?(): number | undefined;
  /** The algorithm that gave the answer. */
  route: string;
  /** What was done because a first attempt failed. */
  fallbacks: string[];
  /** The size of the eigenproblem's blocks, after any reduction. */
  reducedSize: number;
}

export interface LeadSettings {
  /** For `svd`: drop singular values of the hopping below this fraction of the largest. Default: chosen by retrying. */
  svdTolerance?: number;
  /** For `svd`: first try the ordinary eigenproblem that inverts the hopping. */
  invertHopping?: boolean;
}

/**
 * Takes a cell, then an energy with Im z ≥ 0, then a side; each step does the work that the later ones share.
 * Throws SINGULAR_LEAD where the modes cannot be told apart, as on a flat band.
 */
export type LeadMethod = (cell: Cell, settings: LeadSettings) => (z: Complex) => (side: Side) => LeadSolution;
