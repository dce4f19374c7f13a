// The contract of an entry of `outputs`. Each member is one file in outputs/, and is listed in outputs.ts.
import { GreenwaveError, unless } from '../errors.js';
import type { FamilyTraits } from '../model/family.js';
import type { OpenSystem } from '../model/system.js';
import { requireInteger } from '../options.js';
import type { Scatterer, Solved } from './scatterer.js';

/** Options that single outputs read. */
export interface OutputSettings {
  /** For `green`: the orbitals of the block. Default of `columns`: the rows. */
  green?: { rows: readonly number[]; columns?: readonly number[] };
  /** For `resistances`: the leads where the current enters and leaves, and those whose voltages are subtracted. */
  probes?: readonly { current: readonly [number, number]; voltage: readonly [number, number] }[];
  /** For `eigenchannels`. Default: the 4 most open, from lead 0 to lead 1. */
  eigenchannels?: { from?: number; to?: number; count?: number };
}

export const OUTPUT_SETTINGS = ['green', 'probes', 'eigenchannels'] as const satisfies (keyof OutputSettings)[];

export interface OutputContext extends OutputSettings {
  family: FamilyTraits;
}

export interface OutputColumn<Value> {
  name: string;
  value(value: Value): number | undefined;
  detail?: boolean;
}

/** One solved point. Read `solved` afresh after `limit`, which may replace it. */
export interface Observation {
  context: OutputContext;
  scatterer: Scatterer;
  system: OpenSystem;
  energy: number;
  solved: Solved;
}

export interface OutputKind<Value> {
  /** It needs the waves inside the device. */
  waves?: boolean;
  /** It needs the leads' modes, which a broadened lead has not. */
  modes?: boolean;
  /** A weighted mean of it over variants has a meaning. */
  averaged?: boolean;
  /** With time reversal and two leads it is the same at k and -k. */
  evenInK?: boolean;
  /** It is the same for every variant. */
  constant?: boolean;
  /** The option that it reads. */
  setting?: keyof OutputSettings;
  /** Throws where it could not be computed at any point. */
  check?(context: OutputContext, system: OpenSystem): void;
  compute(observation: Observation): Value;
  /** For tables and CSV, given the number of leads. */
  columns?(leads: number, context: OutputContext): OutputColumn<Value>[];
}

/**
 * A measure of the scattering states. At a bound state they are not unique, so it takes those of the neighbouring
 * energies, which are orthogonal to the bound state in the leads too.
 */
export function limit(observation: Observation, measure: (solved: Solved) => Float64Array): Float64Array {
  const { scatterer, solved, energy } = observation;
  const own = measure(solved);
  if (!solved.fallbacks.includes('bound-state')) return own;
  const [below, above] = [-1, 1].map((sign) =>
    unless(['SINGULAR', 'SINGULAR_LEAD', 'INACCURATE'], () => {
      const beside = scatterer.solve(energy + solved.energyShift + sign * 1e-8 * scatterer.energyScale, true);
      return beside.channels.every((count, lead) => count === solved.channels[lead]) ? measure(beside) : undefined;
    }),
  );
  // The solver holds one factorisation, and the next output needs that of this energy.
  observation.solved = scatterer.solve(energy, true);
  return below && above ? below.map((value, orbital) => (value + above[orbital]) / 2) : own;
}

/** The sum of a local quantity over the device proper. */
export function deviceTotal({ interior }: OpenSystem, local: Float64Array): number {
  if (interior) return interior.reduce((sum, orbital) => sum + local[orbital], 0);
  return local.reduce((sum, value) => sum + value, 0);
}

export function unsupported(reason: string, remedy: string): never {
  throw new GreenwaveError('UNSUPPORTED', reason, { remedy });
}

export function requireIndex(value: unknown, count: number, place: string): number {
  if (requireInteger(value, place) < count) return value as number;
  throw new GreenwaveError('INDEX_OUT_OF_RANGE', `${value} is out of range`, {
    place,
    remedy: `Give 0 to ${count - 1}`,
  });
}
