// Levels in the Hamiltonian of a ground state, beyond those that its loop needed.
import { withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { ScanOptions } from '../../scan/scan.js';
import { convergedBands, startingBlock } from './bands.js';
import { atomicColumns } from './basis.js';
import { EMPTY_TOLERANCE, type GroundState, STARTING_NOISE } from './ground-state.js';
import type { KohnSham } from './model.js';

/** Bands above the wanted ones, which converge only roughly. They catch a state that the start had missed. */
const SPARE = 2;
/** The bases of so many k-points are in memory at once. */
const BATCH = 32;

function tolerancesFor(count: number): Float64Array {
  return new Float64Array(count + SPARE).fill(1e-3).fill(EMPTY_TOLERANCE, 0, count);
}

/** For each channel its levels, all converged, and at least one of them empty. */
export async function refinedLevels(
  model: KohnSham,
  state: GroundState,
  options: ScanOptions,
): Promise<Float64Array[]> {
  const { bands, exactEmptyBands } = model.problem;
  const full = state.occupied.occupations.some((occupations) => occupations[bands - 1] > 0.5);
  if (exactEmptyBands && !full) return state.channels.map(({ values }) => values);
  const count = bands + Number(full);
  const requests = state.channels.map(({ basis, spin, psi }) => ({
    basis,
    spin,
    start: startingBlock(basis, psi, count + SPARE, 0),
    tolerances: tolerancesFor(count),
  }));
  return (await convergedBands(model, state.screening, requests, options)).map(({ values }) => values.slice(0, count));
}

/** The lowest `count` levels, by k-point and spin. */
export async function levelsAt(
  model: KohnSham,
  { screening }: GroundState,
  ks: Vector3[],
  count: number,
  options: ScanOptions,
): Promise<Float64Array[][]> {
  const { spins } = model.problem;
  const orbitals = withBackend(options.backend, () => atomicColumns(model.problem, 'orbitals'));
  const levels: Float64Array[][] = [];
  while (levels.length < ks.length) {
    const batch = ks.slice(levels.length, levels.length + BATCH);
    const requests = withBackend(options.backend, () =>
      batch.flatMap((k) => {
        const basis = model.basis(k);
        const start = startingBlock(basis, orbitals(basis), count + SPARE, STARTING_NOISE);
        return range(spins).map((spin) => ({ basis, spin, start, tolerances: tolerancesFor(count) }));
      }),
    );
    const solved = await convergedBands(model, screening, requests, options);
    levels.push(...batch.map((_, n) => range(spins).map((spin) => solved[n * spins + spin].values.slice(0, count))));
  }
  return levels;
}
