// npm run bench -- [SUITE [FILTER ...]]: runs bench/SUITE.js, or every suite, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { filesIn, root } from './sources.js';

const suites = filesIn('bench', /^bench\/[^/]+\.js$/).map((path) => basename(path, '.js'));
const [name, ...filters] = process.argv.slice(2);
if (name && !suites.includes(name)) {
  console.error(`There is no suite "${name}". Known: ${suites.join(', ')}`);
  process.exit(2);
}
for (const suite of name ? [name] : suites) {
  console.log(`\n== ${suite}`);
  if (spawnSync(process.execPath, [`bench/${suite}.js`, ...filters], { cwd: root, stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
