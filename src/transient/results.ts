// From a method's numbers to one plain result for each time.
import { GreenwaveError } from '../errors.js';
import { inSession, type ScanOptions } from '../scan/scan.js';
import { METHODS } from './methods.js';
import { isGreen, scalesOf, widthOf } from './problem.js';
import type { TransientRequest } from './problem-input.js';

/** A number; a list for a `density`; [re, im] for a Green's function. */
export type Observed = number | number[];

/** With a value for each name in `observe`. */
export type TransientResult<Name extends string = string> = {
  time: number;
  /** For each name, a bound on its error; for a list, on that of any entry. */
  errorEstimate: Record<Name, number>;
  /** What the method chose. */
  settings: Record<string, number>;
} & Record<Name, Observed>;

async function* resultsOf(
  { problem, method, times, strict }: TransientRequest,
  options: ScanOptions,
): AsyncGenerator<TransientResult> {
  const { values, errors, settings } = await METHODS[method].evolve(problem, options);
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
  for (const time of times) {
    let at = starts.get(time / hbar) as number;
    const numbers = probes.map((probe): [Observed, number] => {
      // Currents count particles for each of the user's units of time.
      const unit = probe.kind === 'current' || probe.kind === 'leadCurrent' ? 1 / hbar : 1;
      const [from, to] = [at, at + widthOf(probe)];
      at = to;
      const list = Array.from(values.subarray(from, to), (value) => value * unit);
      return [
        probe.kind === 'density' || isGreen(probe) ? list : list[0],
        unit * errors.subarray(from, to).reduce((most, error) => Math.max(most, error)),
      ];
    });
    const byName = (part: 0 | 1): object => Object.fromEntries(probes.map(({ name }, i) => [name, numbers[i][part]]));
    yield { time, ...byName(0), errorEstimate: byName(1), settings: chosen } as TransientResult;
  }
}

export function transientResults(request: TransientRequest, options: ScanOptions): AsyncGenerator<TransientResult> {
  return inSession(options, (shared) => resultsOf(request, shared));
}
