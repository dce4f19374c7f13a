// A file that appears whole or not at all.
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { isAlive, processName } from './process-name.js';
import { fileError } from './text.js';

const BUFFER_LENGTH = 1 << 16;

/** A full disk is no fault of the input, and has a code of its own. */
export function writeError(error: unknown, path: string): GreenwaveError {
  if (error instanceof GreenwaveError) return error;
  if (!['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? ''))
    return fileError(error, 'write', path, 'Choose another path');
  return new GreenwaveError('DISK_FULL', 'cannot write it: the disk or its quota is full', {
    place: path,
    remedy: 'Free some space, and run the same command again',
    cause: error,
  });
}

/** A killed run leaves its draft behind, which may be as large as the result. */
function removeDeadDrafts(target: string): void {
  const prefix = `${basename(target)}.`;
  try {
    for (const name of readdirSync(dirname(target))) {
      if (!name.startsWith(prefix) || !name.endsWith('.part')) continue;
      if (isAlive(name.slice(prefix.length, -'.part'.length)) === false) rmSync(join(dirname(target), name));
    }
  } catch {
    // Opening the draft reports a folder that is unusable.
  }
}

export class OutputFile {
  readonly #path: string;
  readonly #target: string;
  /** Absent for a device or a pipe, which must not be replaced. */
  readonly #draft: string | undefined;
  #descriptor: number | undefined;
  #pending = '';

  /** Opens at once, so that a bad path is found before the work starts. */
  constructor(path: string) {
    this.#path = path;
    const existing = this.#guard(() => statSync(path, { throwIfNoEntry: false }));
    this.#target = existing?.isFile() ? realpathSync(path) : path;
    this.#draft = existing && !existing.isFile() ? undefined : `${this.#target}.${processName()}.part`;
    if (this.#draft) removeDeadDrafts(this.#target);
    // A rename would replace a file that its owner has made read-only.
    if (existing) this.#guard(() => accessSync(path, constants.W_OK));
    this.#descriptor = this.#guard(() => openSync(this.#draft ?? path, 'w'));
    try {
      if (existing?.isFile()) fchmodSync(this.#descriptor, existing.mode);
    } catch {
      // Not every file system keeps modes.
    }
  }

  /** False for a device or a pipe. */
  get atomic(): boolean {
    return this.#draft !== undefined;
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= BUFFER_LENGTH) this.#flush();
  }

  /** `target` must lie in the same folder. */
  commit(target: string = this.#target): void {
    this.#flush();
    const draft = this.#draft;
    if (draft) this.#guard(() => fsyncSync(this.#descriptor as number));
    this.#close();
    if (draft) this.#guard(() => renameSync(draft, target));
  }

  /** Leaves any older file as it was. Harmless after `commit`. */
  discard(): void {
    this.#close();
    if (this.#draft) rmSync(this.#draft, { force: true });
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #flush(): void {
    this.#guard(() => writeFileSync(this.#descriptor as number, this.#pending));
    this.#pending = '';
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw writeError(error, this.#path);
    }
  }
}

/** Replaces the file in one step, or leaves it as it was if `write` throws. */
export function writeWhole(path: string, write: (file: OutputFile) => void): void {
  const file = new OutputFile(path);
  try {
    write(file);
    file.commit();
  } finally {
    file.discard();
  }
}
