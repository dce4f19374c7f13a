// Compiles src/ into dist/. Arguments go to tsc.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeKernelTypes } from './kernel-types.js';
import { filesIn, isProgram, root } from './sources.js';

export async function compile(args = []) {
  writeKernelTypes();
  const tsc = spawnSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), ...args], {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
  if (tsc.status !== 0) process.exit(1);
  if (args.includes('--noEmit')) return;
  // Output whose source is gone would otherwise be packed.
  for (const path of filesIn('dist', /\.(js|d\.ts)$/)) {
    if (!existsSync(join(root, path.replace(/^dist/, 'src').replace(/\.(js|d\.ts)$/, '.ts')))) rmSync(join(root, path));
  }
  // Not a static import: setup.js loads this file before the dependencies are installed.
  await (await import('./bundle.js')).bundle();
  const { jobSchema } = await import('../dist/job/json-schema.js');
  writeFileSync(join(root, 'dist/job.schema.json'), JSON.stringify(await jobSchema()));
}

if (isProgram(import.meta.url)) await compile(process.argv.slice(2));
