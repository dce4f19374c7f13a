// The contract of a density-matrix method: one run at a level of refinement.
import { GreenwaveError } from '../../errors.js';
import { type Evolution, hasOverlap, isGreen, type Settings, type TransientProblem } from '../problem.js';
import type { StoredRun } from './stored-state.js';

/** The most rows of a propagated matrix. Eleven copies of it then take 0.9 GB. */
export const MAX_ROWS = 2200;

export interface Run extends Pick<Evolution, 'settings' | 'fit'> {
  /** Where the run ended, if the state is to be kept. */
  end?: StoredRun;
  /** As in an `Evolution`, followed by one more set for a steady state. */
  values: Float64Array;
  /** The same from a model that differs where no refinement does. */
  rival?: Float64Array;
}

export interface Scheme {
  defaultTolerance: number;
  approximate: boolean;
  /** The error of a level, in units of its difference from the level before. It would be 1 if each halved the error. */
  margin: number;
  settings: readonly (keyof Settings)[];
  /** Whether the user fixed the model. Level 0 is then the result, and higher levels only measure its error. */
  isFixed(settings: Settings): boolean;
  check(problem: TransientProblem): void;
  /** Undefined where it would be too large. */
  run(problem: TransientProblem, level: number): Run | undefined;
}

/** The error that one time step may add to an entry. */
export function stepToleranceOf({ tolerance }: TransientProblem): number {
  return tolerance / 2000;
}

export function cannot(method: string, place: string, what: string, instead = 'source-sink'): never {
  throw new GreenwaveError('UNSUPPORTED', `the method "${method}" cannot treat ${what}`, {
    place,
    remedy: `Use the method "${instead}"`,
  });
}

/** What no equation for a density matrix at equal times can give. */
export function requireFermiSea(method: string, { packet, probes, charges }: TransientProblem): void {
  if (packet) cannot(method, 'packet', 'a wave packet');
  const green = probes.find(isGreen);
  if (green) cannot(method, `observe.${green.name}`, "Green's functions of two times");
  if ([charges.device, ...charges.leads].some((part) => part.includes(-1))) cannot(method, 'system', 'hole orbitals');
}

export function requirePlain(method: string, problem: TransientProblem): void {
  requireFermiSea(method, problem);
  const instead = problem.kT > 0 ? 'auxiliary-modes' : 'source-sink';
  if (hasOverlap(problem.system)) cannot(method, 'system', 'an overlap', instead);
  if (problem.interactions.length > 0) cannot(method, 'interaction', 'an interaction', instead);
}
