// A checkpoint: a header line, and then records that are only ever appended.
import { type FileHandle, open, realpath } from 'node:fs/promises';
import { type ErrorCode, GreenwaveError } from '../errors.js';
import { type FileLock, type LockOptions, lockFile } from '../io/file-lock.js';
import { linesOf } from '../io/lines.js';
import { writeError } from '../io/output-file.js';
import { toText } from '../scan/codec.js';
import type { Outcome } from '../scan/evaluator.js';
import { inTurn, type Journal, type ScanJournal } from '../scan/journal.js';
import { BLOCK, headOf, pairsOf, RecordIndex, recordLine, type Stretch } from './checkpoint-records.js';

export interface CheckpointOwner {
  /** The fingerprint. */
  job: string;
  /** "i/n" */
  shard?: string;
  task: string;
  backend: string;
  version: string;
}

const CHECKPOINT_FORMAT = 1;
const OPENING = '{"greenwave":"checkpoint",';
const HEADER_BYTES = 4096;
/** The most work that a power cut loses. A killed process loses nothing that was written. */
const SYNC_MILLISECONDS = 2000;
/** These blame the machine or the release, so the next run tries the point again. */
const PASSING: (ErrorCode | undefined)[] = ['WORKER_FAILED', 'OUT_OF_MEMORY', 'INTERNAL'];

function foreign(path: string, reason: string): GreenwaveError {
  return new GreenwaveError('FOREIGN_FILE', reason, { place: path, remedy: 'Name another file, or delete this one' });
}

/** Undefined where the file is empty, or its header is torn. Throws where the file is not this job's. */
async function readHeader(
  file: FileHandle,
  path: string,
  owner: CheckpointOwner,
): Promise<CheckpointOwner | undefined> {
  if (!(await file.stat()).isFile()) throw foreign(path, 'this is not a regular file');
  const { value: line } = await linesOf(file, 0, HEADER_BYTES).next();
  const text: string = line?.bytes.toString() ?? '';
  if (!line?.whole && text.length < HEADER_BYTES && OPENING.startsWith(text.slice(0, OPENING.length))) return undefined;
  if (!text.startsWith(OPENING)) throw foreign(path, 'this is not a greenwave checkpoint');
  let header: CheckpointOwner & { format: number };
  try {
    header = JSON.parse(text);
  } catch {
    throw foreign(path, 'the first line of this checkpoint is damaged');
  }
  if (header.format > CHECKPOINT_FORMAT) {
    const reason = `the checkpoint has format ${header.format}, and this release reads up to ${CHECKPOINT_FORMAT}`;
    throw new GreenwaveError('UNSUPPORTED', reason, { place: path, remedy: 'Upgrade greenwave' });
  }
  if (header.job !== owner.job)
    throw foreign(path, 'this is the checkpoint of another job, or the job or one of its input files has changed');
  if (header.shard !== owner.shard)
    throw foreign(path, `this is the checkpoint of ${header.shard ? `shard ${header.shard}` : 'the whole job'}`);
  return header;
}

export class Checkpoint implements Journal {
  readonly #path: string;
  readonly #file: FileHandle;
  readonly #lock: FileLock;
  readonly #index = new RecordIndex();
  readonly #inTurn = inTurn();
  readonly #timer = setInterval(() => this.#sync().catch(() => {}), SYNC_MILLISECONDS).unref();
  #unsynced = false;
  /** After a failed write nothing more is written, since it would be joined to a torn line. */
  #failure: GreenwaveError | undefined;

  private constructor(path: string, file: FileHandle, lock: FileLock) {
    this.#path = path;
    this.#file = file;
    this.#lock = lock;
  }

  static async open(path: string, owner: CheckpointOwner, options: LockOptions): Promise<Checkpoint> {
    let file: FileHandle | undefined;
    let checkpoint: Checkpoint | undefined;
    try {
      file = await open(path, 'a+');
      await readHeader(file, path, owner);
      checkpoint = new Checkpoint(path, file, await lockFile(await realpath(path), options));
      await checkpoint.#load(owner, options);
      return checkpoint;
    } catch (error) {
      await (checkpoint ?? file)?.close().catch(() => {});
      throw writeError(error, path);
    }
  }

  async #load(owner: CheckpointOwner, { warn, signal }: LockOptions): Promise<void> {
    // Read again, because another run may have come and gone before the lock was ours.
    const header = await readHeader(this.#file, this.#path, owner);
    if (!header) {
      await this.#file.truncate();
      return this.#append(`${JSON.stringify({ greenwave: 'checkpoint', format: CHECKPOINT_FORMAT, ...owner })}\n`);
    }
    if (header.backend !== owner.backend)
      warn(`${this.#path} was begun on the ${header.backend} back end; its results are kept`);
    let torn = false;
    for await (const line of linesOf(this.#file)) {
      if (signal?.aborted) throw new GreenwaveError('ABORTED', 'the job was aborted');
      const head = headOf(line);
      if (head) this.#index.add(head, line);
      torn = !line.whole;
    }
    if (torn) await this.#append('\n');
  }

  scan(name: string): ScanJournal {
    /** The line of each point in one block, and the content of one line. Points are asked for in order. */
    let block = { number: -1, lines: new Map<number, Stretch & { first: number }>() };
    let line = { start: -1, pairs: [] as ReturnType<typeof pairsOf> };
    const find = async (index: number, point: unknown): Promise<Outcome<unknown> | undefined> => {
      const number = Math.floor(index / BLOCK);
      if (block.number !== number) block = { number, lines: await this.#linesIn(name, number) };
      const place = block.lines.get(index);
      if (!place) return undefined;
      if (line.start !== place.start) {
        for await (const read of linesOf(this.#file, place.start, place.end))
          line = { start: place.start, pairs: pairsOf(read) };
      }
      const [stored, outcome] = line.pairs[index - place.first];
      return stored === toText(point) && !PASSING.includes(outcome.error?.code) ? outcome : undefined;
    };
    return {
      recall: (first, points) =>
        this.#inTurn(async () => {
          const outcomes = [];
          for (const [i, point] of points.entries()) outcomes.push(await find(first + i, point));
          return outcomes;
        }),
      record: (first, points, outcomes) => this.#append(recordLine(name, first, points, outcomes)),
    };
  }

  async #linesIn(scan: string, block: number): Promise<Map<number, Stretch & { first: number }>> {
    const lines = new Map<number, Stretch & { first: number }>();
    for (const { start, end } of this.#index.stretches(scan, block)) {
      for await (const line of linesOf(this.#file, start, end)) {
        const head = headOf(line);
        if (head?.scan !== scan) continue;
        const place = { start: line.offset, end: line.offset + line.bytes.length, first: head.first };
        const last = Math.min(head.first + head.count, (block + 1) * BLOCK);
        for (let index = Math.max(head.first, block * BLOCK); index < last; index++) lines.set(index, place);
      }
    }
    return lines;
  }

  async #write(work: () => Promise<void>): Promise<void> {
    if (this.#failure) throw this.#failure;
    try {
      await work();
    } catch (error) {
      this.#failure = writeError(error, this.#path);
      throw this.#failure;
    }
  }

  #append(text: string): Promise<void> {
    return this.#inTurn(async () => {
      await this.#write(() => this.#file.appendFile(text));
      this.#unsynced = true;
    });
  }

  async #sync(): Promise<void> {
    if (!this.#unsynced) return;
    this.#unsynced = false;
    await this.#write(() => this.#file.datasync());
  }

  /** It never fails: by now the results have reached the caller, or another error has. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#inTurn(async () => {
      await this.#sync().catch(() => {});
      await this.#file.close().catch(() => {});
    });
    await this.#lock.release();
  }
}
