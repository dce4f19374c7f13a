// A new folder must take its place among the layers, in the manual and for the linter.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { read, root } from '../scripts/sources.js';

test('the linter bars each folder from all that the manual lists below it', (t) => {
  const [, table] = /## Layers(.*?)## Contracts/s.exec(read('docs/architecture.md'));
  const layers = [...table.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name);
  const folders = readdirSync(join(root, 'src')).filter((name) => !name.includes('.'));
  t.deepEqual(layers.toSorted(), folders.sort());
  const { overrides } = JSON.parse(read('biome.json'));
  for (const [n, layer] of layers.slice(0, -1).entries()) {
    const { linter } = overrides.find(({ includes }) => includes.includes(`src/${layer}/**`));
    const [{ group }] = linter.rules.style.noRestrictedImports.options.patterns;
    t.deepEqual(
      group.filter((pattern) => !pattern.startsWith('node:')),
      layers.slice(n + 1).map((name) => `**/${name}/**`),
      layer,
    );
  }
});
