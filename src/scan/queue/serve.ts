// A queue worker: takes batches from Redis, and computes them on a pool.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Redis } from 'ioredis';
import { backendInfo } from '../../linalg/backend.js';
import { version } from '../../version.js';
import { fromText, toText } from '../codec.js';
import type { AnyEvaluator } from '../evaluator.js';
import { lostWorker, type ThreadRecording } from '../executor.js';
import { ThreadPool } from '../pool.js';
import { PoolExecutor } from '../pool-executor.js';
import { ProblemCache, StoredProblem } from '../problem.js';
import { parseAddress, safeMessage } from './address.js';
import { connect, execute } from './connection.js';
import { installedEvaluators } from './evaluators.js';
import {
  type BatchMessage,
  KEEP_SECONDS,
  KEYS,
  leading,
  pointField,
  QUEUE_FORMAT,
  QUEUE_NAME,
  type ReplyMessage,
} from './messages.js';
import { download } from './problems.js';

export interface ServeOptions {
  url: string;
  workers?: number;
  log(message: string): void;
  /** How long a silent worker keeps its batches. */
  leaseSeconds?: number;
  /** Default: those of the installed package. */
  evaluators?: AnyEvaluator[];
}

export interface QueueWorker {
  /** Takes no more batches, and waits a moment for those under way. The rest go to other workers. */
  close(): Promise<void>;
}

type Answer = Omit<ReplyMessage, 'format' | 'id'>;

const NAME = `${hostname()}:${process.pid}`;
const CLOSING_MILLISECONDS = 2000;
const IDLE_MILLISECONDS = 60_000;
const ABSENT = Symbol('absent');

function refusal(batch: BatchMessage, evaluator: AnyEvaluator | undefined): string | undefined {
  // The layout of a problem is internal, and two releases may differ in the last digits.
  if (batch.format !== QUEUE_FORMAT || batch.version !== version)
    return `it has greenwave ${version}, and the job comes from ${batch.version}`;
  if (!evaluator) return `it has no evaluator ${JSON.stringify(batch.evaluator)}`;
  if (!backendInfo().available.includes(batch.backend)) return `it lacks the ${batch.backend} back end`;
  return undefined;
}

async function compute(redis: Redis, pool: ThreadPool, problem: StoredProblem, batch: BatchMessage): Promise<Answer> {
  const key = KEYS.results(batch);
  const fields = batch.points.map(pointField);
  // An earlier submitter, or a worker that died before it could reply, may have left them.
  const known = leading(await redis.hmget(key, ...fields)).length;
  if (known === fields.length) return { seconds: 0 };
  const recordings: ThreadRecording[] = [];
  const add = (thread: string, recording: ThreadRecording['recording']): number =>
    recordings.push({ thread: `${NAME} ${thread}`, recording });
  const executor = new PoolExecutor(
    pool,
    problem,
    1,
    batch.spans === undefined ? undefined : { room: batch.spans, add },
  );
  const { outcomes, seconds, lost } = await executor.run(batch.points.slice(known).map(fromText));
  const stored = outcomes.flatMap((outcome, i) => [fields[known + i], toText(outcome)]);
  if (stored.length > 0)
    await execute(
      redis
        .multi()
        .hset(key, ...stored)
        .expire(key, KEEP_SECONDS),
    );
  return { seconds, lost, recordings: recordings.length > 0 ? recordings : undefined };
}

export async function serve({ url, workers, log, leaseSeconds = 15, evaluators }: ServeOptions): Promise<QueueWorker> {
  const address = parseAddress(url);
  const known = evaluators ?? (await installedEvaluators());
  const { bullmq, redis } = await connect(address, log);
  const pool = new ThreadPool({ workers });
  const problems = new ProblemCache();
  const idle = setTimeout(() => problems.trim(0), IDLE_MILLISECONDS).unref();
  let lastLogged = '';
  const logOnce = (message: string): void => {
    if (message !== lastLogged) log(message);
    lastLogged = message;
  };
  const logError = (error: unknown): void => logOnce(`${address.label}: ${safeMessage(address, error)}`);

  async function answer(batch: BatchMessage): Promise<Answer> {
    const evaluator = known.find(({ name }) => name === batch.evaluator);
    const reason = refusal(batch, evaluator);
    if (reason || !evaluator) {
      logOnce(`refused a job: ${reason}`);
      return { seconds: 0, refused: `worker ${NAME} refused the job: ${reason}` };
    }
    let release = (): void => {};
    try {
      const held = await problems.use(KEYS.results(batch), async () => {
        const bytes = await download(redis, batch.problem);
        if (!bytes) throw ABSENT;
        return new StoredProblem(evaluator, batch.backend, batch.problem, bytes);
      });
      release = held.release;
      return await compute(redis, pool, held.problem, batch);
    } catch (error) {
      if (error === ABSENT) return { seconds: 0, needsProblem: true };
      return { seconds: 0, lost: lostWorker(`${NAME}: ${safeMessage(address, error)}`) };
    } finally {
      release();
      idle.refresh();
    }
  }

  const worker = new bullmq.Worker<BatchMessage>(
    QUEUE_NAME,
    async ({ data }) => {
      const reply: ReplyMessage = { format: QUEUE_FORMAT, id: data.id, ...(await answer(data)) };
      const key = KEYS.replies(data.replyTo);
      await execute(redis.multi().rpush(key, JSON.stringify(reply)).expire(key, 3600));
    },
    {
      connection: redis,
      concurrency: pool.workers,
      lockDuration: 1000 * leaseSeconds,
      stalledInterval: 250 * leaseSeconds,
      runRetryDelay: 1000,
    },
  );
  worker.on('error', logError);

  const member = `${pool.workers}:${randomUUID()}`;
  async function announce(): Promise<void> {
    if (redis.status !== 'ready') return;
    const now = Number((await redis.time())[0]);
    await execute(
      redis
        .pipeline()
        .zadd(KEYS.workers, now + 2 * leaseSeconds, member)
        .zremrangebyscore(KEYS.workers, 0, now),
    );
  }
  const heartbeat = setInterval(() => announce().catch(logError), 500 * leaseSeconds);
  await announce().catch(logError);
  log(`serving ${address.label} with ${pool.workers} ${pool.workers === 1 ? 'thread' : 'threads'}`);

  return {
    async close() {
      clearInterval(heartbeat);
      const gentle = Promise.allSettled([redis.zrem(KEYS.workers, member), worker.close()]);
      await Promise.race([gentle, new Promise((resolve) => setTimeout(resolve, CLOSING_MILLISECONDS).unref())]);
      // Redis goes first, so that a stopped thread is not reported as a fault of its points.
      redis.disconnect();
      void pool.close();
    },
  };
}
