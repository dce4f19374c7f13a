// Computes the batches of one scan on the queue's workers.
import { setMaxListeners } from 'node:events';
import { GreenwaveError } from '../../errors.js';
import { version } from '../../version.js';
import { fromText, toText } from '../codec.js';
import type { Outcome } from '../evaluator.js';
import { aborted, type BatchResult, type Executor } from '../executor.js';
import type { StoredProblem } from '../problem.js';
import type { Profiler } from '../profile.js';
import type { QueueClient } from './client.js';
import { type BatchMessage, KEYS, leading, pointField, pointFields, type ReplyMessage } from './messages.js';

/** A batch is sent again where its problem or result is gone: after a restart, or deleted by a twin of this job. */
const SENDINGS = 20;

export class QueueExecutor implements Executor {
  readonly batchSeconds = 0.2;
  onRoom?: () => void;
  readonly #client: QueueClient;
  readonly #problem: StoredProblem;
  readonly #profiler: Profiler | undefined;
  readonly #about: Pick<BatchMessage, 'version' | 'evaluator' | 'backend' | 'problem'>;
  readonly #results: string;
  readonly #ended = new AbortController();

  constructor(client: QueueClient, problem: StoredProblem, profiler?: Profiler) {
    this.#client = client;
    this.#problem = problem;
    this.#profiler = profiler;
    this.#about = { version, evaluator: problem.evaluator.name, backend: problem.backend, problem: problem.digest };
    this.#results = KEYS.results(this.#about);
    setMaxListeners(0, this.#ended.signal);
    client.own(this.#results);
    client.executors.add(this);
  }

  get lanes(): number {
    return Math.max(1, this.#client.threads);
  }

  get window(): number {
    return 4 * this.lanes;
  }

  async run(points: unknown[]): Promise<BatchResult> {
    const texts = points.map(toText);
    const fields = texts.map(pointField);
    const left = await this.#stored(fields);
    if (left.length > 0) return { outcomes: left, seconds: 0, reused: true };
    for (let sent = 0; sent < SENDINGS; sent++) {
      const { seconds, lost } = await this.#submit(texts);
      const outcomes = await this.#stored(fields);
      if (outcomes.length === points.length) return { outcomes, seconds };
      if (lost || outcomes.length > 0) return { outcomes, seconds, lost };
    }
    throw new GreenwaveError('QUEUE_UNAVAILABLE', 'Redis keeps dropping the problem or its results', {
      remedy: 'Give it more memory, and set its maxmemory-policy to noeviction',
    });
  }

  saved(points: unknown[]): void {
    this.#client.redis.hdel(this.#results, ...pointFields(points)).catch(() => {});
  }

  close(): void {
    this.#ended.abort();
    this.#client.executors.delete(this);
  }

  async #stored(fields: string[]): Promise<Outcome<unknown>[]> {
    const stored = await this.#client.guard(this.#client.redis.hmget(this.#results, ...fields));
    return leading(stored).map(fromText) as Outcome<unknown>[];
  }

  async #submit(points: string[]): Promise<ReplyMessage> {
    const upload = this.#client.upload(this.#problem);
    await upload;
    if (this.#ended.signal.aborted) throw aborted();
    const reply = await this.#client.send({ ...this.#about, points, spans: this.#profiler?.room }, this.#ended.signal);
    if (reply.refused) {
      throw new GreenwaveError('WORKER_INCOMPATIBLE', reply.refused, {
        remedy: 'Install the same release on every machine, and pass --backend wasm if one lacks the addon',
      });
    }
    if (reply.needsProblem) await this.#client.upload(this.#problem, upload);
    for (const { thread, recording } of reply.recordings ?? []) this.#profiler?.add(thread, recording);
    return reply;
  }
}
