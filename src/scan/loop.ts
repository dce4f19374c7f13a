// The one loop over points.
import { GreenwaveError } from '../errors.js';
import { resolveBackend } from '../linalg/backend.js';
import { describeValue, requireInteger } from '../options.js';
import { Dispatcher, type Slice } from './dispatcher.js';
import type { AnyEvaluator } from './evaluator.js';
import { aborted } from './executor.js';
import { InlineExecutor } from './inline-executor.js';
import { loadPiscina } from './piscina.js';
import type { Points } from './points.js';
import { requirePool } from './pool.js';
import { PoolExecutor } from './pool-executor.js';
import { workersThatFit } from './resources.js';
import { type Scanned, type ScanOptions, SESSION } from './scan.js';
import { Session } from './session.js';
import { ownTurn, turnIsSpent } from './turns.js';

/** A dearer point would stall the caller's event loop. */
const INLINE_POINT_SECONDS = 0.01;
const LEAST_POINT_SECONDS = 1e-4;
/** About what it takes to start workers. */
const STARTUP_SECONDS = 0.15;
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

/** In a new process each of these steps takes up to 10 ms, as does the start of a thread after them. */
async function loadThreadsInTurns(): Promise<void> {
  await ownTurn();
  await import('node:worker_threads');
  await ownTurn();
  loadPiscina();
  await ownTurn();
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
    const cost = evaluator.cost(original);
    const surelyLong = points.length * Math.max(cost, LEAST_POINT_SECONDS) > 2 * STARTUP_SECONDS;
    if (!options.pool && cost < INLINE_POINT_SECONDS && !surelyLong) {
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
    if (!pool.started) await loadThreadsInTurns();
    yield* dispatcher.run(new PoolExecutor(pool, problem, lanes, profiler));
  } finally {
    release();
  }
}

export async function* loop(
  evaluator: AnyEvaluator,
  problem: unknown,
  points: Points<unknown>,
  options: ScanOptions,
): AsyncGenerator<Scanned<unknown, unknown>> {
  checkOptions(options);
  const session = options[SESSION] ?? new Session();
  const given = session.parts.intercept?.(evaluator, problem, points);
  if (given) {
    for (let index = 0; index < points.length; index++) yield { index, point: points.at(index), ...given };
    return;
  }
  try {
    for await (const slice of slices(evaluator, problem, points, options, session)) {
      for (const [i, outcome] of slice.outcomes.entries()) {
        if (options.signal?.aborted) throw aborted(options.signal.reason);
        yield { index: slice.first + i, point: slice.points[i], ...outcome };
        if (turnIsSpent()) await ownTurn();
      }
    }
  } finally {
    if (!options[SESSION]) session.close();
  }
}
