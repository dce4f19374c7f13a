// The one place where bytes become text.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { GreenwaveError, messageOf } from '../errors.js';

/** Of a file, unpacked. Node reads no more at once. */
const MAX_BYTES = 2 ** 31 - 1;
/** Of a file that is held as one string. */
const MAX_TEXT_BYTES = 500_000_000;

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ERR_FS_FILE_TOO_LARGE: 'it exceeds the limit of 2 GiB',
};

export function fileError(
  error: unknown,
  verb: 'read' | 'write',
  path: string,
  remedy = 'Check the path',
): GreenwaveError {
  const reason = SYSTEM_REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new GreenwaveError('FILE_ACCESS', `cannot ${verb} it: ${reason}`, { place: path, remedy, cause: error });
}

/** `line` counts from 1, as editors do. */
export function badFile(path: string, line: number | undefined, reason: string, remedy?: string): GreenwaveError {
  return new GreenwaveError('BAD_FILE', reason, { place: line === undefined ? path : `${path}:${line}`, remedy });
}

function unpacked(bytes: Buffer, path: string): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  // Loaded here, because it would slow every import of the package.
  const { gunzipSync }: typeof import('node:zlib') = createRequire(import.meta.url)('node:zlib');
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    if (error instanceof RangeError) throw badFile(path, undefined, 'unpacked, it exceeds the limit of 2 GiB');
    const reason = `its gzip data, which end at byte ${bytes.length}, are damaged (${messageOf(error)})`;
    throw badFile(path, undefined, reason, 'It may be truncated; copy it again');
  }
}

/** The content of a file, unpacked if it is gzip. */
export function readBytes(path: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(error, 'read', path, 'Check the path; in a job it counts from the folder of the job file');
  }
  return unpacked(bytes, path);
}

function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Lines end in \n. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n');
}

function requireTextSize(bytes: Buffer, path: string): Buffer {
  if (bytes.length <= MAX_TEXT_BYTES) return bytes;
  throw badFile(path, undefined, `${bytes.length} bytes exceed the limit of ${MAX_TEXT_BYTES} for this kind of file`);
}

/** The same text with one byte for each ASCII character, and no byte-order mark. */
export function narrowBytes(bytes: Buffer, path: string): Buffer {
  if (encodingOf(bytes) !== 'utf-8') return Buffer.from(decodeText(requireTextSize(bytes, path)));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

export function readText(path: string): string {
  return decodeText(requireTextSize(readBytes(path), path));
}
