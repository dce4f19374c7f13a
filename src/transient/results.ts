// From a method's numbers to one plain result for each time.
import { GreenwaveError } from '../errors.js';
import { inSession, type ScanOptions } from '../scan/scan.js';
import type { TransientState } from './density/settings.js';
import { METHODS } from './methods.js';
import { type Evolution, type FitCurves, isGreen, type StateOccupations, scalesOf, widthOf } from './problem.js';
import type { TransientRequest } from './problem-input.js';
import { evolveZone } from './zone.js';

/** A number; a list for a `density`; [re, im] for a Green's function. */
export type Observed = number | number[];

/** With a value for each name in `observe`. */
type Observations<Name extends string> = {
  /** For each name, a bound on its error; for a list, on that of any entry. */
  errorEstimate: Record<Name, number>;
} & Record<Name, Observed>;

export type TransientResult<Name extends string = string> = {
  time: number;
  /** What the method chose. */
  settings: Record<string, number>;
  /** The method models the leads, and `errorEstimate` is its distance from a refined model. */
  approximate?: true;
  /** With `steadyState`. */
  steady?: Observations<Name>;
  /** With `showFit`, in the first result: one for each lead. */
  fit?: FitCurves[];
  /** With `showStates`. */
  stateOccupations?: StateOccupations;
  /** With `keepState`, in the last result. */
  state?: TransientState;
} & Observations<Name>;

async function* resultsOf(
  { problem, method, times, strict }: TransientRequest,
  options: ScanOptions,
): AsyncGenerator<TransientResult> {
  const evolution = await evolveZone(METHODS[method], problem, options);
  const { values, errors, settings, steady, fit, states, state } = evolution;
  const { probes, hbar, tolerance } = problem;
  const excess = scalesOf(problem).reduce((most, scale, i) => Math.max(most, errors[i] / (tolerance * scale)), 0);
  if (strict && excess > 1) {
    throw new GreenwaveError('NOT_CONVERGED', `the error is ${excess.toPrecision(2)} times the tolerance`, {
      place: 'tolerance',
      remedy: `Raise it, or let the method choose ${Object.keys(problem.settings).join(' and ') || 'its settings'}`,
    });
  }
  const chosen = { ...settings, ...(settings.timeStep && { timeStep: settings.timeStep * hbar }) };
  const width = values.length / problem.times.length;
  const starts = new Map(problem.times.map((time, index) => [time, index * width]));
  const named = (from: Pick<Evolution, 'values' | 'errors'>, start: number): Observations<string> => {
    let at = start;
    const numbers = probes.map((probe): [Observed, number] => {
      // Currents count particles for each of the user's units of time.
      const unit = probe.kind === 'current' || probe.kind === 'leadCurrent' ? 1 / hbar : 1;
      const part = (all: Float64Array): number[] =>
        Array.from(all.subarray(at, at + widthOf(probe)), (value) => value * unit);
      const [list, bounds] = [part(from.values), part(from.errors)];
      at += widthOf(probe);
      return [
        probe.kind === 'density' || isGreen(probe) ? list : list[0],
        bounds.reduce((most, error) => Math.max(most, error)),
      ];
    });
    const byName = (part: 0 | 1): object => Object.fromEntries(probes.map(({ name }, i) => [name, numbers[i][part]]));
    return { ...byName(0), errorEstimate: byName(1) } as Observations<string>;
  };
  for (const [index, time] of times.entries()) {
    yield {
      time,
      ...named(evolution, starts.get(time / hbar) as number),
      settings: chosen,
      ...(METHODS[method].approximate && { approximate: true }),
      ...(steady && { steady: named(steady, 0) }),
      ...(fit && index === 0 && { fit }),
      ...(states && { stateOccupations: states[(starts.get(time / hbar) as number) / width] }),
      ...(state && index === times.length - 1 && { state }),
    } as TransientResult;
  }
}

export function transientResults(request: TransientRequest, options: ScanOptions): AsyncGenerator<TransientResult> {
  return inSession(options, (shared) => resultsOf(request, shared));
}
