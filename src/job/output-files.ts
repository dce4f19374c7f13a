// The files that a job writes beside its results. None may replace an input, or another of them.
import { resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { OutputFile, writeWhole } from '../io/output-file.js';
import type { JobContext } from './task.js';

export class OutputFiles<Source = never> {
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

  /**
   * The path of an output, once all inputs have been resolved. Checks now that it can be written.
   * It may be the input `renewed`, which it then brings up to date.
   */
  claim(place: string, name: string, renewed?: string): string {
    const pathOf = (path: string): string => resolve(this.#outer.resolve('.'), path);
    const target = pathOf(name);
    if (this.#taken.has(target) && (renewed === undefined || pathOf(renewed) !== target))
      throw new GreenwaveError('BAD_JOB', `the job already uses the file ${name}`, {
        place,
        remedy: 'Choose another name',
      });
    this.#taken.add(target);
    new OutputFile(target).discard();
    return target;
  }

  /** Claims a file that `write` of this class will fill. */
  add(
    place: string,
    name: string | undefined,
    write: (source: Source, file: OutputFile) => void,
    renewed?: string,
  ): void {
    if (name !== undefined) this.#wanted.push({ target: this.claim(place, name, renewed), write });
  }

  write(source: Source): void {
    for (const { target, write } of this.#wanted) writeWhole(target, (file) => write(source, file));
  }
}
