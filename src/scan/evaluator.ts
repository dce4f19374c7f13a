// The contract between the scan layer and a family of methods.
import { type ErrorRecord, errorRecord, GreenwaveError } from '../errors.js';
import { type BackendName, withBackend } from '../linalg/backend.js';
import { phase } from '../linalg/profile.js';

/** A problem with all work done that does not depend on the point. */
export interface Prepared<Point, Value> {
  evaluate(point: Point): Value;
  dispose?(): void;
}

/** Problems, points and values are plain data, because they travel between threads. */
export interface Evaluator<Problem, Point, Value> {
  /** Stable across releases. */
  name: string;
  /** `import.meta.url` of the module that exports this object; workers load it from there. */
  module: string;
  /** Raise it when points or values change their meaning, so that stored ones are computed again. Default: 0. */
  revision?: number;
  prepare(problem: Problem): Prepared<Point, Value>;
  /** Rough seconds for the preparation and one point. Only cheap problems are tried on the calling thread. */
  cost(problem: Problem): number;
  /** Rough bytes that one worker needs. Default: a multiple of the problem's size. */
  memory?(problem: Problem): number;
}

export type AnyEvaluator = Evaluator<unknown, unknown, unknown>;

export type Outcome<Value> = { value: Value; error?: undefined } | { value?: undefined; error: ErrorRecord };

function holdsNonFinite(value: unknown): boolean {
  if (typeof value === 'number') return !Number.isFinite(value);
  if (value instanceof Float64Array) return !value.every(Number.isFinite);
  if (value === null || typeof value !== 'object' || ArrayBuffer.isView(value)) return false;
  return (Array.isArray(value) ? value : Object.values(value)).some(holdsNonFinite);
}

/** Evaluates points on this thread. A failure, of the preparation too, becomes the outcome of the point. */
export class Runner<Problem, Point, Value> {
  /** It has not evaluated a point yet. */
  fresh = true;
  readonly #backend: BackendName;
  readonly #prepared: Outcome<Prepared<Point, Value>>;

  constructor(evaluator: Evaluator<Problem, Point, Value>, problem: Problem, backend: BackendName) {
    this.#backend = backend;
    this.#prepared = this.#attempt(() => phase('prepare', () => evaluator.prepare(problem)));
  }

  #attempt<T>(work: () => T): Outcome<T> {
    try {
      return { value: withBackend(this.#backend, work) };
    } catch (error) {
      return { error: errorRecord(error) };
    }
  }

  run(point: Point): Outcome<Value> {
    this.fresh = false;
    const prepared = this.#prepared;
    if (prepared.error) return prepared;
    return this.#attempt(() => {
      const value = phase('point', () => prepared.value.evaluate(point));
      if (holdsNonFinite(value)) throw new GreenwaveError('INACCURATE', 'the result holds NaN or infinity');
      return value;
    });
  }

  /** The outcomes of the first points: at least one, and more until the time is up or memory runs out. */
  runFor(budget: number, points: Point[]): { outcomes: Outcome<Value>[]; seconds: number } {
    const start = performance.now();
    const outcomes: Outcome<Value>[] = [];
    let seconds = 0;
    for (const point of points) {
      const outcome = this.run(point);
      outcomes.push(outcome);
      seconds = (performance.now() - start) / 1000;
      if (seconds > budget || outcome.error?.code === 'OUT_OF_MEMORY') break;
    }
    return { outcomes, seconds };
  }

  /** Why the preparation failed, if it did. */
  get failure(): ErrorRecord | undefined {
    return this.#prepared.error;
  }

  dispose(): void {
    this.#prepared.value?.dispose?.();
  }
}
