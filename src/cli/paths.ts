// Keeps the files that a command writes apart from each other, and from those that it reads.
import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';

/** With links followed, also for a file that does not exist yet. */
function canonical(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const full = resolve(path);
    return dirname(full) === full ? full : join(canonical(dirname(full)), basename(full));
  }
}

/** `written` maps flags to their paths, and `read` lists paths with what they are. */
export function requireDistinct(written: Record<string, string | undefined>, read: [string, string][]): void {
  const taken = new Map(read.map(([path, what]) => [canonical(path), what]));
  for (const [flag, path] of Object.entries(written)) {
    if (path === undefined) continue;
    const what = taken.get(canonical(path));
    if (what) {
      throw new GreenwaveError('BAD_ARGUMENT', `this would overwrite ${what}`, {
        place: `--${flag}`,
        remedy: 'Choose another name',
      });
    }
    taken.set(canonical(path), `the file of --${flag}`);
  }
}
