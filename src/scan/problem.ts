// A problem as bytes: the length of its JSON, the JSON, and then its typed arrays, each on a multiple of 8.
import { createHash } from 'node:crypto';
import type { BackendName } from '../linalg/backend.js';
import { decode, encode } from './codec.js';
import { type AnyEvaluator, Runner } from './evaluator.js';
import { ownTurn } from './turns.js';

/** What is copied or hashed between two turns of the event loop. */
export const SLICE_BYTES = 1 << 20;

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

async function inSlices(parts: Uint8Array[], visit: (slice: Uint8Array) => void): Promise<void> {
  let since = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += SLICE_BYTES) {
      const slice = part.subarray(at, at + SLICE_BYTES);
      visit(slice);
      since += slice.length;
      if (since < SLICE_BYTES) continue;
      since = 0;
      await ownTurn();
    }
  }
}

/** The parts, joined in memory of their own. */
export async function joined(parts: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  await inSlices(parts, (slice) => {
    bytes.set(slice, at);
    at += slice.length;
  });
  return bytes;
}

export async function digestOf(parts: Uint8Array[]): Promise<string> {
  const hash = createHash('sha256');
  await inSlices(parts, (slice) => hash.update(slice));
  return hash.digest('hex');
}

/** The bytes of a problem, in parts that are still views of its arrays. */
export function pack(problem: unknown): Uint8Array[] {
  const padded = (part: Uint8Array): Uint8Array[] => [part, new Uint8Array(aligned(part.length) - part.length)];
  const arrays: Uint8Array[] = [];
  let end = 0;
  const bytes = (array: Uint8Array): number[] => {
    const start = end;
    arrays.push(...padded(array));
    end += aligned(array.length);
    return [start, array.length];
  };
  const json = Buffer.from(JSON.stringify(encode(problem, { bytes, seen: new Map() })));
  return [new Uint8Array(Float64Array.of(json.length).buffer), ...padded(json), ...arrays];
}

/** Each array gets a buffer of its own, as it would have on the calling thread. */
export function unpack(packed: Uint8Array): unknown {
  const all = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  const length = all.readDoubleLE(0);
  const bytes = (content: unknown): Uint8Array => {
    const [start, count] = content as number[];
    const from = 8 + aligned(length) + start;
    return new Uint8Array(all.subarray(from, from + count));
  };
  return decode(JSON.parse(all.toString('utf8', 8, 8 + length)), { bytes, seen: [] });
}

let nextId = 0;

/** A copy of a problem, safe from later changes to the original, with all that is prepared from it. */
export class StoredProblem {
  readonly id: number = nextId++;
  readonly evaluator: AnyEvaluator;
  readonly backend: BackendName;
  readonly digest: string;
  readonly bytes: Uint8Array;
  /** What to do when the problem is no longer needed, by who asked for it. */
  readonly cleanups = new Map<object, () => void>();
  #runner: Runner<unknown, unknown, unknown> | undefined;

  constructor(evaluator: AnyEvaluator, backend: BackendName, digest: string, bytes: Uint8Array) {
    this.evaluator = evaluator;
    this.backend = backend;
    this.digest = digest;
    this.bytes = bytes;
  }

  /** Prepared on this thread, at the first use. */
  get runner(): Runner<unknown, unknown, unknown> {
    this.#runner ??= new Runner(this.evaluator, unpack(this.bytes), this.backend);
    return this.#runner;
  }

  dispose(): void {
    this.#runner?.dispose();
    this.#runner = undefined;
    for (const cleanup of this.cleanups.values()) cleanup();
    this.cleanups.clear();
  }
}

interface Entry {
  problem: Promise<StoredProblem>;
  users: number;
}

/** Keeps problems that are in use, and the last one that was, so that a repeated scan prepares nothing. */
export class ProblemCache {
  readonly #entries = new Map<string, Entry>();

  /** Call `release` once when done. */
  async use(key: string, make: () => Promise<StoredProblem>): Promise<{ problem: StoredProblem; release(): void }> {
    const entry = this.#entries.get(key) ?? { problem: make(), users: 0 };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    entry.users++;
    this.trim(1);
    try {
      return { problem: await entry.problem, release: () => entry.users-- };
    } catch (error) {
      if (this.#entries.get(key) === entry) this.#entries.delete(key);
      throw error;
    }
  }

  /** Disposes all but the newest `spare` problems that nobody uses. */
  trim(spare: number): void {
    const idle = [...this.#entries].filter(([, { users }]) => users === 0);
    for (const [key, { problem }] of idle.slice(0, Math.max(0, idle.length - spare))) {
      this.#entries.delete(key);
      void problem.then((stored) => stored.dispose());
    }
  }
}
