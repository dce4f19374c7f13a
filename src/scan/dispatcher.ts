// Cuts points into batches, keeps a bounded number under way, retries lost ones, and yields them in order.
import type { Outcome } from './evaluator.js';
import { aborted, type Executor, unlessAborted } from './executor.js';
import type { ScanJournal } from './journal.js';
import type { Points } from './points.js';

export interface Slice {
  first: number;
  points: unknown[];
  outcomes: Outcome<unknown>[];
}

export interface DispatchOptions {
  journal?: ScanJournal;
  signal?: AbortSignal;
  /** Called as outcomes arrive, in any order. `resumed` says that they were not computed again. */
  onSettled(outcomes: Outcome<unknown>[], resumed: boolean): void;
}

/** The outcomes of more points would take the calling thread too long to receive. */
const MAX_BATCH = 256;
/** The workers that one point may take down before it counts as failed. */
const ATTEMPTS = 3;

export class Dispatcher {
  /** The first point that has not been started. */
  next = 0;
  /** Of the last batch that was computed. */
  secondsEach = Number.POSITIVE_INFINITY;
  readonly #points: Points<unknown>;
  readonly #options: DispatchOptions;

  constructor(points: Points<unknown>, options: DispatchOptions) {
    this.#points = points;
    this.#options = options;
  }

  /** Runs until the points are done, or until `leave` says that another executor should go on. */
  async *run(executor: Executor, leave: () => boolean = () => false): AsyncGenerator<Slice> {
    const { length } = this.#points;
    const ahead: Promise<Slice>[] = [];
    const ended = new AbortController();
    let fail: (error: unknown) => void = () => {};
    let failure: { error: unknown } | undefined;
    const fill = (): void => {
      while (this.next < length && ahead.length < executor.window && !ended.signal.aborted && !leave()) {
        const first = this.next;
        const count = this.#batchSize(executor, (length - first) / executor.window);
        const points = Array.from({ length: count }, () => this.#points.at(this.next++));
        const slice = this.#settle(executor, ended.signal, first, points).then((outcomes) => ({
          first,
          points,
          outcomes,
        }));
        // What ends the scan must not wait behind a slow batch.
        slice.catch((error) => {
          failure ??= { error };
          fail(error);
        });
        ahead.push(slice);
      }
    };
    executor.onRoom = fill;
    try {
      for (fill(); ahead.length > 0; fill()) {
        if (failure) throw failure.error;
        const head = new Promise<Slice>((resolve, reject) => {
          fail = reject;
          ahead[0].then(resolve, reject);
        });
        yield await unlessAborted(head, this.#options.signal);
        ahead.shift();
      }
    } finally {
      ended.abort();
      executor.close();
    }
  }

  #batchSize(executor: Executor, most: number): number {
    return Math.max(1, Math.ceil(Math.min(executor.batchSeconds / this.secondsEach, most, MAX_BATCH)));
  }

  async #settle(executor: Executor, ended: AbortSignal, first: number, points: unknown[]): Promise<Outcome<unknown>[]> {
    const known = await this.#options.journal?.recall(first, points);
    if (!known) return this.#compute(executor, ended, first, points);
    const parts: (Outcome<unknown>[] | Promise<Outcome<unknown>[]>)[] = [];
    for (let from = 0, to = 1; from < points.length; to++) {
      if (to < points.length && !known[to] === !known[from]) continue;
      const stored = known.slice(from, to) as Outcome<unknown>[];
      if (known[from]) this.#options.onSettled(stored, true);
      parts.push(known[from] ? stored : this.#compute(executor, ended, first + from, points.slice(from, to)));
      from = to;
    }
    return (await Promise.all(parts)).flat();
  }

  async #compute(
    executor: Executor,
    ended: AbortSignal,
    first: number,
    points: unknown[],
    attempt = 1,
  ): Promise<Outcome<unknown>[]> {
    const { journal, signal, onSettled } = this.#options;
    if (ended.aborted || signal?.aborted) throw aborted(signal?.reason);
    const { outcomes, seconds, lost, reused = false } = await executor.run(points);
    // The end of a scan stops workers, which is no fault of their points.
    if (lost && ended.aborted) throw aborted(signal?.reason);
    if (outcomes.length > 0 && !reused) this.secondsEach = seconds / outcomes.length;
    if (lost && points.length === 1) {
      if (attempt < ATTEMPTS) return this.#compute(executor, ended, first, points, attempt + 1);
      outcomes.push({ error: lost });
    }
    const done = points.slice(0, outcomes.length);
    if (journal && done.length > 0) {
      await journal.record(first, done, outcomes);
      executor.saved?.(done);
    }
    if (!ended.aborted) onSettled(outcomes, reused);
    // After a loss, each point goes alone, so that only the guilty one fails.
    const size = lost ? 1 : this.#batchSize(executor, points.length);
    const rest: Promise<Outcome<unknown>[]>[] = [];
    for (let at = done.length; at < points.length; at += size)
      rest.push(this.#compute(executor, ended, first + at, points.slice(at, at + size), attempt));
    return rest.length === 0 ? outcomes : [outcomes, ...(await Promise.all(rest))].flat();
  }
}
