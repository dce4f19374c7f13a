// How users describe electrodes, dielectrics and fixed charges. Potentials are in volts and charges in units of e.
import type { Constant, ParameterValues } from '../../model/scalar.js';

/** [least, largest] along x, y and z. What is null, or lies beyond a wall, ends at that wall. */
export type BoxInput = readonly (readonly (number | null)[] | null)[];

export const WALL_NAMES = ['-x', '+x', '-y', '+y', '-z', '+z'] as const;

/** `insulating`, `grounded`, or a potential. */
export type WallInput = Constant;

export interface MeshInput {
  /** Of the elements, from 1 to 5. */
  degree?: number;
  /** The relative error at which refinement stops. */
  tolerance?: number;
  maxUnknowns?: number;
}

export interface EnvironmentDescription {
  box: readonly (readonly number[])[];
  /** For all six, or by name. Default: insulating. */
  walls?: WallInput | Readonly<Partial<Record<(typeof WALL_NAMES)[number], WallInput>>>;
  /** Outside the dielectrics. Default: 1. */
  permittivity?: number;
  /** A later one replaces an earlier one, and metal replaces both. */
  dielectrics?: readonly { box: BoxInput; permittivity: number }[];
  electrodes?: readonly { name?: string; box: BoxInput; potential: Constant }[];
  /** A Gaussian of standard deviation `width`, or an evenly filled box or sheet. */
  charges?: readonly (
    | { charge: number; center: readonly number[]; width: number }
    | { charge: number; box: BoxInput }
  )[];
  /** Names for the formulas of the potentials, with their default values. */
  parameters?: ParameterValues;
  /** Of all lengths. Default: angstrom. */
  unit?: 'angstrom' | 'nm' | 'bohr';
  mesh?: MeshInput;
}

export const ENVIRONMENT_FIELDS = [
  'box',
  'walls',
  'permittivity',
  'dielectrics',
  'electrodes',
  'charges',
  'parameters',
  'unit',
  'mesh',
] as const satisfies (keyof EnvironmentDescription)[];
