// Runs of the task dynamics, the pieces of its engine, and the poles of a signal.
import { runJob } from 'greenwave';
import { stationary } from '#dist/job/orbital-propagation.js';
import { withOrbitalState } from '#dist/job/orbital-system.js';
import { adjointTimes, solve } from '#dist/linalg/dense.js';
import { generalEigenvalues, svd } from '#dist/linalg/eigen.js';
import { block, entry, tabulate } from '#dist/linalg/matrix.js';
import { HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { filledOrbitals } from '#dist/realtime/orbitals/run.js';
import { orbitalProblem } from './orbitals.js';

/** The results of a job, by default of dynamics. A failed one is thrown. */
export async function rowsOf(job, options = {}) {
  const { results } = await runJob({ task: 'dynamics', ...job }, { workers: 0, onWarning() {}, ...options });
  const { error } = results.at(-1);
  if (error) throw Object.assign(new Error(error.message), error);
  return results;
}

/** Calls `work` with the model, the ground state and its filled channels, on the back end. */
export async function withChannels(system, backend, work) {
  const problem = stationary(await orbitalProblem(system));
  return withOrbitalState(problem, { backend }, ({ model, state, on }) =>
    on(() => work({ problem, model, state, channels: filledOrbitals(problem, state) })),
  );
}

export const largest = (list) => list.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
export const bondOf = ({ positions: [a, b] }) => Math.hypot(...a.map((x, n) => x - b[n]));
export const dimer = (first, second, bond) => [
  [first, 0, 0, 0],
  [second, 0, 0, bond],
];

/** The times and values of the maxima of a smooth series, each from a parabola. */
export function maximaOf(times, values) {
  return values.flatMap((y, n) => {
    const [before, after] = [values[n - 1], values[n + 1]];
    if (!(y > before && y >= after)) return [];
    const shift = (before - after) / (2 * (before - 2 * y + after));
    return [{ time: times[n] + shift * (times[n + 1] - times[n]), value: y - (shift * (before - after)) / 4 }];
  });
}

/** The terms size cos(ωt + φ) of a series, by the matrix pencil, less those that fit noise. `timeStep` is in fs, and the energies in eV. */
export function polesOf(series, timeStep, noise = 1e-6) {
  const rows = series.length >> 1;
  const { u, values } = svd(tabulate(rows, series.length - rows, (i, j) => series[i + j]));
  const rank = Math.min(rows >> 1, values.filter((value) => value > noise * values[0]).length);
  const leastSquares = (a, b) => solve(adjointTimes(a, a), adjointTimes(a, b));
  const roots = generalEigenvalues(leastSquares(block(u, 0, rows - 1, 0, rank), block(u, 1, rows - 1, 0, rank)));
  const polar = roots.map(([re, im]) => [Math.hypot(re, im), Math.atan2(im, re)]);
  const wave = (n, p) => {
    const [modulus, angle] = polar[p];
    const size = modulus ** (modulus > 1.01 ? n - series.length : n);
    return [size * Math.cos(n * angle), size * Math.sin(n * angle)];
  };
  const sizes = leastSquares(
    tabulate(series.length, rank, wave),
    tabulate(series.length, 1, (n) => series[n]),
  );
  return polar
    .map(([modulus, angle], p) => ({
      steady: Math.abs(Math.log(modulus)) * series.length < 1,
      energy: (angle * HARTREE * TIME_UNIT) / timeStep,
      size: (Math.abs(angle) > 1e-9 ? 2 : 1) * Math.hypot(...entry(sizes, p, 0)),
    }))
    .filter(({ energy, steady }) => steady && energy >= 0)
    .sort((a, b) => a.energy - b.energy);
}

export const boronNitride = {
  atoms: [
    ['B', 0, 2.504 / Math.sqrt(3), 5],
    ['N', 1.252, 1.252 / Math.sqrt(3), 5],
  ],
  cell: [
    [2.504, 0, 0],
    [-1.252, 1.252 * Math.sqrt(3), 0],
    [0, 0, 10],
  ],
};

/** For validation cards. */
export const slow = (name, run, skip) => ({
  name,
  slow: true,
  skip,
  run: (expect, backend) => run(expect, { backend }),
});
