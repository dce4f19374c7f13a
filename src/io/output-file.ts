// A file that appears whole or not at all.
import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fileError } from './text.js';

const BUFFER_LENGTH = 1 << 16;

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
    this.#draft = existing && !existing.isFile() ? undefined : `${this.#target}.${process.pid}.part`;
    this.#descriptor = this.#guard(() => openSync(this.#draft ?? path, 'w'));
  }

  write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= BUFFER_LENGTH) this.#flush();
  }

  commit(): void {
    this.#flush();
    const draft = this.#draft;
    if (draft) this.#guard(() => fsyncSync(this.#descriptor as number));
    this.#close();
    if (draft) this.#guard(() => renameSync(draft, this.#target));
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
      throw fileError(error, 'write', this.#path, 'Choose another path');
    }
  }
}
