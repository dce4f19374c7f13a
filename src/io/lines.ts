// Reads the lines of a file of any size.
import type { FileHandle } from 'node:fs/promises';

export interface Line {
  /** Of its first byte. */
  offset: number;
  /** Without the newline. */
  bytes: Buffer;
  /** False for a last line that has no newline. */
  whole: boolean;
}

const CHUNK_BYTES = 1 << 16;

export async function* linesOf(file: FileHandle, start = 0, end = Number.POSITIVE_INFINITY): AsyncGenerator<Line> {
  let offset = start;
  let parts: Buffer[] = [];
  for (let position = start; position < end; ) {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
    const chunk = buffer.subarray(0, (await file.read(buffer, 0, buffer.length, position)).bytesRead);
    if (chunk.length === 0) break;
    let from = 0;
    for (let to = chunk.indexOf(10); to >= 0; to = chunk.indexOf(10, from)) {
      const last = chunk.subarray(from, to);
      yield { offset, bytes: parts.length === 0 ? last : Buffer.concat([...parts, last]), whole: true };
      parts = [];
      from = to + 1;
      offset = position + from;
    }
    if (from < chunk.length) parts.push(chunk.subarray(from));
    position += chunk.length;
  }
  if (parts.length > 0) yield { offset, bytes: Buffer.concat(parts), whole: false };
}
