// Computes on the calling thread, in slices that leave its event loop free.

import { aborted, type BatchResult, type Executor } from './executor.js';
import type { StoredProblem } from './problem.js';
import type { Session } from './session.js';
import { ownTurn } from './turns.js';

export class InlineExecutor implements Executor {
  readonly lanes = 1;
  readonly window = 1;
  readonly batchSeconds = 0.003;
  readonly #problem: StoredProblem;
  readonly #session: Session;
  readonly #signal: AbortSignal | undefined;
  #closed = false;

  constructor(problem: StoredProblem, session: Session, signal: AbortSignal | undefined) {
    this.#problem = problem;
    this.#session = session;
    this.#signal = signal;
  }

  async run(points: unknown[]): Promise<BatchResult> {
    await this.#turn();
    const { runner } = this.#problem;
    // A preparation and the first point together would stall the loop twice as long.
    if (runner.fresh) await this.#turn();
    const result = runner.runFor(2 * this.batchSeconds, points);
    this.#session.inlineSeconds += result.seconds;
    return result;
  }

  async #turn(): Promise<void> {
    await ownTurn();
    if (this.#closed || this.#signal?.aborted) throw aborted(this.#signal?.reason);
  }

  close(): void {
    this.#closed = true;
  }
}
