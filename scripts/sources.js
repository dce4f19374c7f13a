// The source files of the kernels. Run as a program, it lists them for binding.gyp.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Paths from the root, sorted. */
export function filesIn(folder, pattern) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? filesIn(`${folder}/${entry.name}`, pattern) : `${folder}/${entry.name}`))
    .filter((path) => pattern.test(path))
    .sort();
}

export const kernelSources = () => filesIn('native', /^native\/.+\/.+\.cpp$/);
export const read = (path) => readFileSync(join(root, path), 'utf8');

export function digestOf(paths) {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(`${path}\0${read(path)}\0`);
  return hash.digest('hex');
}

export const isProgram = (url) => process.argv[1] !== undefined && realpathSync(process.argv[1]) === fileURLToPath(url);

if (isProgram(import.meta.url)) console.log(kernelSources().join('\n'));
