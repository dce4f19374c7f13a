// Levels in the Hamiltonian of a ground state, beyond those that its loop needed.
import { withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { ScanOptions } from '../../scan/scan.js';
import { EMPTY_TOLERANCE, type LoopState } from './band-loop.js';
import type { BandSolver } from './bands.js';
import type { PlaneWaveProblem } from './problem.js';

/** Bands above the wanted ones, which converge only roughly. They catch a state that the start had missed. */
const SPARE = 2;
/** The bases of so many k-points are in memory at once. */
const BATCH = 32;

function tolerancesFor(count: number): Float64Array {
  return new Float64Array(count + SPARE).fill(1e-3).fill(EMPTY_TOLERANCE, 0, count);
}

/** For each channel its levels, all converged, and at least one of them empty. */
export async function refinedLevels(
  { bands, exactEmptyBands }: PlaneWaveProblem,
  solver: BandSolver,
  state: LoopState,
  options: ScanOptions,
): Promise<Float64Array[]> {
  const full = state.occupied.occupations.some((occupations) => occupations[bands - 1] > 0.5);
  if (exactEmptyBands && !full) return state.channels.map(({ values }) => values);
  const count = bands + Number(full);
  const requests = state.channels.map(({ basis, spin, psi }) => ({
    basis,
    spin,
    start: solver.start(basis, count + SPARE, psi),
    tolerances: tolerancesFor(count),
  }));
  return (await solver.solve(requests, options)).map(({ values }) => values.slice(0, count));
}

/** The lowest `count` levels, by k-point and spin. */
export async function levelsAt(
  { spins }: PlaneWaveProblem,
  solver: BandSolver,
  ks: Vector3[],
  count: number,
  options: ScanOptions,
): Promise<Float64Array[][]> {
  const levels: Float64Array[][] = [];
  while (levels.length < ks.length) {
    const batch = ks.slice(levels.length, levels.length + BATCH);
    const requests = withBackend(options.backend, () =>
      batch.flatMap((k) => {
        const basis = solver.basis(k);
        const start = solver.start(basis, count + SPARE);
        return range(spins).map((spin) => ({ basis, spin, start, tolerances: tolerancesFor(count) }));
      }),
    );
    const solved = await solver.solve(requests, options);
    levels.push(...batch.map((_, n) => range(spins).map((spin) => solved[n * spins + spin].values.slice(0, count))));
  }
  return levels;
}
