// What users write for a transient. The job file has the same fields.
import type { Complex } from '../linalg/complex.js';
import type { Family } from '../model/families.js';
import type { Variant } from '../model/family.js';
import type { KSampling } from '../model/kpoints.js';
import type { SystemInput } from '../model/system.js';
import type { Axis } from '../scan/points.js';
import { DENSITY_FIELDS, type DensityInput, type DensitySettings } from './density/settings.js';
import type { MethodName } from './methods.js';
import type { Bond, Settings } from './problem.js';

/** A constant, a formula of t, or straight lines between the points of a table. A time given twice is a jump. */
export type SignalInput = number | string | { times: readonly number[]; values: readonly number[] };

export type Orbitals = readonly number[] | 'all';

export type DriveInput =
  | { lead: number; potential: SignalInput }
  /** `profile` weights the orbitals: a list, or a formula of x, y and z. */
  | { orbitals: Orbitals; potential: SignalInput; profile?: readonly number[] | string }
  /** Added to the hopping, both ways. */
  | { bonds: readonly Bond[]; hopping: SignalInput }
  /** H[to][from] is multiplied by exp(i phase). */
  | { bonds: readonly Bond[]; phase: SignalInput };

export type ObservableInput =
  | { current: readonly Bond[] }
  /** From a lead into the device. */
  | { leadCurrent: number }
  | { occupation: Orbitals }
  /** The occupation of each orbital. */
  | { density: Orbitals }
  /** Of the state on those orbitals, in units of Boltzmann's constant. */
  | { entropy: Orbitals }
  /** S(A) + S(B) - S(A and B), for two lists without a common orbital. */
  | { mutualInformation: readonly [readonly number[], readonly number[]] }
  /** G_ij(t, since), for the orbitals [i, j]. */
  | { lesser: Bond; since?: number }
  | { greater: Bond; since?: number }
  | { retarded: Bond; since?: number };

export type PacketInput =
  /** [orbital, re, im] */
  | { amplitudes: readonly (readonly [number, ...Complex] | readonly [number, number])[] }
  /** exp(-(r - center)² / 2 width² + i momentum · r), with one number for each axis in use. */
  | { center: number | readonly number[]; width: number; momentum?: number | readonly number[] };

export interface TransientInput extends Omit<Settings, keyof DensitySettings>, DensityInput, Variant {
  system: SystemInput | Family;
  /** In place of `k`: the result is the mean over these. */
  kpoints?: KSampling;
  /** Default: `source-sink`. */
  method?: MethodName;
  chemicalPotential?: number;
  /** Default: 0. */
  kT?: number;
  /** In kelvin, in place of `kT`, where the system has a unit of energy. */
  temperature?: number;
  /** One particle in this state, in place of the Fermi sea. It is normalised. */
  packet?: PacketInput;
  drive?: readonly DriveInput[];
  /** Potentials that depend on the orbital's occupation n, on n0 = n(0), and on t. */
  interaction?: readonly { orbitals: Orbitals; potential: string }[];
  /** The hole orbitals of a Bogoliubov-de Gennes system that is given by its matrices. */
  holes?: { device: readonly number[]; leads: readonly (readonly number[])[] };
  times: Axis;
  observe: Readonly<Record<string, ObservableInput>>;
  tolerance?: number;
}

export const SETTING_FIELDS = [
  'timeStep',
  'krylovVectors',
  'absorberCells',
  'bufferCells',
] as const satisfies (keyof Settings)[];

export const TRANSIENT_FIELDS = [
  ...([
    'system',
    'method',
    'chemicalPotential',
    'kT',
    'temperature',
    'packet',
    'drive',
    'interaction',
    'holes',
    'times',
    'observe',
    'tolerance',
  ] as const),
  ...(['k', 'kpoints', 'spin', 'parameters', 'seed'] as const),
  ...SETTING_FIELDS,
  ...DENSITY_FIELDS,
] satisfies (keyof TransientInput)[];
