// Finds the files that belong together.
import { readdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { GreenwaveError } from '../errors.js';

/** What a reader needs of its caller. A name is as the user wrote it, and `resolve` makes it a path. */
export interface Files {
  resolve(name: string): string;
  warn(message: string): void;
}

/** The name of a file that another one refers to. */
export function relativeTo(name: string, other: string): string {
  return isAbsolute(other) ? other : join(dirname(name), other);
}

const plain = (name: string): string => name.normalize().replace(/\.gz$/i, '');

/** The name without `suffix` and .gz, or undefined where it ends otherwise. */
export function stemOf(name: string, suffix: RegExp): string | undefined {
  const base = plain(basename(name));
  return suffix.test(base) ? base.replace(suffix, '') : undefined;
}

/** The name of the file `wanted` in the folder of `name`, in any letter case and perhaps compressed. */
export function beside(name: string, wanted: string, files: Files): string | undefined {
  const folder = dirname(files.resolve(name));
  let entries: string[];
  try {
    entries = readdirSync(folder);
  } catch {
    // Reading the file itself says what is wrong with the folder.
    return undefined;
  }
  const alike = entries.filter((entry) => plain(entry).toLowerCase() === plain(wanted).toLowerCase());
  const exact = alike.filter((entry) => plain(entry) === plain(wanted));
  const [found, second] = (exact.length > 0 ? exact : alike).sort();
  if (second !== undefined && plain(second) !== plain(found)) {
    throw new GreenwaveError('BAD_FILE', `both ${found} and ${second} could be meant by ${wanted}`, {
      place: folder,
      remedy: 'Keep one, or give it the exact name',
    });
  }
  return found === undefined ? undefined : relativeTo(name, found);
}

export function missingFile(path: string, wanted: string, purpose: string): GreenwaveError {
  return new GreenwaveError('FILE_ACCESS', `${wanted} is needed ${purpose}, and is not beside this file`, {
    place: path,
    remedy: 'Copy it into the same folder',
  });
}
