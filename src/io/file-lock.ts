// A lock that a killed owner does not keep, also on a disk that machines share.
// Each contender puts an empty file into the folder FILE.lock, and wins if it then finds no living rival there.
import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rm, rmdir, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GreenwaveError } from '../errors.js';
import { isAlive, processName } from './process-name.js';

export interface FileLock {
  release(): Promise<void>;
}

export interface LockOptions {
  warn(message: string): void;
  signal?: AbortSignal;
  /** An owner on another machine counts as dead when it has not touched its entry for this long. */
  silenceSeconds?: number;
}

const HEARTBEAT_MILLISECONDS = 1000;
/** Two contenders that arrive together both step back, and try again. */
const ATTEMPTS = 4;

/** Opening the file makes NFS ask its server. */
async function lastTouched(path: string): Promise<number | undefined> {
  const file = await open(path).catch(() => undefined);
  try {
    return (await file?.stat())?.mtimeMs;
  } finally {
    await file?.close();
  }
}

/** It watches for a change, so the machines' clocks need not agree. */
async function isBeating(path: string, { warn, signal, silenceSeconds = 15 }: LockOptions): Promise<boolean> {
  const first = await lastTouched(path);
  if (first !== undefined) warn(`another machine left a lock; watching it for up to ${silenceSeconds} s`);
  for (let waited = 0; first !== undefined && waited < 1000 * silenceSeconds; waited += 250) {
    await sleep(250);
    if (signal?.aborted) throw new GreenwaveError('ABORTED', 'the wait for a lock was aborted');
    const now = await lastTouched(path);
    if (now !== first) return now !== undefined;
  }
  return false;
}

async function livingRival(folder: string, own: string, options: LockOptions): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const [, owner, pid] = /^(\w+-(\d+)-\d*)\./.exec(name) ?? [];
    if (name === own || owner === undefined) continue;
    const aliveHere = isAlive(owner);
    if (aliveHere ?? (await isBeating(join(folder, name), options)))
      return `process ${pid}${aliveHere ? '' : ' on another machine'}`;
    await rm(join(folder, name), { force: true });
  }
  return undefined;
}

/** Throws FILE_IN_USE, or the file system's own error. */
export async function lockFile(path: string, options: LockOptions): Promise<FileLock> {
  const folder = `${path}.lock`;
  const own = `${processName()}.${randomUUID()}`;
  const entry = join(folder, own);
  const heartbeat = setInterval(() => utimes(entry, new Date(), new Date()).catch(() => {}), HEARTBEAT_MILLISECONDS);
  heartbeat.unref();
  const leave = async (): Promise<void> => {
    await rm(entry, { force: true }).catch(() => {});
    await rmdir(folder).catch(() => {});
  };
  const release = (): Promise<void> => {
    clearInterval(heartbeat);
    return leave();
  };
  try {
    for (let attempt = 1; ; attempt++) {
      await mkdir(folder, { recursive: true });
      try {
        await writeFile(entry, '');
      } catch (error) {
        // An owner that was leaving has just removed the folder.
        if ((error as NodeJS.ErrnoException).code === 'ENOENT' && attempt < ATTEMPTS) continue;
        throw error;
      }
      const rival = await livingRival(folder, own, attempt === 1 ? options : { ...options, warn: () => {} });
      if (!rival) return { release };
      if (attempt >= ATTEMPTS) {
        throw new GreenwaveError('FILE_IN_USE', `another run is using it (${rival})`, {
          place: path,
          remedy: 'Wait for that run, stop it, or name another file',
        });
      }
      await leave();
      await sleep(60 * Math.random());
    }
  } catch (error) {
    await release();
    throw error;
  }
}
