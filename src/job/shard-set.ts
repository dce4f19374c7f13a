// Checks that shard files make up one whole job, and replays their outcomes into its scan.
import { type FileHandle, open } from 'node:fs/promises';
import { GreenwaveError } from '../errors.js';
import { type Line, linesOf } from '../io/lines.js';
import { badFile, fileError } from '../io/text.js';
import { decode, toText } from '../scan/codec.js';
import type { Outcome } from '../scan/evaluator.js';
import { inTurn, type Journal, type ScanJournal } from '../scan/journal.js';
import { pointsIn, SHARD_FORMAT, type ShardHeader } from './shard.js';

interface Shard {
  path: string;
  file: FileHandle;
  header: ShardHeader;
}

const RUN_AGAIN = 'Run that shard again; a shard must be merged as greenwave wrote it';
const MISSING_SHOWN = 20;

function parsed<T>(text: string): T | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

const entryOf = ({ bytes }: Line): { index: number; point: unknown } | undefined =>
  parsed(bytes.toString().replace(/,\r?$/, ''));

function foreign(path: string, reason: string, remedy = 'Leave it out, or run that shard again'): GreenwaveError {
  return new GreenwaveError('FOREIGN_FILE', reason, { place: path, remedy });
}

async function readHeader(path: string, file: FileHandle): Promise<ShardHeader> {
  const { value: line } = await linesOf(file, 0, 1 << 16).next();
  const header = parsed<ShardHeader>(`${line?.bytes}]}`);
  const { format = 0, index = 0, count = 0, points = 0 } = header?.shard ?? {};
  if (format > SHARD_FORMAT) {
    const reason = `the shard has format ${format}, and this release reads up to ${SHARD_FORMAT}`;
    throw new GreenwaveError('UNSUPPORTED', reason, { place: path, remedy: 'Upgrade greenwave' });
  }
  if (header && [index, count, points].every(Number.isSafeInteger) && index >= 1 && index <= count) return header;
  throw foreign(path, 'this is not a shard', 'Give the files that "greenwave run JOB --shard i/n --out FILE" wrote');
}

async function requireWhole({ path, file, header: { shard } }: Shard): Promise<void> {
  const expected = pointsIn(shard, shard.points);
  let read = -1;
  for await (const line of linesOf(file)) {
    if (read === expected) {
      if (line.bytes[0] === ']'.charCodeAt(0)) return;
      throw badFile(path, read + 2, 'the shard goes on after its last point', RUN_AGAIN);
    }
    if (read >= 0 && entryOf(line)?.index !== shard.index - 1 + read * shard.count) break;
    read++;
  }
  throw badFile(path, read + 2, `the shard breaks off after ${read} of its ${expected} points`, RUN_AGAIN);
}

function requireOneOfEach(shards: Shard[]): void {
  const [{ path: firstPath, header: first }] = shards;
  const { job, count, points, scan } = first.shard;
  const seen = new Map<number, string>();
  for (const { path, header } of shards) {
    const { shard } = header;
    if (shard.job !== job) throw foreign(path, `this shard and ${firstPath} belong to different jobs or input files`);
    if (shard.count !== count)
      throw foreign(path, `this is one of ${shard.count} shards, and ${firstPath} one of ${count}`);
    if (shard.points !== points || shard.scan !== scan)
      throw foreign(path, `this shard and ${firstPath} come from releases that do not fit together`);
    const twin = seen.get(shard.index);
    if (twin) throw foreign(path, `this is shard ${shard.index}/${count}, and so is ${twin}`, 'Give each shard once');
    seen.set(shard.index, path);
  }
  const missing: string[] = [];
  for (let index = 1; index <= count && missing.length <= MISSING_SHOWN; index++)
    if (!seen.has(index)) missing.push(missing.length < MISSING_SHOWN ? `${index}/${count}` : '...');
  if (missing.length === 0) return;
  const what = missing.length === 1 ? 'a shard is' : `${count - seen.size} shards are`;
  throw new GreenwaveError('MISSING_SHARD', `${what} missing: ${missing.join(', ')}`, {
    remedy: 'Run what is missing, and merge again',
  });
}

export class ShardSet implements Journal {
  /** By their number. */
  readonly #shards: Shard[] = [];
  readonly #files: FileHandle[] = [];
  readonly #warn: (message: string) => void;
  #scans = 0;

  private constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** Reads every file through, so that a fault is found before any result is written. */
  static async open(paths: string[], warn: (message: string) => void): Promise<ShardSet> {
    const set = new ShardSet(warn);
    let current = '';
    try {
      for (current of paths) {
        const file = await open(current);
        set.#files.push(file);
        set.#shards.push({ path: current, file, header: await readHeader(current, file) });
      }
      requireOneOfEach(set.#shards);
      for (const shard of set.#shards) await requireWhole(shard);
    } catch (error) {
      await set.close();
      throw error instanceof GreenwaveError ? error : fileError(error, 'read', current);
    }
    set.#shards.sort((a, b) => a.header.shard.index - b.header.shard.index);
    if (set.#shards.some(({ header }) => header.backend !== set.header.backend))
      warn('the shards come from both back ends; the document names that of the first');
    return set;
  }

  get header(): ShardHeader {
    return this.#shards[0].header;
  }

  scan(name: string): ScanJournal {
    const record = async (): Promise<void> => {};
    if (++this.#scans > 1) {
      if (this.#scans === 2)
        this.#warn('the job goes on after the scan that the shards hold; the rest is computed here');
      return { recall: async (_, points) => points.map(() => undefined), record };
    }
    const readers = this.#shards.map(({ file }) => linesOf(file));
    const turn = inTurn();
    const next = async (index: number, point: unknown): Promise<Outcome<unknown>> => {
      const at = index % readers.length;
      // The first line is the header.
      if (index === at) await readers[at].next();
      const { value: line } = await readers[at].next();
      const { index: stored, point: its, ...outcome } = (line && entryOf(line)) ?? {};
      if (name === this.header.shard.scan && stored === index && JSON.stringify(its) === toText(point))
        return decode(outcome) as Outcome<unknown>;
      const remedy = `Merge with greenwave ${this.#shards[at].header.version}, which wrote it`;
      throw foreign(this.#shards[at].path, `it does not hold point ${index} of the job`, remedy);
    };
    return {
      recall: (first, points) =>
        turn(async () => {
          const outcomes = [];
          for (const [i, point] of points.entries()) outcomes.push(await next(first + i, point));
          return outcomes;
        }),
      record,
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.#files.map((file) => file.close()));
  }
}
