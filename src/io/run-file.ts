// A stored run, as text. Its first line is JSON with the kind and the format, and the second the header in the JSON of
// the scan's codec. Each further line is one record: [re, im] of each pair, little-endian and in base64. The lines are
// equally long, so that a block of pairs is read without the others.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { GreenwaveError } from '../errors.js';
import { type RealMatrix, realZeros } from '../linalg/real.js';
import { type Run, type RunHeader, recordCount } from '../realtime/analysis/run.js';
import { fromText, toText } from '../scan/codec.js';
import { version } from '../version.js';
import { badFile, fileError } from './text.js';

const START = '{"kind":"greenwave run","format":';
/** Format 2 adds the drive `static`, and is otherwise format 1. */
const FORMAT = 2;

export const runHeaderText = (header: RunHeader): string =>
  `${START}${FORMAT},"version":"${version}"}\n${toText(header)}\n`;

export const recordText = ({ buffer, byteOffset, byteLength }: Float64Array): string =>
  `${Buffer.from(buffer, byteOffset, byteLength).toString('base64')}\n`;

const lettersOf = (pairs: number): number => 4 * Math.ceil((16 * pairs) / 3);

function withFile<T>(path: string, work: (read: (from: number, length: number) => Buffer, size: number) => T): T {
  let descriptor: number | undefined;
  try {
    const opened = openSync(path, 'r');
    descriptor = opened;
    const read = (from: number, length: number): Buffer => {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(opened, bytes, 0, length, from));
    };
    return work(read, fstatSync(opened).size);
  } catch (error) {
    throw error instanceof GreenwaveError ? error : fileError(error, 'read', path, 'Check the path');
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Undefined for a file of another kind. */
export function openRun(path: string): Run | undefined {
  const damaged = (): GreenwaveError =>
    badFile(path, undefined, 'this is not a whole stored run', 'Copy it again unchanged, or write it again');
  return withFile(path, (read, size) => {
    const first = read(0, 200).toString('latin1');
    if (!first.startsWith(START)) return undefined;
    const format = Number.parseInt(first.slice(START.length), 10);
    if (format > FORMAT)
      throw new GreenwaveError('UNSUPPORTED', `the file has format ${format}, and this release reads ${FORMAT}`, {
        place: path,
        remedy: 'Upgrade greenwave',
      });
    const from = first.indexOf('\n') + 1;
    let text = read(from, 1 << 16);
    while (!text.includes('\n') && from + text.length < size) text = read(from, 4 * text.length);
    const end = text.indexOf('\n');
    // A transfer as text may have given each line a carriage return.
    const ending = text[end - 1] === 13 ? 2 : 1;
    let [header, width, rows]: [RunHeader | undefined, number, number] = [undefined, 0, 0];
    try {
      header = fromText(text.toString('utf8', 0, end)) as RunHeader;
      [width, rows] = [lettersOf(header.from.length) + ending, recordCount(header)];
    } catch {
      throw damaged();
    }
    const start = from + end + 1;
    if (size !== start + rows * width) throw damaged();
    const readBlock = (pair: number, count: number): [RealMatrix, RealMatrix] =>
      withFile(path, (bytesAt) => {
        const [re, im] = [realZeros(rows, count), realZeros(rows, count)];
        for (let row = 0; row < rows; row++) {
          const bytes = Buffer.from(
            bytesAt(start + row * width + lettersOf(pair), lettersOf(count)).toString('latin1'),
            'base64',
          );
          if (bytes.length < 16 * count) throw damaged();
          for (let n = 0; n < count; n++) {
            re.values[row + n * rows] = bytes.readDoubleLE(16 * n);
            im.values[row + n * rows] = bytes.readDoubleLE(16 * n + 8);
          }
        }
        if (![re, im].every(({ values }) => values.every(Number.isFinite))) throw damaged();
        return [re, im];
      });
    return { ...header, read: readBlock };
  });
}
