// The contract between the scan layer and a family of methods.
import { type ErrorRecord, errorRecord, GreenwaveError } from '../errors.js';
import { type BackendName, withBackend } from '../linalg/backend.js';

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
  prepare(problem: Problem): Prepared<Point, Value>;
  /** Rough seconds for the preparation and one point. Only cheap problems are tried on the calling thread. */
  cost(problem: Problem): number;
}

export type Outcome<Value> = { value: Value; error?: undefined } | { value?: undefined; error: ErrorRecord };

function holdsNonFinite(value: unknown): boolean {
  if (typeof value === 'number') return !Number.isFinite(value);
  if (value instanceof Float64Array) return !value.every(Number.isFinite);
  if (value === null || typeof value !== 'object' || ArrayBuffer.isView(value)) return false;
  return (Array.isArray(value) ? value : Object.values(value)).some(holdsNonFinite);
}

/** Evaluates points on this thread. A failure, of the preparation too, becomes the outcome of the point. */
export class Runner<Problem, Point, Value> {
  readonly #backend: BackendName;
  readonly #prepared: Outcome<Prepared<Point, Value>>;

  constructor(evaluator: Evaluator<Problem, Point, Value>, problem: Problem, backend: BackendName) {
    this.#backend = backend;
    this.#prepared = this.#attempt(() => evaluator.prepare(problem));
  }

  #attempt<T>(work: () => T): Outcome<T> {
    try {
      return { value: withBackend(this.#backend, work) };
    } catch (error) {
      return { error: errorRecord(error) };
    }
  }

  run(point: Point): Outcome<Value> {
    const prepared = this.#prepared;
    if (prepared.error) return prepared;
    return this.#attempt(() => {
      const value = prepared.value.evaluate(point);
      if (holdsNonFinite(value)) throw new GreenwaveError('INACCURATE', 'the result holds NaN or infinity');
      return value;
    });
  }

  dispose(): void {
    this.#prepared.value?.dispose?.();
  }
}
