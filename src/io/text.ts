// The one place where bytes become text.
import { readFileSync } from 'node:fs';
import { GreenwaveError, messageOf } from '../errors.js';

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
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

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError(error, 'read', path, 'Check the path; in a job it counts from the folder of the job file');
  }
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
  return text.replace(/\r\n?/g, '\n');
}

export function readText(path: string): string {
  return decodeText(readBytes(path));
}
