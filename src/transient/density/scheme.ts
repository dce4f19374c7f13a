// The contract of a density-matrix method: one run at a level of refinement.
import { GreenwaveError } from '../../errors.js';
import { type Evolution, hasHoles, hasOverlap, isGreen, type Settings, type TransientProblem } from '../problem.js';
import type { StoredRun } from './stored-state.js';

/** The most rows of a propagated matrix. Eight copies of it then take 0.6 GB. */
export const MAX_ROWS = 2200;

export interface Run extends Pick<Evolution, 'settings' | 'fit' | 'states'> {
  /** Where the run ended at each k-point, if the state is to be kept. */
  end?: StoredRun[];
  /** As in an `Evolution`, followed by one more set for a steady state. */
  values: Float64Array;
  /** The same from a model that differs where no refinement does. */
  rival?: Float64Array;
  /** No wave came back from the model's boundary. Coarser runs then say nothing of its error, and `rival` says all. */
  causal?: boolean;
}

export interface Scheme {
  defaultTolerance: number;
  approximate: boolean;
  entropies?: boolean;
  /** The error of a level, in units of its difference from the level before. It would be 1 if each halved the error. */
  margin: number;
  settings: readonly (keyof Settings)[];
  /** Whether the user fixed the model. Level 0 is then the result, and higher levels only measure its error. */
  isFixed(settings: Settings): boolean;
  check(problem: TransientProblem): void;
  /** Undefined where it would be too large. */
  run(problem: TransientProblem, level: number): Run | undefined;
}

/** Whether the run at this level can become the result. */
export function isReported({ isFixed }: Scheme, { settings }: TransientProblem, level: number): boolean {
  return isFixed(settings) ? level === 0 : level >= 2;
}

/** The error that one time step may add to an entry. Neighbouring levels differ in it, so that they show what it sums to. */
export function stepToleranceOf({ tolerance }: TransientProblem, level = 0): number {
  return tolerance / (level % 2 === 0 ? 2000 : 6000);
}

export function cannot(method: string, place: string, what: string, instead = 'source-sink'): never {
  throw new GreenwaveError('UNSUPPORTED', `the method "${method}" cannot treat ${what}`, {
    place,
    remedy: `Use the method "${instead}"`,
  });
}

/** What no equation for a density matrix at equal times can give. */
export function requireFermiSea(method: string, { packet, probes }: TransientProblem): void {
  if (packet) cannot(method, 'packet', 'a wave packet');
  const green = probes.find(isGreen);
  if (green) cannot(method, `observe.${green.name}`, "Green's functions of two times");
}

export function requirePlain(method: string, problem: TransientProblem): void {
  requireFermiSea(method, problem);
  const instead = problem.kT > 0 ? 'auxiliary-modes' : 'source-sink';
  if (hasHoles(problem)) cannot(method, 'system', 'hole orbitals');
  if (hasOverlap(problem.system)) cannot(method, 'system', 'an overlap', instead);
  if (problem.interactions.length > 0) cannot(method, 'interaction', 'an interaction', instead);
}
