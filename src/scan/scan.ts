// The one loop over points. It knows no physics.
import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { errorRecord, GreenwaveError, messageOf } from '../errors.js';
import { type BackendName, type BackendOptions, resolveBackend } from '../linalg/backend.js';
import { requireInteger } from '../options.js';
import { type BatchResult, share } from './batch.js';
import { type Evaluator, type Outcome, Runner } from './evaluator.js';
import type { Points } from './points.js';
import { Pool } from './pool.js';

export interface Progress {
  done: number;
  failed: number;
  total: number;
}

export interface ScanOptions extends BackendOptions {
  /** The most worker threads to use; 0 computes on the calling thread. Default: one for each core. */
  workers?: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** The fields of ScanOptions, for entry points that check theirs. */
export const SCAN_FIELDS = ['backend', 'workers', 'signal', 'onProgress'] as const satisfies (keyof ScanOptions)[];

export type Scanned<Point, Value> = { index: number; point: Point } & Outcome<Value>;

/** A dearer point would stall the caller's event loop. */
const INLINE_POINT_SECONDS = 0.01;
/** About what it takes to start workers. */
const STARTUP_SECONDS = 0.15;
/** Long enough to hide the messages, short enough for smooth progress. */
const BATCH_SECONDS = 0.02;
const MAX_BATCH = 1000;
/** Batches in flight or waiting for the consumer, for each worker. This bounds the memory. */
const BATCHES_AHEAD = 4;

interface Work<Problem, Point, Value> {
  evaluator: Evaluator<Problem, Point, Value>;
  problem: Problem;
  points: Points<Point>;
  backend: BackendName;
  workers: number;
  signal: AbortSignal | undefined;
  /** The first point that has not been started. */
  next: number;
}

function aborted(signal: AbortSignal): GreenwaveError {
  return new GreenwaveError('ABORTED', 'the scan was aborted', { cause: signal.reason });
}

/** Computes slices on the calling thread, for as long as workers would not pay. */
async function* inline<Problem, Point, Value>(
  work: Work<Problem, Point, Value>,
): AsyncGenerator<Scanned<Point, Value>[]> {
  const { points, workers } = work;
  const runner = new Runner(work.evaluator, work.problem, work.backend);
  try {
    let spent = 0;
    while (work.next < points.length) {
      const start = performance.now();
      const slice: Scanned<Point, Value>[] = [];
      let seconds = 0;
      while (work.next < points.length && seconds < INLINE_POINT_SECONDS / 2) {
        const point = points.at(work.next) as Point;
        slice.push({ index: work.next++, point, ...runner.run(point) });
        seconds = (performance.now() - start) / 1000;
      }
      yield slice;
      await nextTurn();
      spent += seconds;
      const remaining = ((points.length - work.next) * seconds) / slice.length;
      // The first points are slow for the compiler's sake, and say little.
      if (workers > 0 && spent > STARTUP_SECONDS / 3 && remaining > STARTUP_SECONDS) return;
    }
  } finally {
    runner.dispose();
  }
}

function lost(count: number, error: unknown): BatchResult {
  const failure = new GreenwaveError('WORKER_FAILED', `a worker failed (${messageOf(error)})`, {
    remedy: 'If memory ran out, use fewer workers',
  });
  return {
    outcomes: Array.from({ length: count }, () => ({ error: errorRecord(failure) })),
    seconds: count * BATCH_SECONDS,
  };
}

function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(aborted(signal));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

async function* pooled<Problem, Point, Value>(
  work: Work<Problem, Point, Value>,
): AsyncGenerator<Scanned<Point, Value>[]> {
  const { points } = work;
  const pool = new Pool(Math.min(work.workers, points.length - work.next));
  const problem = share(work.evaluator, work.problem, work.backend);
  const queue: Promise<Scanned<Point, Value>[]>[] = [];
  let secondsEach = BATCH_SECONDS;

  async function submit(): Promise<Scanned<Point, Value>[]> {
    const first = work.next;
    const fairShare = (points.length - first) / (BATCHES_AHEAD * pool.workers);
    const count = Math.ceil(Math.min(BATCH_SECONDS / secondsEach, fairShare, MAX_BATCH));
    const batch = Array.from({ length: count }, () => points.at(work.next++) as Point);
    const { outcomes, seconds } = await pool.run({ problem, points: batch }).catch((error) => lost(count, error));
    secondsEach = seconds / count;
    return outcomes.map((outcome, i) => ({ index: first + i, point: batch[i], ...(outcome as Outcome<Value>) }));
  }

  try {
    for (;;) {
      while (work.next < points.length && queue.length < BATCHES_AHEAD * pool.workers) queue.push(submit());
      const head = queue.shift();
      if (!head) return;
      yield await unlessAborted(head, work.signal);
    }
  } finally {
    Atomics.store(problem.ended, 0, 1);
    const closed = pool.close();
    // A worker inside a kernel cannot be interrupted, and the caller need not wait for it.
    if (!work.signal?.aborted) await closed;
  }
}

async function* slices<Problem, Point, Value>(
  work: Work<Problem, Point, Value>,
): AsyncGenerator<Scanned<Point, Value>[]> {
  if (work.points.length === 0) return;
  if (work.workers === 0 || work.evaluator.cost(work.problem) < INLINE_POINT_SECONDS) yield* inline(work);
  if (work.next < work.points.length) yield* pooled(work);
}

/** Evaluates a problem at each point, and yields the outcomes in order. A failed point does not stop the others. */
export async function* scan<Problem, Point, Value>(
  evaluator: Evaluator<Problem, Point, Value>,
  problem: Problem,
  points: Points<Point>,
  options: ScanOptions = {},
): AsyncGenerator<Scanned<Point, Value>> {
  const { signal, onProgress } = options;
  const workers = requireInteger(options.workers ?? availableParallelism(), 'workers');
  const work = { evaluator, problem, points, workers, signal, backend: resolveBackend(options.backend), next: 0 };
  const progress = { done: 0, failed: 0, total: points.length };
  if (signal?.aborted) throw aborted(signal);
  onProgress?.({ ...progress });
  for await (const slice of slices(work)) {
    progress.done += slice.length;
    for (const item of slice) if (item.error) progress.failed++;
    onProgress?.({ ...progress });
    for (const item of slice) {
      if (signal?.aborted) throw aborted(signal);
      yield item;
    }
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}
