// The submitter's end of the queue: sends batches, and matches replies to them.
import { randomUUID } from 'node:crypto';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { type Executor, lostWorker } from '../executor.js';
import type { StoredProblem } from '../problem.js';
import type { Profiler } from '../profile.js';
import { type Address, parseAddress, unavailable } from './address.js';
import { type Connection, connect, execute } from './connection.js';
import { type BatchMessage, KEYS, QUEUE_FORMAT, QUEUE_NAME, type ReplyMessage } from './messages.js';
import { upload } from './problems.js';
import { QueueExecutor } from './queue-executor.js';

const WATCH_MILLISECONDS = 1000;
const CLOSING_MILLISECONDS = 1000;

interface Pending {
  resolve(reply: ReplyMessage): void;
  added: boolean;
  /** The checks in a row at which Redis did not hold the batch. */
  missed: number;
}

export class QueueClient {
  readonly redis: Redis;
  /** Of all workers together. */
  threads = 0;
  readonly executors = new Set<Executor>();
  readonly #address: Address;
  readonly #warn: (message: string) => void;
  readonly #queue: Queue<BatchMessage>;
  readonly #listener: Redis;
  readonly #id = randomUUID();
  readonly #pending = new Map<string, Pending>();
  readonly #uploads = new Map<string, Promise<void>>();
  /** The keys to delete when the job is done. */
  readonly #keys = new Set<string>();
  readonly #guarded = new Set<(error: unknown) => void>();
  readonly #timer: NodeJS.Timeout;
  #failure: unknown;
  #batches = 0;
  #lastSeen = performance.now();
  #watching = false;
  #workerless = 0;

  /** Gives up where Redis stays away for `patienceSeconds`. */
  static async open(url: string, warn: (message: string) => void, patienceSeconds = 600): Promise<QueueClient> {
    const address = parseAddress(url);
    return new QueueClient(address, await connect(address, warn), warn, patienceSeconds);
  }

  private constructor(
    address: Address,
    { bullmq, redis }: Connection,
    warn: (message: string) => void,
    patience: number,
  ) {
    this.redis = redis;
    this.#address = address;
    this.#warn = warn;
    // Faults of the connection are reported once, by `connect`.
    this.#queue = new bullmq.Queue<BatchMessage>(QUEUE_NAME, { connection: redis }).on('error', () => {});
    this.#listener = redis.duplicate().on('error', () => {});
    this.#timer = setInterval(() => {
      if (redis.status !== 'ready' && performance.now() - this.#lastSeen > 1000 * patience)
        this.#fail(new Error(`it has been away for ${patience} s`));
      void this.#watch();
    }, WATCH_MILLISECONDS);
    this.#listen().catch((error) => this.#fail(error));
    void this.#watch();
  }

  executor(problem: StoredProblem, profiler?: Profiler): Executor {
    return new QueueExecutor(this, problem, profiler);
  }

  /** Waits for a command, or for the client to give up. Errors come out in our own form. */
  guard<T>(command: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      this.#guarded.add(reject);
      command
        .then(resolve, (error) => reject(unavailable(this.#address, error)))
        .finally(() => this.#guarded.delete(reject));
    });
  }

  /** Marks a key for deletion when the job is done. */
  own(key: string): void {
    this.#keys.add(key);
  }

  /** Sends a problem once, or again where `stale` is the upload that a worker did not find. */
  upload(problem: StoredProblem, stale?: Promise<void>): Promise<void> {
    const known = this.#uploads.get(problem.digest);
    if (known && known !== stale) return known;
    const sent = this.guard(upload(this.redis, problem));
    const key = KEYS.problem(problem.digest);
    this.#uploads.set(problem.digest, sent);
    this.own(key);
    // A loop that changes its problem would otherwise fill Redis with old ones.
    problem.cleanups.set(this, () => {
      this.#uploads.delete(problem.digest);
      if (!this.#failure) this.redis.unlink(key).catch(() => {});
    });
    return sent;
  }

  async send(batch: Omit<BatchMessage, 'format' | 'id' | 'replyTo'>, ended: AbortSignal): Promise<ReplyMessage> {
    const id = `${this.#id}-${this.#batches++}`;
    const pending: Pending = { resolve: () => {}, added: false, missed: 0 };
    const reply = new Promise<ReplyMessage>((resolve) => {
      pending.resolve = resolve;
    });
    const withdraw = (): void => {
      this.#queue.remove(id).catch(() => {});
      pending.resolve({ format: QUEUE_FORMAT, id, seconds: 0, lost: lostWorker('the scan ended') });
    };
    this.#pending.set(id, pending);
    ended.addEventListener('abort', withdraw);
    try {
      const message = { format: QUEUE_FORMAT, id, replyTo: this.#id, ...batch };
      await this.guard(this.#queue.add('batch', message, { jobId: id, removeOnComplete: true, removeOnFail: true }));
      pending.added = true;
      return await this.guard(reply);
    } finally {
      ended.removeEventListener('abort', withdraw);
      this.#pending.delete(id);
    }
  }

  /** Unless the job is `done`, its results stay in Redis for the same command to find. */
  async close(done: boolean): Promise<void> {
    clearInterval(this.#timer);
    this.#fail(new Error('the job has ended'));
    this.#listener.disconnect();
    const tidy = async (): Promise<void> => {
      await this.#queue.close();
      await this.redis.unlink(KEYS.replies(this.#id), ...(done ? this.#keys : []));
    };
    await Promise.race([
      tidy().catch(() => {}),
      new Promise((resolve) => setTimeout(resolve, CLOSING_MILLISECONDS).unref()),
    ]);
    this.redis.disconnect();
  }

  #fail(error: unknown): void {
    this.#failure ??= unavailable(this.#address, error);
    for (const reject of this.#guarded) reject(this.#failure);
  }

  async #listen(): Promise<void> {
    const key = KEYS.replies(this.#id);
    while (!this.#failure) {
      const first = await this.#listener.blpop(key, 5);
      if (!first) continue;
      this.#take(first[1]);
      // One reply for each round trip would limit a large fleet.
      for (const text of (await this.#listener.lpop(key, 1000)) ?? []) this.#take(text);
    }
  }

  #take(text: string): void {
    const reply: ReplyMessage = JSON.parse(text);
    this.#pending.get(reply.id)?.resolve(reply);
  }

  async #watch(): Promise<void> {
    if (this.#watching) return;
    this.#watching = true;
    try {
      await this.#countThreads();
      await this.#findLost();
      this.#lastSeen = performance.now();
    } catch (error) {
      this.#fail(error);
    } finally {
      this.#watching = false;
    }
  }

  async #countThreads(): Promise<void> {
    const members = await this.redis.zrangebyscore(KEYS.workers, (await this.redis.time())[0], '+inf');
    this.threads = members.reduce((sum, member) => sum + Number.parseInt(member, 10), 0);
    for (const executor of this.executors) executor.onRoom?.();
    this.#workerless = this.threads > 0 ? 0 : this.#workerless + 1;
    if (this.#workerless === 3)
      this.#warn(`waiting for a worker; start one with "greenwave worker --queue ${this.#address.label}"`);
  }

  /** A batch vanishes where its workers keep dying, or where Redis restarts without its last writes. */
  async #findLost(): Promise<void> {
    const added = [...this.#pending].filter(([, pending]) => pending.added);
    if (added.length === 0) return;
    const held = await execute(this.redis.pipeline(added.map(([id]) => ['exists', this.#queue.toKey(id)])));
    for (const [index, [id, pending]] of added.entries()) {
      pending.missed = held[index] ? 0 : pending.missed + 1;
      // At the first miss, its reply may be on the way.
      if (pending.missed < 2) continue;
      pending.resolve({ format: QUEUE_FORMAT, id, seconds: 0, lost: lostWorker('its batch was never answered') });
    }
  }
}
