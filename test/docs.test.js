// Runs each `js` block of the manual that states its output, as `console.log(...); // output`.
import { join } from 'node:path';
import test from 'ava';
import { filesIn, read, root } from '../scripts/sources.js';
import { node } from './support/helpers.js';

for (const page of ['README.md', ...filesIn('docs', /\.md$/)]) {
  [...read(page).matchAll(/^```js\n(.*?)^```/gms)].forEach(([, code], index) => {
    const stated = [...code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm)].map((match) => match[1]);
    if (stated.length === 0) return;
    test.serial(`${page}, block ${index + 1}`, async (t) => {
      const { status, stdout, stderr } = await node(['--input-type=module', '--eval', code], {
        cwd: join(root, 'examples'),
      });
      t.is(status, 0, stderr);
      t.deepEqual(stdout.trimEnd().split('\n'), stated);
    });
  });
}
