// Keeps the files that a job writes away from those that it reads, and from each other.
import { resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';
import type { JobContext } from './task.js';

export interface OutputPaths extends JobContext {
  /** The path of an output, once all inputs have been resolved. It is no part of the job's digest. */
  claim(name: string, place: string): string;
}

export function withOutputPaths(outer: JobContext): OutputPaths {
  const taken = new Set<string>();
  return {
    ...outer,
    resolve(name) {
      taken.add(resolve(outer.resolve(name)));
      return outer.resolve(name);
    },
    claim(name, place) {
      const path = resolve(outer.resolve('.'), name);
      if (taken.has(path))
        throw new GreenwaveError('BAD_JOB', `the job already uses the file ${name}`, {
          place,
          remedy: 'Choose another name',
        });
      taken.add(path);
      return path;
    },
  };
}
