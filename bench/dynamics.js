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

/** The clock runs from the end of the first stretch. */
async function ours({ atoms, timeStep, ours: system }, more = {}) {
  const marks = [];
  const onProgress = ({ done, total }) => total >= STEPS && done > 0 && marks.push({ done, ...process.cpuUsage() });
  const field = { kind: 'kick', direction: 'x', strength: 1e-4 };
  const job = { system: { atoms, basis: 'dzp', ...system }, field, timeStep, duration: STEPS * timeStep };
  const rows = await rowsOf({ ...job, tolerance: TOLERANCE, ...more }, { onProgress });
  const [first, last] = [marks[0], marks.at(-1)];
  const seconds = (last.user + last.system - first.user - first.system) / 1e6 / (last.done - first.done);
  return { seconds, rows, builds: rows.at(-1).builds / STEPS };
}

for (const [name, given] of Object.entries(CASES).filter(([name]) => names.length === 0 || names.includes(name))) {
  const own = await ours(given);
  const { atoms, species } = await orbitalProblem({ atoms: given.atoms, basis: 'dzp', ...given.ours });
  const orbitals = atoms.reduce((sum, atom) => sum + sizeOf(species[atom.species].shells), 0);
  const script = join(root, 'bench/support/gpaw_dynamics.py');
  const peer =
    hasPeer &&
    (await inFolder({}, (folder) => JSON.parse(timed(folder, PYTHON, script, JSON.stringify(given)).stdout)));
  const beside = peer
    ? `GPAW ${peer.seconds.toFixed(3)} s, ${peer.orbitals} orbitals; ratio ${(own.seconds / peer.seconds).toFixed(2)}`
    : 'GPAW is not installed';
  console.log(
    `${name} ${own.seconds.toFixed(3)} s a step, ${orbitals} orbitals, ${own.builds.toFixed(2)} builds of H; ${beside}`,
  );
  // Only on request: the error of the dipole, against a run with a tight tolerance.
  if (!filters.includes('accuracy')) continue;
  const exact = await ours(given, { tolerance: 1e-3 });
  const [usual, fine] = [own, exact].map(({ rows }) => rows.map(({ dipole }) => dipole[0] - rows[0].dipole[0]));
  const error = largest(usual.map((dipole, n) => dipole - fine[n])) / largest(fine);
  console.log(`    the dipole errs by at most ${(100 * error).toFixed(2)} % of its amplitude`);
}
