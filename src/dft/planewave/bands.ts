// The lowest bands of a Hamiltonian, with its k-points and spins as the points of a scan.
import { errorOf, GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import type { Vector3 } from '../../model/structure.js';
import { seededUniform } from '../../numerics/random.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { type Basis, columnCount } from './basis.js';
import { reachOf } from './grid.js';
import type { KohnSham, Screening } from './model.js';

/** The bands of a Hamiltonian that no longer changes. */
export interface BandSolver {
  /** The atomic orbitals, or `known` bands, and then random columns. */
  start(basis: Basis, count: number, known?: Float64Array): Float64Array;
  basis(k: Vector3): Basis;
  /** A band that has not converged is an error. */
  solve(requests: BandRequest[], options: ScanOptions): Promise<Bands[]>;
}

export const STARTING_NOISE = 0.05;

interface BandProblem {
  shape: Int32Array;
  reach: Int32Array;
  blocks: Int32Array;
  charges: Float64Array;
  screening: Screening[];
  /** The most bands of a point. */
  bands: number;
  maxSteps: number;
}

export interface BandRequest {
  basis: Pick<Basis, 'miller' | 'real' | 'kinetic' | 'projectors'>;
  spin: number;
  start: Float64Array;
  /** Of each eigenvalue. */
  tolerances: Float64Array;
}

export interface Bands {
  values: Float64Array;
  psi: Float64Array;
  converged: boolean;
}

export const planeWaveBands: Evaluator<BandProblem, BandRequest, Bands> = {
  name: 'plane-wave-bands',
  module: import.meta.url,
  cost: ({ screening, bands }) => 1e-7 * screening[0].values.length * bands,
  memory: ({ screening, bands }) => screening[0].values.length * (100 + 20 * bands),
  prepare({ shape, reach, blocks, charges, screening, maxSteps }) {
    const box = kernels().fftBox(shape, reach);
    return {
      evaluate({ basis: { miller, real, kinetic, projectors }, spin, start, tolerances }): Bands {
        const { values: potential, couplings } = screening[spin];
        const [values, psi] = [
          new Float64Array(tolerances.length),
          new Float64Array(2 * kinetic.length * tolerances.length),
        ];
        const open = kernels().lowestBands(
          box,
          miller,
          real,
          kinetic,
          potential,
          projectors,
          blocks,
          couplings,
          charges,
          start,
          tolerances,
          maxSteps,
          psi,
          values,
        );
        return { values, psi, converged: open === 0 };
      },
      dispose: () => box.dispose(),
    };
  },
};

/** `known` and then random columns, `count` in all. `noise` is mixed into the known ones, to break their symmetry. */
export function startingBlock(
  basis: Pick<Basis, 'kinetic' | 'real'>,
  known: Float64Array,
  count: number,
  noise: number,
): Float64Array {
  const { kinetic, real } = basis;
  const [rows, given] = [2 * kinetic.length, columnCount(basis, known)];
  if (count > (real ? rows - 1 : kinetic.length)) {
    throw new GreenwaveError('BAD_ARGUMENT', `the cutoff leaves too few plane waves for ${count} bands`, {
      remedy: 'Raise the cutoff, or ask for fewer bands',
    });
  }
  const block = new Float64Array(rows * Math.max(count, given));
  block.set(known);
  const random = seededUniform(1 + given);
  // Wide enough to leave as many waves in play as there are bands.
  const width = Math.max(0.25, kinetic.slice().sort()[Math.min(kinetic.length - 1, real ? count >> 1 : count)]);
  const envelope = kinetic.map((energy) => 1 / (1 + (energy / width) ** 2));
  const unit = Math.sqrt(6 / envelope.reduce((sum, value) => sum + value * value, 0));
  for (let n = noise > 0 ? 0 : given; n < block.length / rows; n++) {
    const size = unit * (n < given ? noise : 1);
    for (let i = 0; i < rows; i++) block[n * rows + i] += size * envelope[i >> 1] * random();
    if (real) block[n * rows + 1] = 0;
  }
  return block;
}

export async function solveBands(
  model: KohnSham,
  screening: Screening[],
  requests: BandRequest[],
  maxSteps: number,
  options: ScanOptions,
): Promise<Bands[]> {
  const { blocks, charges } = model.nonlocal;
  const problem: BandProblem = {
    shape: Int32Array.from(model.smooth.shape),
    reach: reachOf(requests.map(({ basis }) => basis.miller)),
    blocks,
    charges,
    screening,
    bands: requests[0].tolerances.length,
    maxSteps,
  };
  return scanBands(planeWaveBands, problem, requests, options);
}

export async function scanBands<Problem>(
  evaluator: Evaluator<Problem, BandRequest, Bands>,
  problem: Problem,
  requests: BandRequest[],
  options: ScanOptions,
): Promise<Bands[]> {
  const points = requests.map(({ basis: { miller, real, kinetic, projectors }, ...rest }) => ({
    ...rest,
    basis: { miller, real, kinetic, projectors },
  }));
  const solved: Bands[] = [];
  // A worker gains nothing for one point.
  const workers = points.length === 1 && !options.pool ? 0 : options.workers;
  for await (const { value, error } of scan(evaluator, problem, points, { ...options, workers })) {
    if (error) throw errorOf(error);
    solved.push(value);
  }
  return solved;
}

/** Like `solveBands`, but a band that has not converged is an error. */
export async function convergedBands(
  model: KohnSham,
  screening: Screening[],
  requests: BandRequest[],
  options: ScanOptions,
): Promise<Bands[]> {
  return requireConverged(await solveBands(model, screening, requests, 400, options));
}

export function bandSolver(model: KohnSham, screening: Screening[]): BandSolver {
  return {
    basis: (k) => model.basis(k),
    start: (basis, count, known) =>
      startingBlock(basis, known ?? model.orbitals(basis), count, known ? 0 : STARTING_NOISE),
    solve: (requests, options) => convergedBands(model, screening, requests, options),
  };
}

export function requireConverged(solved: Bands[]): Bands[] {
  if (solved.every(({ converged }) => converged)) return solved;
  throw new GreenwaveError('NOT_CONVERGED', 'the eigensolver has not converged', {
    remedy: 'Ask for a few more bands, or check that no atoms are too close',
  });
}
