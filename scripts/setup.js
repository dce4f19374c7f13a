// Brings a checkout up to date: dependencies, the addon where it can be built, and dist/.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './addon.js';
import { compile } from './compile.js';
import { read, root } from './sources.js';

function dependenciesAreCurrent() {
  const { dependencies, devDependencies } = JSON.parse(read('package.json'));
  const locked = JSON.parse(read('package-lock.json')).packages;
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return (
      existsSync(join(root, manifest)) && JSON.parse(read(manifest)).version === locked[`node_modules/${name}`]?.version
    );
  });
}

if (!dependenciesAreCurrent()) {
  const install = spawnSync('npm ci --include=dev --ignore-scripts', {
    cwd: root,
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (install.status !== 0) process.exit(1);
}
buildAddon();
await compile();
