import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { referencePath } from './reference.js';
import { difference } from './validation.js';

export { greenwave, node } from './processes.js';

/** Numbers or nested lists agree within an absolute tolerance. */
export function near(t, obtained, expected, tolerance, label = '') {
  const gap = difference(obtained, expected);
  t.true(
    gap <= tolerance,
    gap <= tolerance
      ? ''
      : `${label} off by ${gap}: ${JSON.stringify(obtained)?.slice(0, 300)} for ${JSON.stringify(expected).slice(0, 300)}`,
  );
}

/** `test`, or `test.skip` where the reference files are absent. */
export const referenceTest = existsSync(referencePath('files')) ? test : test.skip;

/** A folder that goes when the test ends, with the given files in it. Objects are written as JSON. */
export function scratch(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  return (name = '') => join(folder, name);
}
