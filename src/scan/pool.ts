// Worker threads that many scans share. A batch goes, where it can, to a thread that has prepared its problem.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GreenwaveError } from '../errors.js';
import { requireFields, requireInteger, requireNumber } from '../options.js';
import { aborted } from './executor.js';
import { loadPiscina } from './piscina.js';
import { resources, workersThatFit } from './resources.js';
import { Thread } from './thread.js';

export interface PoolOptions {
  /** The most threads. Default: one for each core, within the limits of the container and of `memory`. */
  workers?: number;
  /** The bytes that all threads together should stay within. Default: those of the container or machine. */
  memory?: number;
}

export interface Pool {
  /** The most threads. */
  readonly workers: number;
  /** Ends the threads. Scans that still need them fail with ABORTED. */
  close(): Promise<void>;
}

interface Waiter {
  problem: number;
  signal: AbortSignal;
  resolve(thread: Thread): void;
  reject(error: unknown): void;
}

const IDLE_MILLISECONDS = 60_000;

export class ThreadPool implements Pool {
  readonly workers: number;
  readonly memory: number;
  readonly #threads = new Set<Thread>();
  /** Each with the timer that retires it. */
  readonly #idle = new Map<Thread, NodeJS.Timeout>();
  #waiting: Waiter[] = [];
  #resting = false;
  #closing: Promise<void> | undefined;

  constructor({ workers, memory = resources().memory }: PoolOptions = {}) {
    this.memory = memory;
    this.workers = workers ?? workersThatFit({ cores: resources().cores, memory });
  }

  get started(): boolean {
    return this.#threads.size > 0;
  }

  requireOpen(): void {
    if (this.#closing) throw aborted(undefined, 'the pool was closed');
  }

  /** The next free thread, in the order of asking. Give it back with `release`. */
  async acquire(problem: number, signal: AbortSignal): Promise<Thread> {
    this.requireOpen();
    return new Promise((resolve, reject) => {
      this.#waiting.push({ problem, signal, resolve, reject });
      this.#serve();
    });
  }

  release(thread: Thread): void {
    if (thread.alive) this.#idle.set(thread, setTimeout(() => void thread.stop(), IDLE_MILLISECONDS).unref());
    this.#serve();
  }

  forget(problem: number): void {
    for (const thread of this.#threads) thread.forget(problem);
  }

  close(): Promise<void> {
    this.#closing ??= Promise.all([...this.#threads].map((thread) => thread.stop())).then(() => {});
    for (const waiter of this.#waiting.splice(0)) waiter.reject(aborted(undefined, 'the pool was closed'));
    return this.#closing;
  }

  #serve(): void {
    while (this.#waiting.length > 0) {
      const { problem, signal, resolve, reject } = this.#waiting[0];
      try {
        if (signal.aborted) throw aborted();
        const idle = [...this.#idle.keys()].filter(({ alive }) => alive);
        const thread = idle.find(({ problems }) => problems.has(problem)) ?? idle[0] ?? this.#start();
        if (!thread) return;
        this.#wake(thread);
        resolve(thread);
      } catch (error) {
        reject(error);
      }
      this.#waiting.shift();
    }
  }

  #wake(thread: Thread): void {
    clearTimeout(this.#idle.get(thread));
    this.#idle.delete(thread);
  }

  #start(): Thread | undefined {
    if (this.#resting || this.#threads.size >= this.workers) return undefined;
    // A heap that overflows ends its thread alone, whereas the system would kill the whole process.
    const heap = Math.max(32, Math.min(4096, this.memory / this.workers / 2 ** 20));
    const thread: Thread = new Thread(heap, () => {
      this.#wake(thread);
      this.#threads.delete(thread);
      this.#serve();
    });
    this.#threads.add(thread);
    // Each start takes milliseconds of the caller's event loop, so there is one to a turn.
    this.#resting = true;
    void nextTurn().then(() => {
      this.#resting = false;
      this.#serve();
    });
    return thread;
  }
}

export function requirePool(pool: unknown): ThreadPool {
  if (!(pool instanceof ThreadPool)) {
    throw new GreenwaveError('BAD_ARGUMENT', 'this is not a pool', {
      place: 'pool',
      remedy: 'Make one with createPool',
    });
  }
  pool.requireOpen();
  return pool;
}

/** Threads for any number of scans. They start when needed, and idle ones do not keep the process alive. */
export function createPool(options: PoolOptions = {}): Pool {
  requireFields(options, ['workers', 'memory'], 'options');
  if (options.workers !== undefined) requireInteger(options.workers, 'workers', 1);
  if (options.memory !== undefined) requireNumber(options.memory, 'memory', 2 ** 25);
  // Now, and not in the middle of the first scan's requests.
  loadPiscina();
  return new ThreadPool(options);
}
