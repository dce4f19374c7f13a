// The contract of a method that evolves wave functions. Each member is one file, and is listed in propagators.ts.
import type { Matrix } from '../../linalg/matrix.js';
import type { Drive } from '../drive.js';
import type { Settings, TransientProblem } from '../problem.js';

/** States on the near system. Each is exp(-iEt) times an envelope, which starts as `stationary` + `packet`. */
export interface Batch {
  energies: number[];
  /** Eigenstates of the infinite system, or zeros. */
  stationary: Matrix;
  /** What has not yet reached the leads, or zeros. */
  packet: Matrix;
  /** The occupation times the measure of each state. */
  weights: number[];
}

/** The envelopes of the watched rows, at one stop. `drive` holds the Hamiltonian of that moment. */
export type Report = (stop: number, envelopes: Matrix, rates: Matrix | undefined) => void;

export interface Propagation {
  /** The number of states that it best takes at a time. */
  batchSize: number;
  /** Reports at each of the problem's stops in turn. With an overlap it must give the rates of change too. */
  run(batch: Batch, watched: Int32Array, report: Report): void;
  dispose(): void;
}

/** Its settings are plain numbers, which go into the result. */
export interface Propagator<Numerics extends Record<string, number>> {
  defaultTolerance: number;
  settings: readonly (keyof Settings)[];
  check?(problem: TransientProblem): void;
  /** Which of the 15 nodes of a panel the finer run repeats. */
  witnesses: readonly number[];
  /** The first settings to try. */
  start(problem: TransientProblem): Numerics;
  /** Settings with at most half the error, which measure that of the given ones. */
  finer(numerics: Numerics, problem: TransientProblem): Numerics;
  /** Settings for an error that is `excess` times smaller; undefined where the user has fixed them. */
  refined(numerics: Numerics, excess: number, problem: TransientProblem): Numerics | undefined;
  prepare(problem: TransientProblem, drive: Drive, numerics: Numerics, watched: Int32Array): Propagation;
  /** For the result, where the run departs from its settings. */
  reported?(problem: TransientProblem, numerics: Numerics): Record<string, number>;
}

/** Σ weight |ψ|² on each row. */
export function occupations({ rows, cols, data }: Matrix, weights: number[]): number[] {
  const sums = new Array<number>(rows).fill(0);
  for (let j = 0, at = 0; j < cols; j++)
    for (let i = 0; i < rows; i++, at += 2) sums[i] += weights[j] * (data[at] * data[at] + data[at + 1] * data[at + 1]);
  return sums;
}
