// One worker thread. Each is a piscina of its own, because a problem is prepared and freed on a particular thread.
import type { Piscina } from 'piscina';
import { type ErrorRecord, errorRecord, GreenwaveError, messageOf } from '../errors.js';
import { lostWorker } from './executor.js';
import { loadPiscina } from './piscina.js';
import type { Reply, Request } from './worker.js';

let givesWay = true;

/** Workers give way to the caller's event loop and its garbage collector, except in a program that only scans. */
export function keepWorkerPriority(): void {
  givesWay = false;
}

function causeOfDeath(error: unknown): ErrorRecord {
  if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_WORKER_OUT_OF_MEMORY')
    return lostWorker(messageOf(error));
  const remedy = 'Use fewer workers or a smaller system';
  return errorRecord(new GreenwaveError('OUT_OF_MEMORY', 'the heap of a worker is exhausted', { remedy }));
}

export class Thread {
  /** The ids of the problems that it has prepared. */
  readonly problems = new Set<number>();
  readonly name: string;
  readonly #piscina: Piscina<Request, Reply>;
  readonly #onExit: () => void;
  #death: ErrorRecord | undefined;
  #exited: Promise<void> | undefined;

  constructor(heapMegabytes: number, onExit: () => void) {
    this.#onExit = onExit;
    this.#piscina = new (loadPiscina())<Request, Reply>({
      filename: new URL('./worker.js', import.meta.url).href,
      minThreads: 1,
      maxThreads: 1,
      // The caller's flags, such as --input-type, need not suit a worker.
      execArgv: [],
      argv: givesWay ? ['--give-way'] : [],
      resourceLimits: { maxOldGenerationSizeMb: heapMegabytes },
      recordTiming: false,
    });
    this.name = `worker ${this.#piscina.threads[0].threadId}`;
    this.#piscina.on('error', (error) => void this.stop(error));
  }

  get alive(): boolean {
    return this.#death === undefined;
  }

  /** A death is an answer too: its reply is `lost`. */
  async ask(request: Request, transferList: ArrayBuffer[] = []): Promise<Reply> {
    try {
      if (this.alive) return await this.#piscina.run(request, { transferList });
    } catch (error) {
      void this.stop(error);
    }
    return { outcomes: [], seconds: 0, lost: this.#death };
  }

  forget(id: number): void {
    if (this.problems.delete(id)) void this.ask({ kind: 'forget', id });
  }

  /** A native kernel cannot be interrupted, so the thread ends only when its kernel returns. */
  stop(cause: unknown = 'it was stopped'): Promise<void> {
    this.#death ??= causeOfDeath(cause);
    this.#exited ??= this.#piscina.destroy().then(this.#onExit);
    return this.#exited;
  }
}
