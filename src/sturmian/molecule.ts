// A checked molecule, as plain data in atomic units.
import type { Orbital } from './basis.js';
import type { Shape } from './point-group.js';
import type { RepulsionMethod } from './repulsion.js';

/** Molecular orbitals, counted from 0 by falling exponent. */
export interface Configuration {
  up: number[];
  down: number[];
}

export const FORMS = ['attraction', 'koga'] as const;

export interface Molecule {
  shape: Shape;
  charges: number[];
  /** The same on every atom. */
  orbitals: Orbital[];
  up: number;
  down: number;
  form: (typeof FORMS)[number];
  method: RepulsionMethod;
  /** Absent for the full expansion. */
  configurations?: Configuration[];
  roots: number;
  multiplicity?: number;
  symmetry?: string;
  /** Whether the repulsion integrals of a diatomic come from a table. */
  interpolate: boolean;
}
