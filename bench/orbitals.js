// Ground states with forces in dzp on one core, beside GPAW in LCAO mode; and how the building of H grows with size.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../scripts/sources.js';
import { inFolder } from '../test/support/espresso.js';
import { benzene, methane, silicon } from '../test/support/orbitals.js';
import { timed } from './support/timed.js';

const PYTHON = '/usr/bin/python3';
/** In Å: GPAW's default, and spacings at which each program's forces have converged. */
const [PEER_SPACING, PEER_FINE, FINE] = [0.2, 0.12, 0.075];
const SYSTEMS = {
  ch4: { system: { atoms: methane }, rounds: 3 },
  benzene: { system: { atoms: benzene }, rounds: 2 },
  silicon: { system: { ...silicon, kpoints: { mesh: [4, 4, 4] } }, rounds: 1 },
};
const filters = process.argv.slice(2);
const chosen = (name) => filters.length === 0 || filters.includes(name);
const hasPeer = spawnSync(PYTHON, ['-c', 'import gpaw']).status === 0;

function ours(system, spacing) {
  const job = { task: 'ground-state', system: { ...system, basis: 'dzp', mesh: { spacing } } };
  return inFolder({ 'job.json': JSON.stringify(job) }, (folder) => {
    const command = [join(root, 'bin/greenwave.js'), 'run', 'job.json', '--json', '--workers', '0'];
    const { seconds, stdout } = timed(folder, process.execPath, ...command);
    return { seconds, ...JSON.parse(stdout).results[0] };
  });
}

function theirs(system, spacing = PEER_SPACING) {
  const { seconds, stdout } = timed(root, PYTHON, 'bench/support/gpaw_peer.py', JSON.stringify(system), `${spacing}`);
  return { seconds, ...JSON.parse(stdout) };
}

const describe = (name, { seconds, orbitals, gap }) =>
  `${name} ${seconds.toFixed(2)} s, ${orbitals} orbitals, gap ${gap.toFixed(2)} eV`;
const fastest = (runs) => runs.reduce((best, run) => (run.seconds < best.seconds ? run : best));

for (const [name, { system, rounds }] of Object.entries(SYSTEMS).filter(([name]) => chosen(name))) {
  const [own, peer] = [[], []];
  for (let round = 0; round < rounds; round++) {
    own.push(await ours(system));
    if (hasPeer) peer.push(theirs(system));
  }
  const ratio = () => (fastest(own).seconds / fastest(peer).seconds).toFixed(2);
  const beside = hasPeer ? `${describe('GPAW', fastest(peer))}; ratio ${ratio()}` : 'GPAW is not installed';
  console.log(`${describe(name.padEnd(8), fastest(own))}; ${beside}`);
}

// Only on request, since the fine meshes take minutes.
for (const [name, { system }] of filters.includes('accuracy') ? Object.entries(SYSTEMS) : []) {
  const [[label, x, y, z], ...others] = system.atoms;
  const atoms = [[label, x + 0.03, y + 0.02, z], ...others];
  // The error does not come from the k-points, and GPAW's time does.
  const moved = { ...system, atoms, ...(system.kpoints && { kpoints: { mesh: [2, 2, 2] } }) };
  const error = (usual, fine) => {
    const gaps = usual.forces.flat().map((force, n) => Math.abs(force - fine.forces.flat()[n]));
    return `${Math.max(...gaps).toFixed(4)} eV/Å`;
  };
  const peer = hasPeer ? `; GPAW ${error(theirs(moved), theirs(moved, PEER_FINE))}` : '';
  console.log(
    `${name.padEnd(8)} the mesh's error in a force: ${error(await ours(moved), await ours(moved, FINE))}${peer}`,
  );
}

if (chosen('water')) {
  const [small, large] = ['1,2,5', '4,5,5'].map((counts) => {
    const run = JSON.parse(timed(root, process.execPath, 'bench/support/water-box.js', counts).stdout);
    console.log(`H of ${run.molecules} water molecules: ${run.seconds.toFixed(2)} s, ${run.megabytes.toFixed(0)} MB`);
    return run;
  });
  const ratio = (name) => (large[name] / small[name]).toFixed(1);
  console.log(
    `ten times the molecules take ${ratio('seconds')} times the time and ${ratio('megabytes')} times the memory`,
  );
}
