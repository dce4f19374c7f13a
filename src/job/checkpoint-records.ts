// The records of a checkpoint, and where to find them again. Each is one line:
//   ["CHECKSUM","SCAN",FIRST,COUNT,[[point,outcome],...]]
import { createHash } from 'node:crypto';
import type { Line } from '../io/lines.js';
import { decode, toText } from '../scan/codec.js';
import type { Outcome } from '../scan/evaluator.js';

export interface RecordHead {
  scan: string;
  first: number;
  count: number;
}

export interface Stretch {
  start: number;
  end: number;
}

/** Points to a block of the index. */
export const BLOCK = 1024;
/** Records this close share a stretch. */
const GAP_BYTES = 1 << 20;
/** The length of `["CHECKSUM",`. The checksum covers all that follows. */
const PREFIX = 20;

const checksum = (body: string | Buffer): string => createHash('sha256').update(body).digest('hex').slice(0, 16);

export function recordLine(scan: string, first: number, points: unknown[], outcomes: Outcome<unknown>[]): string {
  const pairs = toText(points.map((point, i) => [point, outcomes[i]]));
  const body = `${JSON.stringify(scan)},${first},${points.length},${pairs}]`;
  return `["${checksum(body)}",${body}\n`;
}

/** Undefined for a line that is torn or damaged. */
export function headOf({ bytes }: Line): RecordHead | undefined {
  const [, sum, scan, first, count] = /^\["(\w{16})","([^"]*)",(\d+),(\d+),/.exec(bytes.toString('utf8', 0, 400)) ?? [];
  return sum === checksum(bytes.subarray(PREFIX)) ? { scan, first: Number(first), count: Number(count) } : undefined;
}

/** Each point as the codec's text, with its outcome. */
export function pairsOf({ bytes }: Line): [string, Outcome<unknown>][] {
  const pairs: [unknown, unknown][] = JSON.parse(bytes.toString())[4];
  return pairs.map(([point, outcome]) => [JSON.stringify(point), decode(outcome) as Outcome<unknown>]);
}

/** The stretches of the file that hold each block of points. A million points take about a thousand entries. */
export class RecordIndex {
  readonly #blocks = new Map<string, Stretch[]>();

  add({ scan, first, count }: RecordHead, { offset, bytes }: Line): void {
    const end = offset + bytes.length;
    for (let block = Math.floor(first / BLOCK); block * BLOCK < first + count; block++) {
      const stretches = this.stretches(scan, block);
      const last = stretches.at(-1);
      if (last && offset - last.end < GAP_BYTES) last.end = end;
      else stretches.push({ start: offset, end });
      this.#blocks.set(`${scan} ${block}`, stretches);
    }
  }

  stretches(scan: string, block: number): Stretch[] {
    return this.#blocks.get(`${scan} ${block}`) ?? [];
  }
}
