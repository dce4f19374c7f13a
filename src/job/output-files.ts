// The files that a job writes beside its results. None may replace an input, or another of them.
import { resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { OutputFile } from '../io/output-file.js';
import type { JobContext } from './task.js';

export class OutputFiles<Source> {
  /** Notes each input that goes through it. */
  readonly context: JobContext;
  readonly #outer: JobContext;
  readonly #taken = new Set<string>();
  readonly #wanted: { target: string; write(source: Source, file: OutputFile): void }[] = [];

  constructor(outer: JobContext) {
    this.#outer = outer;
    this.context = {
      ...outer,
      resolve: (name) => {
        this.#taken.add(resolve(outer.resolve(name)));
        return outer.resolve(name);
      },
    };
  }

  /** Checks now that the file can be written. It may be the input `renewed`, which it then brings up to date. */
  add(
    place: string,
    name: string | undefined,
    write: (source: Source, file: OutputFile) => void,
    renewed?: string,
  ): void {
    if (name === undefined) return;
    const pathOf = (path: string): string => resolve(this.#outer.resolve('.'), path);
    const target = pathOf(name);
    if (this.#taken.has(target) && (renewed === undefined || pathOf(renewed) !== target))
      throw new GreenwaveError('BAD_JOB', `the job already uses the file ${name}`, {
        place,
        remedy: 'Choose another name',
      });
    this.#taken.add(target);
    new OutputFile(target).discard();
    this.#wanted.push({ target, write });
  }

  write(source: Source): void {
    for (const { target, write } of this.#wanted) {
      const file = new OutputFile(target);
      try {
        write(source, file);
        file.commit();
      } finally {
        file.discard();
      }
    }
  }
}
