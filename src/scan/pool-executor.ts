// Computes the batches of one scan on a pool's threads.
import type { ErrorRecord } from '../errors.js';
import { aborted, type BatchResult, type Executor } from './executor.js';
import type { ThreadPool } from './pool.js';
import { joined, type StoredProblem } from './problem.js';
import type { Profiler } from './profile.js';
import type { Thread } from './thread.js';
import type { Request } from './worker.js';

/** A batch whose scan has ended gets this long, since its thread may hold other scans' preparations. */
const GRACE_MILLISECONDS = 500;
/** For each lane. After so many deaths with no preparation finished, more threads would only die too. */
const FAILED_PREPARATIONS = 3;

export type ProfileSink = Pick<Profiler, 'room' | 'add'>;

export class PoolExecutor implements Executor {
  readonly lanes: number;
  readonly window: number;
  readonly batchSeconds = 0.02;
  readonly #pool: ThreadPool;
  readonly #problem: StoredProblem;
  readonly #profiler: ProfileSink | undefined;
  readonly #ended = new AbortController();
  readonly #busy = new Set<Thread>();
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #everPrepared = false;
  #failedPreparations = 0;
  #hopeless: ErrorRecord | undefined;

  constructor(pool: ThreadPool, problem: StoredProblem, lanes: number, profiler?: ProfileSink) {
    this.#pool = pool;
    this.#problem = problem;
    this.#profiler = profiler;
    this.lanes = lanes;
    this.window = 4 * lanes;
    problem.cleanups.set(pool, () => pool.forget(problem.id));
  }

  async run(points: unknown[]): Promise<BatchResult> {
    if (this.#running < this.lanes) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      if (this.#hopeless) return { outcomes: [], seconds: 0, lost: this.#hopeless };
      const thread = await this.#pool.acquire(this.#problem.id, this.#ended.signal);
      this.#busy.add(thread);
      try {
        const result =
          (await this.#prepare(thread)) ?? (await this.#ask(thread, { kind: 'run', id: this.#problem.id, points }));
        if (!result.lost) return result;
        // Memory that ran out may be lost for good; WASM never gives any back.
        void thread.stop();
        this.#pool.requireOpen();
        return result;
      } finally {
        this.#busy.delete(thread);
        this.#pool.release(thread);
      }
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  close(): void {
    this.#ended.abort();
    if (this.#busy.size === 0) return;
    setTimeout(() => {
      for (const thread of this.#busy) void thread.stop();
    }, GRACE_MILLISECONDS).unref();
  }

  /** Gives a result only where the thread was lost. */
  async #prepare(thread: Thread): Promise<BatchResult | undefined> {
    const { id, evaluator, backend } = this.#problem;
    if (!thread.problems.has(id)) {
      const bytes = await joined([this.#problem.bytes]);
      if (this.#ended.signal.aborted) throw aborted();
      thread.problems.add(id);
      const { name, module } = evaluator;
      const result = await this.#ask(thread, { kind: 'prepare', id, name, module, backend, bytes }, [bytes.buffer]);
      if (result.lost) {
        const many = ++this.#failedPreparations >= FAILED_PREPARATIONS * this.lanes;
        if (many && !this.#everPrepared) this.#hopeless = result.lost;
        return result;
      }
    }
    this.#everPrepared = true;
    this.#hopeless = undefined;
    if (this.#ended.signal.aborted) throw aborted();
    return undefined;
  }

  async #ask(thread: Thread, request: Request, transfer?: ArrayBuffer[]): Promise<BatchResult> {
    const { recording, ...result } = await thread.ask({ ...request, spans: this.#profiler?.room }, transfer);
    if (recording) this.#profiler?.add(thread.name, recording);
    return result;
  }
}
