// One run of a job: gives all its scans the same threads, checkpoint, queue and profile.
import type { Journal } from '../scan/journal.js';
import { type Profile, Profiler } from '../scan/profile.js';
import { QueueClient } from '../scan/queue/client.js';
import { type ScanOptions, SESSION } from '../scan/scan.js';
import { Session } from '../scan/session.js';
import { Checkpoint } from './checkpoint.js';
import { fingerprint } from './fingerprint.js';
import { type OpenedJob, type OpenOptions, openJob } from './open.js';
import type { Row } from './task.js';

export interface JobOptions extends OpenOptions, ScanOptions {
  /** A file that keeps finished points. The same job resumes from it. */
  checkpoint?: string;
  /** The URL of the Redis through which `greenwave worker` takes the points. */
  queue?: string;
  /** Adds `profile` to the document. */
  profile?: boolean;
}

/** What a document says after its results. */
export interface Summary {
  /** With a checkpoint or a queue: the points that were not computed again. */
  resumed?: number;
  profile?: Profile;
}

export class JobRun {
  readonly job: OpenedJob;
  readonly profiler: Profiler | undefined;
  readonly #options: JobOptions;
  #session: Session | undefined;
  #fingerprint: Promise<string> | undefined;

  constructor(job: OpenedJob, options: JobOptions, profiler?: Profiler) {
    this.job = job;
    this.#options = options;
    this.profiler = profiler;
  }

  static async open(source: string | object, options: JobOptions, tracing = false): Promise<JobRun> {
    const profiler = options.profile || tracing ? new Profiler(tracing) : undefined;
    const open = (): Promise<OpenedJob> => openJob(source, options);
    return new JobRun(await (profiler?.recorder.during(open) ?? open()), options, profiler);
  }

  fingerprint(): Promise<string> {
    this.#fingerprint ??= fingerprint(this.job.content);
    return this.#fingerprint;
  }

  /** `journal` takes the place of a checkpoint. */
  rows(journal?: Journal): AsyncGenerator<Row> {
    return this.through((options) => this.job.plan.results(options), { journal });
  }

  /** Runs `work` in the job's session, and closes that however the work ends. */
  async *through<T>(
    work: (options: ScanOptions) => AsyncIterable<T>,
    { journal, shard }: { journal?: Journal; shard?: string },
  ): AsyncGenerator<T> {
    const { workers, pool, signal, onProgress, onWarning: warn = () => {} } = this.#options;
    const { task, backend, version } = this.job.header;
    const { profiler } = this;
    let checkpoint: Checkpoint | undefined;
    let queue: QueueClient | undefined;
    let done = false;
    try {
      if (this.#options.checkpoint !== undefined) {
        const owner = { job: await this.fingerprint(), shard, task, backend, version };
        checkpoint = await Checkpoint.open(this.#options.checkpoint, owner, { warn, signal });
      }
      if (this.#options.queue !== undefined) queue = await QueueClient.open(this.#options.queue, warn);
      this.#session = new Session({ journal: journal ?? checkpoint, queue, profiler });
      const items = work({ backend, workers, pool, signal, onProgress, [SESSION]: this.#session });
      yield* profiler ? profiler.watching(items) : items;
      done = true;
    } finally {
      // First, so that an unfinished job leaves its problem in Redis.
      await queue?.close(done);
      this.#session?.close();
      await checkpoint?.close();
    }
  }

  summary(): Summary {
    const { checkpoint, queue, profile } = this.#options;
    return {
      ...((checkpoint ?? queue) !== undefined && { resumed: this.#session?.resumed ?? 0 }),
      ...(profile && { profile: this.profiler?.report() }),
    };
  }
}
