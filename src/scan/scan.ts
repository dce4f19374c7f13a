// The entrance to the scan layer, which knows no physics. The rest loads with the first scan, to keep imports fast.
import type { BackendOptions } from '../linalg/backend.js';
import type { Evaluator, Outcome } from './evaluator.js';
import type { Points } from './points.js';
import type { Pool } from './pool.js';
import type { Session } from './session.js';

/** The key of the session in the options of a scan. Spreading options keeps it, and checks of fields pass it by. */
export const SESSION: unique symbol = Symbol('session');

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

/** One promise, so that scans which start together go on in the order of their start. */
let loading: Promise<typeof import('./loop.js')> | undefined;

/** Evaluates a problem at each point, and yields the outcomes in order. A failed point does not stop the others. */
export async function* scan<Problem, Point, Value>(
  evaluator: Evaluator<Problem, Point, Value>,
  problem: Problem,
  points: Points<Point>,
  options: ScanOptions = {},
): AsyncGenerator<Scanned<Point, Value>> {
  loading ??= import('./loop.js');
  yield* (await loading).loop(evaluator, problem, points, options) as AsyncGenerator<Scanned<Point, Value>>;
}

/** Lets all scans in `work` share threads and preparations, as those of a job do. */
export async function* inSession<Options extends ScanOptions, T>(
  options: Options,
  work: (options: Options) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const session = options[SESSION] ?? new (await import('./session.js')).Session();
  try {
    yield* work({ ...options, [SESSION]: session });
  } finally {
    if (!options[SESSION]) session.close();
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}
