// Carries a problem through Redis, in pieces that do not stall the server.
import type { Redis } from 'ioredis';
import { digestOf, joined, SLICE_BYTES, type StoredProblem } from '../problem.js';
import { execute } from './connection.js';
import { KEEP_SECONDS, KEYS } from './messages.js';

export async function upload(redis: Redis, { digest, bytes }: StoredProblem): Promise<void> {
  const key = KEYS.problem(digest);
  const count = Math.ceil(bytes.length / SLICE_BYTES);
  if ((await redis.hlen(key)) === count + 1) return;
  for (let piece = 0; piece < count; piece++) {
    const { buffer, byteOffset, length } = bytes.subarray(piece * SLICE_BYTES, (piece + 1) * SLICE_BYTES);
    await execute(
      redis
        .multi()
        .hset(key, piece, Buffer.from(buffer, byteOffset, length))
        .expire(key, KEEP_SECONDS),
    );
  }
  await execute(redis.multi().hset(key, 'count', count).expire(key, KEEP_SECONDS));
}

/** Undefined where the problem is absent, incomplete or damaged. */
export async function download(redis: Redis, digest: string): Promise<Uint8Array | undefined> {
  const key = KEYS.problem(digest);
  const count = Number(await redis.hget(key, 'count'));
  const pieces: Uint8Array[] = [];
  while (pieces.length < count) {
    const piece = await redis.hgetBuffer(key, String(pieces.length));
    if (!piece) return undefined;
    pieces.push(piece);
  }
  if ((await digestOf(pieces)) === digest) return joined(pieces);
  // Otherwise the submitter would take it for whole, and never send it again.
  if (count > 0) await redis.unlink(key);
  return undefined;
}
