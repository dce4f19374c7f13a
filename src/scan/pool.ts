import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import type { Batch, BatchResult } from './batch.js';

/** Worker threads that start when the first batch arrives. */
export class Pool {
  readonly workers: number;
  #threads: Promise<Piscina<Batch, BatchResult>> | undefined;

  constructor(workers: number = availableParallelism()) {
    this.workers = workers;
  }

  async run(batch: Batch): Promise<BatchResult> {
    this.#threads ??= this.#start();
    return (await this.#threads).run(batch);
  }

  async #start(): Promise<Piscina<Batch, BatchResult>> {
    const { Piscina } = await import('piscina');
    const threads = new Piscina<Batch, BatchResult>({
      filename: new URL('./worker.js', import.meta.url).href,
      minThreads: this.workers,
      maxThreads: this.workers,
      // The caller's flags, such as --input-type, need not suit a worker.
      execArgv: [],
    });
    // The failure of a busy worker reaches its batch; that of an idle one must not end the process.
    threads.on('error', () => {});
    return threads;
  }

  async close(): Promise<void> {
    await (await this.#threads)?.destroy();
  }
}
