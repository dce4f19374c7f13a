// Whole processes on one core, ours and those of Quantum ESPRESSO, in a copy of the reference inputs.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/sources.js';
import { referencePath } from '../../test/support/reference.js';
import { timed } from './timed.js';

const PEAK = "data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))";

export const isInstalled = (program) => spawnSync('bash', ['-c', `command -v ${program}`]).status === 0;

export function timedJob(folder, job) {
  writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
  const command = [join(root, 'bin/greenwave.js'), 'run', 'job.json', '--json', '--workers', '0'];
  const { seconds, stdout, stderr } = timed(folder, process.execPath, '--import', PEAK, ...command);
  return { seconds, megabytes: Number(/peak (\d+)/.exec(stderr)[1]) / 1024, ...JSON.parse(stdout) };
}

/** Prints `compare(folder, name)` for the names on the command line, or else for all. */
export function compareAll(names, compare) {
  if (!existsSync(referencePath('espresso'))) return console.log('skipped: the reference inputs are absent');
  const filters = process.argv.slice(2);
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  try {
    cpSync(referencePath('espresso'), folder, { recursive: true });
    for (const name of names) if (filters.length === 0 || filters.includes(name)) console.log(compare(folder, name));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
