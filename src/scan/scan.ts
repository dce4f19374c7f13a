// The one loop over points. It knows no physics.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GreenwaveError } from '../errors.js';
import { type BackendOptions, resolveBackend } from '../linalg/backend.js';
import { describeValue, requireInteger } from '../options.js';
import { Dispatcher, type Slice } from './dispatcher.js';
import type { AnyEvaluator, Evaluator, Outcome } from './evaluator.js';
import { aborted } from './executor.js';
import { InlineExecutor } from './inline-executor.js';
import type { Points } from './points.js';
import { type Pool, requirePool } from './pool.js';
import { PoolExecutor } from './pool-executor.js';
import { workersThatFit } from './resources.js';
import { SESSION, Session } from './session.js';

export { inSession } from './session.js';

export interface Progress {
  done: number;
  failed: number;
  total: number;
}

export interface ScanOptions extends BackendOptions {
  /** The most worker threads to use; 0 computes on the calling thread. Default: as many as cores and memory allow. */
  workers?: number;
  /** Threads to share with other scans. With a pool, no point runs on the calling thread. */
  pool?: Pool;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Set by the runner of a job. */
  [SESSION]?: Session;
}

/** The fields of ScanOptions, for entry points that check theirs. */
export const SCAN_FIELDS = [
  'backend',
  'workers',
  'pool',
  'signal',
  'onProgress',
] as const satisfies (keyof ScanOptions)[];

export type Scanned<Point, Value> = { index: number; point: Point } & Outcome<Value>;

/** A dearer point would stall the caller's event loop. */
const INLINE_POINT_SECONDS = 0.01;
/** About what it takes to start workers. */
const STARTUP_SECONDS = 0.15;
/** The longest that results are handed over without a turn of the event loop. */
const HANDOVER_MILLISECONDS = 4;
/** A prepared problem, as a multiple of its packed size, where the evaluator does not say. */
const MEMORY_FACTOR = 16;

function checkOptions({ workers, pool, signal, onProgress }: ScanOptions): void {
  if (workers !== undefined) requireInteger(workers, 'workers');
  if (pool !== undefined) requirePool(pool);
  const refuse = (place: string, what: string, value: unknown): never => {
    throw new GreenwaveError('BAD_ARGUMENT', `expected ${what}, not ${describeValue(value)}`, { place });
  };
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') refuse('signal', 'an AbortSignal', signal);
  if (onProgress !== undefined && typeof onProgress !== 'function') refuse('onProgress', 'a function', onProgress);
  if (signal?.aborted) throw aborted(signal.reason);
}

/** Chooses where the points run: on the queue, on the calling thread for as long as workers would not pay, or on those. */
async function* slices(
  evaluator: AnyEvaluator,
  original: unknown,
  points: Points<unknown>,
  options: ScanOptions,
  session: Session,
): AsyncGenerator<Slice> {
  const { workers, signal, onProgress } = options;
  const { queue, profiler } = session.parts;
  const backend = resolveBackend(options.backend);
  const progress = { done: 0, failed: 0, total: points.length };
  onProgress?.({ ...progress });
  if (points.length === 0) return;
  const { problem, journal, release } = await session.begin(evaluator, original, backend);
  const dispatcher = new Dispatcher(points, {
    journal,
    signal,
    onSettled(outcomes, resumed) {
      if (outcomes.length === 0) return;
      progress.done += outcomes.length;
      for (const { error } of outcomes) if (error) progress.failed++;
      if (resumed) session.resumed += outcomes.length;
      onProgress?.({ ...progress });
    },
  });
  try {
    if (queue) return yield* dispatcher.run(queue.executor(problem, profiler));
    const inline = new InlineExecutor(problem, session, signal);
    if (workers === 0) return yield* dispatcher.run(inline);
    const pool = options.pool ? requirePool(options.pool) : session.pool(workers);
    if (!options.pool && evaluator.cost(original) < INLINE_POINT_SECONDS) {
      yield* dispatcher.run(inline, () => {
        // The first points are slow for the compiler's sake, and say little.
        if (session.inlineSeconds < STARTUP_SECONDS / 3 || !Number.isFinite(dispatcher.secondsEach)) return false;
        // Over many short scans, the start of the workers pays too.
        const price =
          pool.started || session.inlineSeconds > 4 * STARTUP_SECONDS ? INLINE_POINT_SECONDS : STARTUP_SECONDS;
        return (points.length - dispatcher.next) * dispatcher.secondsEach > price;
      });
    }
    if (dispatcher.next === points.length) return;
    const bytes = evaluator.memory?.(original) ?? MEMORY_FACTOR * problem.bytes.length;
    const lanes = Math.min(
      pool.workers,
      workers ?? workersThatFit({ cores: pool.workers, memory: pool.memory }, bytes),
    );
    yield* dispatcher.run(new PoolExecutor(pool, problem, lanes, profiler));
  } finally {
    release();
  }
}

/** Evaluates a problem at each point, and yields the outcomes in order. A failed point does not stop the others. */
export async function* scan<Problem, Point, Value>(
  evaluator: Evaluator<Problem, Point, Value>,
  problem: Problem,
  points: Points<Point>,
  options: ScanOptions = {},
): AsyncGenerator<Scanned<Point, Value>> {
  checkOptions(options);
  const session = options[SESSION] ?? new Session();
  const given = session.parts.intercept?.(evaluator, problem, points);
  if (given) {
    for (let index = 0; index < points.length; index++) yield { index, point: points.at(index) as Point, ...given };
    return;
  }
  try {
    let busy = 0;
    for await (const slice of slices(evaluator, problem, points, options, session)) {
      for (const [i, outcome] of slice.outcomes.entries()) {
        if (options.signal?.aborted) throw aborted(options.signal.reason);
        const start = performance.now();
        yield { index: slice.first + i, point: slice.points[i], ...outcome } as Scanned<Point, Value>;
        busy += performance.now() - start;
        if (busy < HANDOVER_MILLISECONDS) continue;
        busy = 0;
        await nextTurn();
      }
    }
  } finally {
    if (!options[SESSION]) session.close();
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}
