// Ground states on one core, beside pw.x where it is installed. Each time is the CPU time of a whole process.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RYDBERG } from '#dist/model/units.js';
import { root } from '../scripts/sources.js';
import { referencePath } from '../test/support/reference.js';
import { timed } from './support/timed.js';

const ROUNDS = 3;
const PEAK = "data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))";
const filters = process.argv.slice(2);
const names = ['si', 'ch4', 'co', 'fe'].filter((name) => filters.length === 0 || filters.includes(name));

function compare(folder, name, hasPeer) {
  writeFileSync(join(folder, 'job.json'), JSON.stringify({ task: 'ground-state', system: { file: `${name}.scf.in` } }));
  const [ours, theirs] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(
      timed(
        folder,
        process.execPath,
        '--import',
        PEAK,
        join(root, 'bin/greenwave.js'),
        'run',
        'job.json',
        '--json',
        '--workers',
        '0',
      ),
    );
    if (hasPeer) theirs.push(timed(folder, 'pw.x', '-in', `${name}.scf.in`));
  }
  const best = (runs) => Math.min(...runs.map(({ seconds }) => seconds));
  const { backend, results } = JSON.parse(ours[0].stdout);
  const megabytes = Number(/peak (\d+)/.exec(ours[0].stderr)[1]) / 1024;
  const line = `${name.padEnd(4)} ${backend} ${best(ours).toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
  if (!hasPeer) return `${line}; pw.x is not installed`;
  const gap = results[0].totalEnergy / RYDBERG - Number(/^!.*= *(\S+) Ry/m.exec(theirs[0].stdout)[1]);
  return `${line}; pw.x ${best(theirs).toFixed(2)} s; ratio ${(best(ours) / best(theirs)).toFixed(2)}; energies differ by ${gap.toExponential(0)} Ry`;
}

if (existsSync(referencePath('espresso'))) {
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  try {
    cpSync(referencePath('espresso'), folder, { recursive: true });
    const hasPeer = spawnSync('bash', ['-c', 'command -v pw.x']).status === 0;
    for (const name of names) console.log(compare(folder, name, hasPeer));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
} else {
  console.log('skipped: the reference inputs are absent');
}
