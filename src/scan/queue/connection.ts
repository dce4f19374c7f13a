// Loads the optional libraries, and connects to Redis.
import type * as Bullmq from 'bullmq';
import type { Redis } from 'ioredis';
import { GreenwaveError } from '../../errors.js';
import { type Address, unavailable } from './address.js';

const CONNECT_MILLISECONDS = 10_000;

export interface Connection {
  bullmq: typeof Bullmq;
  /** From here on it reconnects, and holds commands back meanwhile. */
  redis: Redis;
}

async function libraries(): Promise<[typeof Bullmq, { Redis: typeof Redis }]> {
  try {
    return [await import('bullmq'), await import('ioredis')];
  } catch (cause) {
    if (!/MODULE_NOT_FOUND/.test((cause as NodeJS.ErrnoException).code ?? '')) throw cause;
    throw new GreenwaveError('UNSUPPORTED', 'a queue needs the packages bullmq and ioredis', {
      place: 'queue',
      remedy: 'Run "npm install bullmq ioredis" beside greenwave',
      cause,
    });
  }
}

export async function connect(address: Address, warn: (message: string) => void): Promise<Connection> {
  const [bullmq, { Redis }] = await libraries();
  const redis = new Redis({
    ...address.options,
    maxRetriesPerRequest: null,
    keepAlive: 10_000,
    disconnectTimeout: 100,
    retryStrategy: (attempt) => Math.min(50 * attempt, 2000),
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      // The listener stays, since ioredis prints the errors that nobody takes.
      redis.on('error', reject).once('ready', resolve);
      timer = setTimeout(() => reject(new Error('it does not answer')), CONNECT_MILLISECONDS);
    });
  } catch (error) {
    redis.disconnect();
    throw unavailable(address, error);
  } finally {
    clearTimeout(timer);
  }
  const watch = (): unknown => redis.once('reconnecting', () => warn(`lost ${address.label}; reconnecting`));
  watch();
  redis.on('ready', watch);
  return { bullmq, redis };
}

/** Runs a pipeline or transaction, and throws the first error within it. */
export async function execute(commands: ReturnType<Redis['pipeline']>): Promise<unknown[]> {
  return ((await commands.exec()) ?? []).map(([error, result]) => {
    if (error) throw error;
    return result;
  });
}
