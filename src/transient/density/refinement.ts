// Runs a density-matrix method at ever finer levels, and takes its error from their differences.
import { errorOf, GreenwaveError } from '../../errors.js';
import { withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { type Evolution, scalesOf, type TransientMethod, type TransientProblem, widthOf } from '../problem.js';
import { auxiliaryModes } from './auxiliary-modes.js';
import { drivenLiouville } from './driven-liouville.js';
import { reducedOrder } from './reduced-order.js';
import { type Run, type Scheme, stepToleranceOf } from './scheme.js';
import { storeState } from './stored-state.js';

const SCHEMES = {
  'auxiliary-modes': auxiliaryModes,
  'driven-liouville': drivenLiouville,
  'reduced-order': reducedOrder,
} satisfies Record<string, Scheme>;

type SchemeName = keyof typeof SCHEMES;

/** The least error that is claimed, in units of what one time step may add. */
const STEPS = 20;
/** Runs are compared at no fewer times than this. */
const WATCHES = 40;

export const densityEvaluator: Evaluator<{ problem: TransientProblem; method: SchemeName }, number, Run | null> = {
  name: 'transient-density',
  module: import.meta.url,
  revision: 1,
  prepare: ({ problem, method }) => ({ evaluate: (level) => SCHEMES[method].run(problem, level) ?? null }),
  cost: () => 1,
  memory: () => 5e8,
};

/**
 * For each number, the largest difference of its probe at any time, since two curves cross by chance.
 * A steady state has its own.
 */
function spread({ probes, times }: TransientProblem, a: Float64Array, b: Float64Array): Float64Array {
  const probeOf = probes.flatMap((probe, index) => new Array<number>(widthOf(probe)).fill(index));
  const groupOf = (i: number): number =>
    probeOf[i % probeOf.length] + (i < times.length * probeOf.length ? 0 : probes.length);
  const largest = new Float64Array(2 * probes.length);
  for (const [i, value] of a.entries()) largest[groupOf(i)] = Math.max(largest[groupOf(i)], Math.abs(value - b[i]));
  return a.map((_, i) => largest[groupOf(i)]);
}

async function runsAt(
  method: SchemeName,
  problem: TransientProblem,
  levels: number[],
  options: ScanOptions,
): Promise<(Run | null)[]> {
  // A function cannot travel to a worker, nor name a checkpoint.
  if (problem.settings.meanField)
    return levels.map((level) => withBackend(options.backend, () => SCHEMES[method].run(problem, level) ?? null));
  const runs: Run[] = [];
  // The finest goes first: it takes longest, and may be too large to start.
  for await (const { value, error } of scan(densityEvaluator, { problem, method }, levels.toReversed(), options)) {
    if (error) throw errorOf(error);
    if (!value) return [null];
    runs.unshift(value);
  }
  return runs;
}

/** The problem with more times, so that runs are compared all along and not only where the user looks. */
function watched(problem: TransientProblem): TransientProblem {
  const { times, settings } = problem;
  const from = settings.restart?.time ?? 0;
  const gap = (times[times.length - 1] - from) / WATCHES;
  const covered = new Set(times.map((time) => Math.round((time - from) / gap)));
  const more = gap > 0 ? range(WATCHES - 1, 1).filter((i) => !covered.has(i)) : [];
  return { ...problem, times: [...times, ...more.map((i) => from + i * gap)].sort((a, b) => a - b) };
}

/** Of two runs the first is the user's, and the second measures it. Of three, the last is the result. */
function evolutionOf({ margin }: Scheme, problem: TransientProblem, runs: Run[]): Evolution {
  const { values, rival, causal, settings, fit, states } = runs[runs.length === 2 ? 0 : 2];
  const earlier = spread(problem, runs[0].values, runs[1].values);
  // The earlier of two differences guards against levels that agree by chance.
  const refined =
    runs.length === 2
      ? earlier.map((difference) => (margin + 1) * difference)
      : spread(problem, runs[1].values, values).map((difference, i) => margin * Math.max(difference, earlier[i] / 4));
  const measured = spread(problem, values, rival ?? values).map((difference, i) =>
    causal ? (margin + 1) * difference : difference + refined[i],
  );
  const scales = scalesOf({ ...problem, times: [0] });
  const errors = measured.map((error, i) => error + STEPS * stepToleranceOf(problem) * scales[i % scales.length]);
  const count = scales.length * problem.times.length;
  return {
    values: values.slice(0, count),
    errors: errors.slice(0, count),
    settings,
    fit,
    states,
    ...(values.length > count && { steady: { values: values.slice(count), errors: errors.slice(count) } }),
    ...(problem.settings.keepState && {
      state: storeState(
        problem,
        runs.map(({ end }) => end ?? []),
      ),
    }),
  };
}

async function refine(method: SchemeName, problem: TransientProblem, options: ScanOptions): Promise<Evolution> {
  const scheme: Scheme = SCHEMES[method];
  const { restart } = problem.settings;
  const fixed = scheme.isFixed(problem.settings);
  const runs = await runsAt(method, problem, range(restart?.runs.length ?? (fixed ? 2 : 3)), options);
  const scales = scalesOf({ ...problem, times: [0] });
  for (let excess: number | undefined; ; runs.push(...(await runsAt(method, problem, [runs.length], options)))) {
    const done = runs.filter((run) => run !== null);
    if (done.length < runs.length) {
      if (excess === undefined) {
        throw new GreenwaveError(
          'UNSUPPORTED',
          `the method "${method}" would need too large a model to measure its error`,
          {
            place: 'method',
            remedy: `Give small ${scheme.settings.slice(0, 2).join(' or ')}, or use the method "source-sink"`,
          },
        );
      }
      throw new GreenwaveError(
        'NOT_CONVERGED',
        `the finest model of "${method}" still errs by ${excess.toPrecision(2)} times the tolerance`,
        {
          place: 'tolerance',
          remedy: 'Raise it, or use the method "source-sink"',
        },
      );
    }
    const result = evolutionOf(scheme, problem, done.slice(-3));
    excess = [...result.errors, ...(result.steady?.errors ?? [])].reduce(
      (most, error, i) => Math.max(most, error / (problem.tolerance * scales[i % scales.length])),
      0,
    );
    if (fixed || restart || excess <= 1) return result;
  }
}

async function evolve(method: SchemeName, problem: TransientProblem, options: ScanOptions): Promise<Evolution> {
  const inner = watched(problem);
  const result = await refine(method, inner, options);
  const [wanted, width] = [new Set(problem.times), result.values.length / inner.times.length];
  const isWanted = (_: number, i: number): boolean => wanted.has(inner.times[Math.floor(i / width)]);
  return { ...result, values: result.values.filter(isWanted), errors: result.errors.filter(isWanted) };
}

export function densityMethod(name: SchemeName): TransientMethod {
  const { defaultTolerance, approximate, entropies, settings, check } = SCHEMES[name];
  return {
    defaultTolerance,
    approximate,
    entropies,
    settings,
    check,
    evolve: (problem, options) => evolve(name, problem, options),
  };
}
