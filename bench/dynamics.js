// One time step after a kick in dzp on one core, beside GPAW in LCAO mode.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { sizeOf } from '#dist/dft/orbitals/radial-table.js';
import { root } from '../scripts/sources.js';
import { largest, rowsOf } from '../test/support/dynamics.js';
import { inFolder } from '../test/support/espresso.js';
import { methane, orbitalProblem } from '../test/support/orbitals.js';
import { timed } from './support/timed.js';

const PYTHON = '/usr/bin/python3';
/** The tolerance is the default of a spectrum from a kick. */
const [STEPS, TOLERANCE] = [100, 0.05];
/** The filter `accuracy` compares so many steps of each program with its own steps of a third the length. */
const [COMPARED, FINER] = [25, 3];
const sodium = [-1.5, 1.5].map((x) => ['Na', x, 0, 0]);
/** The box and the grid are GPAW's. `ours` gives a basis of the same size. */
const CASES = {
  na2: {
    ...{ atoms: sodium, box: [16.8, 14, 14], grid: [48, 40, 40], timeStep: 0.02, peerSteps: 10 },
    ours: { pseudopotentials: { Na: 'gth-lda-q1' } },
  },
  ch4: { atoms: methane, box: [8, 8, 8], grid: [40, 40, 40], timeStep: 0.008, peerSteps: 10, ours: {} },
};
const filters = process.argv.slice(2);
const names = filters.filter((name) => name in CASES);
const hasPeer = spawnSync(PYTHON, ['-c', 'import gpaw']).status === 0;

const gpaw = (given) =>
  inFolder({}, (folder) =>
    JSON.parse(timed(folder, PYTHON, join(root, 'bench/support/gpaw_dynamics.py'), JSON.stringify(given)).stdout),
  );

const jobOf = ({ atoms, ours }, timeStep, steps) => ({
  system: { atoms, basis: 'dzp', ...ours },
  field: { kind: 'kick', direction: 'x', strength: 1e-4 },
  timeStep,
  duration: steps * timeStep,
});

function errorOf(series) {
  const [usual, fine] = series.map((dipoles) => dipoles.map((dipole) => dipole - dipoles[0]));
  return `${((100 * largest(usual.map((dipole, n) => dipole - fine[FINER * n]))) / largest(fine)).toFixed(2)} %`;
}

/** The clock runs from the end of the first stretch. */
async function ours(given) {
  const marks = [];
  const onProgress = ({ done, total }) => total >= STEPS && done > 0 && marks.push({ done, ...process.cpuUsage() });
  const rows = await rowsOf({ ...jobOf(given, given.timeStep, STEPS), tolerance: TOLERANCE }, { onProgress });
  const [first, last] = [marks[0], marks.at(-1)];
  const seconds = (last.user + last.system - first.user - first.system) / 1e6 / (last.done - first.done);
  return { seconds, builds: rows.at(-1).builds / STEPS };
}

for (const [name, given] of Object.entries(CASES).filter(([name]) => names.length === 0 || names.includes(name))) {
  const own = await ours(given);
  const { atoms, species } = await orbitalProblem({ atoms: given.atoms, basis: 'dzp', ...given.ours });
  const orbitals = atoms.reduce((sum, atom) => sum + sizeOf(species[atom.species].shells), 0);
  const peer = hasPeer && (await gpaw(given));
  const beside = peer
    ? `GPAW ${peer.seconds.toFixed(3)} s, ${peer.orbitals} orbitals; ratio ${(own.seconds / peer.seconds).toFixed(2)}`
    : 'GPAW is not installed';
  console.log(
    `${name} ${own.seconds.toFixed(3)} s a step, ${orbitals} orbitals, ${own.builds.toFixed(2)} builds of H; ${beside}`,
  );
  if (!filters.includes('accuracy')) continue;
  const runs = [1, FINER].map((parts) => [given.timeStep / parts, COMPARED * parts]);
  const series = [];
  for (const [n, [timeStep, steps]] of runs.entries()) {
    const rows = await rowsOf({ ...jobOf(given, timeStep, steps), tolerance: n === 0 ? TOLERANCE : 1e-3 });
    series.push(rows.map(({ dipole }) => dipole[0]));
  }
  const theirs = hasPeer ? `; GPAW's by ${errorOf(await gpaw({ ...given, runs }))}` : '';
  console.log(`    the dipole errs by ${errorOf(series)} of its amplitude${theirs}`);
}
