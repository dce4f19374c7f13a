// A checked transient problem, as plain data, and the contract of a method. Times are in units with ħ = 1.
import type { Matrix } from '../linalg/matrix.js';
import type { OpenSystem } from '../model/system.js';
import type { Piecewise } from '../numerics/piecewise.js';
import type { ScanOptions } from '../scan/scan.js';
import type { DensitySettings, TransientState } from './density/settings.js';

export type Bond = readonly [from: number, to: number];

/** What one signal does to the Hamiltonian. */
export type Term = { signal: Piecewise } & (
  | { kind: 'lead'; lead: number }
  | { kind: 'potential'; orbitals: number[]; weights: number[] }
  /** Added to H[to][from], or the phase that multiplies it. */
  | { kind: 'hopping' | 'phase'; bonds: Bond[] }
);

/** A potential on each of `orbitals`: a formula of its occupation n, of n0 = n(0), and of t. */
export interface Interaction {
  orbitals: number[];
  potential: string;
}

export type GreenKind = 'lesser' | 'greater' | 'retarded';

export type Probe = { name: string } & (
  | { kind: 'current'; bonds: Bond[] }
  | { kind: 'leadCurrent'; lead: number }
  | { kind: 'occupation' | 'density'; orbitals: number[] }
  /** `split` of the orbitals make the first of two parts. */
  | { kind: 'entropy' | 'mutualInformation'; orbitals: number[]; split: number }
  | { kind: GreenKind; orbitals: Bond; since: number }
);

/** What the user has fixed. A method chooses the rest. */
export interface Settings extends DensitySettings {
  timeStep?: number;
  krylovVectors?: number;
  absorberCells?: number;
  bufferCells?: number;
}

export interface TransientProblem {
  system: OpenSystem;
  /** +1 for each electron orbital and -1 for each hole: of the device, and of each lead's cell. */
  charges: { device: Int8Array; leads: Int8Array[] };
  chemicalPotential: number;
  kT: number;
  /** One normalised state on the device, which then takes the place of the Fermi sea. */
  packet?: Matrix;
  drive: Term[];
  interactions: Interaction[];
  /** In the user's units of energy and time, for the formulas of `interactions`. */
  hbar: number;
  /** Ascending, distinct and not negative. */
  times: number[];
  probes: Probe[];
  /** The error that occupations may have. Currents may have that much of `currentScale`. */
  tolerance: number;
  /** The smaller of the leads' hopping and the range of energies in play. */
  currentScale: number;
  /** No lead has a state below this. */
  bandBottom: number;
  settings: Settings;
  /** The k-points to average over. The other fields are then those of the first. */
  zone?: ZonePoint[];
}

export interface ZonePoint {
  problem: TransientProblem;
  weight: number;
  /** For errors. */
  place?: string;
}

/** The eigenstates of one part, cut off from the others and without the drive. */
export interface PartStates {
  energies: number[];
  occupations: number[];
}

export interface StateOccupations {
  /** The device with the buffer cells. */
  molecule: PartStates;
  leads: PartStates[];
}

/** tr Γ of one lead, and of its fit. */
export interface FitCurves {
  energies: number[];
  exact: number[];
  fitted: number[];
  /** From this lead into all others, at the same energies. */
  transmission: { exact: number[]; fitted: number[] };
}

export interface Evolution {
  /** For each time in turn, the numbers of each probe. */
  values: Float64Array;
  errors: Float64Array;
  /** What the method chose, for the record. */
  settings: Record<string, number>;
  /** The numbers of each probe once more, in the steady state. */
  steady?: { values: Float64Array; errors: Float64Array };
  fit?: FitCurves[];
  /** One for each time. */
  states?: StateOccupations[];
  state?: TransientState;
}

/** Each member is listed in methods.ts. */
export interface TransientMethod {
  defaultTolerance: number;
  /** Set where the equation itself is a model of the leads, good to a few per cent. */
  approximate?: boolean;
  /** Whether it gives `entropy` and `mutualInformation`. */
  entropies?: boolean;
  /** The settings that it takes. */
  settings: readonly (keyof Settings)[];
  /** Throws UNSUPPORTED, before any work, and names a method that can do the job. */
  check?(problem: TransientProblem): void;
  /** Throws NOT_CONVERGED where the tolerance is out of reach, unless a fixed setting is the cause. */
  evolve(problem: TransientProblem, options: ScanOptions): Promise<Evolution>;
}

export function isGreen(probe: Probe): probe is Probe & { kind: GreenKind } {
  return 'since' in probe;
}

export function isEntropy(probe: Probe): probe is Probe & { split: number } {
  return 'split' in probe;
}

export function hasHoles({ charges }: TransientProblem): boolean {
  return [charges.device, ...charges.leads].some((part) => part.includes(-1));
}

export function membersIn(problem: TransientProblem): ZonePoint[] {
  return problem.zone ?? [{ problem, weight: 1 }];
}

/** What stands for the settings of several k-points. */
export function largestSettings(list: Pick<Evolution, 'settings'>[]): Evolution['settings'] {
  const largest: Evolution['settings'] = {};
  for (const [name, value] of list.flatMap(({ settings }) => Object.entries(settings)))
    largest[name] = Math.max(value, largest[name] ?? value);
  return largest;
}

/** How many numbers a probe gives at each time. */
export function widthOf(probe: Probe): number {
  return probe.kind === 'density' ? probe.orbitals.length : isGreen(probe) ? 2 : 1;
}

/** The natural size of each of the numbers in `Evolution.values`. */
export function scalesOf({ probes, times, currentScale }: TransientProblem): number[] {
  const once = probes.flatMap((probe) =>
    new Array<number>(widthOf(probe)).fill(probe.kind === 'current' || probe.kind === 'leadCurrent' ? currentScale : 1),
  );
  return times.flatMap(() => once);
}

/** The times at which a propagator must report. */
export function stopsOf({ times, probes }: Pick<TransientProblem, 'times' | 'probes'>): number[] {
  return [...new Set([...times, ...probes.filter(isGreen).map((probe) => probe.since)])].sort((a, b) => a - b);
}

export function hasOverlap({ s, leads }: OpenSystem): boolean {
  return s !== undefined || leads.some((lead) => lead.cell.overlap !== undefined || lead.couplingOverlap !== undefined);
}
