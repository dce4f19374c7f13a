// One worker thread, which answers one request at a time.
import { Worker } from 'node:worker_threads';
import { errorRecord, GreenwaveError, messageOf } from '../errors.js';
import { lostWorker } from './executor.js';
import type { Reply, Request } from './worker.js';

export class Thread {
  /** The ids of the problems that it has prepared. */
  readonly problems = new Set<number>();
  readonly name: string;
  readonly #worker: Worker;
  #answer: ((reply: Reply) => void) | undefined;
  #death: Reply | undefined;

  constructor(heapMegabytes: number, onExit: () => void) {
    this.#worker = new Worker(new URL('./worker.js', import.meta.url), {
      // The caller's flags, such as --input-type, need not suit a worker.
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: heapMegabytes },
    });
    this.name = `worker ${this.#worker.threadId}`;
    this.#worker.on('message', (reply: Reply) => this.#settle(reply));
    this.#worker.on('error', (error) => this.#die(error));
    this.#worker.on('exit', (code) => {
      this.#die(`it exited with status ${code}`);
      onExit();
    });
    this.#worker.unref();
  }

  get alive(): boolean {
    return this.#death === undefined;
  }

  /** A death is an answer too: its reply is `lost`. */
  ask(request: Request, transfer: ArrayBuffer[] = []): Promise<Reply> {
    if (this.#death) return Promise.resolve(this.#death);
    this.#worker.postMessage(request, transfer);
    // Only a busy thread keeps the process alive.
    this.#worker.ref();
    return new Promise((resolve) => {
      this.#answer = resolve;
    });
  }

  forget(id: number): void {
    if (this.problems.delete(id) && this.alive) this.#worker.postMessage({ kind: 'forget', id } satisfies Request);
  }

  /** A native kernel cannot be interrupted, so the thread may outlive this call until its kernel returns. */
  async stop(): Promise<void> {
    this.#die('it was stopped');
    await this.#worker.terminate();
  }

  #settle(reply: Reply): void {
    if (this.alive) this.#worker.unref();
    this.#answer?.(reply);
    this.#answer = undefined;
  }

  #die(cause: unknown): void {
    const remedy = 'Use fewer workers or a smaller system';
    const lost =
      (cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? errorRecord(new GreenwaveError('OUT_OF_MEMORY', 'the heap of a worker is exhausted', { remedy }))
        : lostWorker(messageOf(cause));
    this.#death ??= { outcomes: [], seconds: 0, lost };
    this.#settle(this.#death);
  }
}
