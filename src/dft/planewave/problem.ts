// All that defines a plane-wave calculation, as plain data in atomic units.
import { type LatticeVectors, norm, type Vector3, volumeOf } from '../../model/structure.js';
import type { Functional } from '../functional.js';
import type { Filling } from '../occupations.js';
import type { Crystal, Pseudopotential } from '../pseudopotential.js';
import type { WeightedPoint } from '../symmetry.js';

export interface Species {
  label: string;
  pseudopotential: Pseudopotential;
  /** At the start, from -1 to 1. */
  polarisation: number;
  /** Of the moment at the start, where the bands are spinors. */
  direction?: Vector3;
}

export interface PlaneWaveProblem extends Crystal, Filling {
  species: Species[];
  functional: Functional;
  /** The largest kinetic energy of a wave in an orbital, and in the density. */
  cutoff: number;
  densityCutoff: number;
  /** The FFT grids of the density and of the orbitals, where they are prescribed. */
  grid?: Vector3;
  smoothGrid?: Vector3;
  /** Before symmetry. The weights add up to 1. */
  kpoints: WeightedPoint[];
  symmetry: 'all' | 'symmorphic' | 'none';
  /** Without the electrostatic images of the cell. */
  isolated: boolean;
  /** Present where the bands are spinors. `spinOrbit` scales that coupling, which 0 turns off. */
  spinors?: { spinOrbit: number };
  bands: number;
  /** Empty bands converge as far as full ones. */
  exactEmptyBands: boolean;
  scf: { threshold: number; maxIterations: number; mixing: number; history: number };
}

export const MAX_GRID_POINTS = 100_000_000;

/** About those of the density. */
export function gridPointsOf(cell: LatticeVectors, densityCutoff: number): number {
  return cell.reduce((total, row) => total * (1 + (Math.sqrt(2 * densityCutoff) * norm(row)) / Math.PI), 1);
}

/** As in pw.x, for electrons that would fill so many bands. */
export function usualBands(filled: number, smeared: boolean): number {
  return smeared ? Math.max(Math.round(1.2 * filled), Math.round(filled) + 4) : Math.round(filled);
}

/** Rough bytes of the fields, projectors and orbitals of one k-point. */
export function workingBytes({ cell, cutoff, densityCutoff, bands, atoms }: PlaneWaveProblem): number {
  const waves = (energy: number): number => (Math.abs(volumeOf(cell)) * (2 * energy) ** 1.5) / (6 * Math.PI ** 2);
  return 1000 * waves(densityCutoff) + 16 * waves(cutoff) * (8 * bands + 18 * atoms.length);
}
