// One method on one back end, as a point of a scan.
import { at, type ErrorRecord, GreenwaveError } from '../errors.js';
import { type BackendName, withBackend } from '../linalg/backend.js';
import type { Complex } from '../linalg/complex.js';
import { columnProducts, type Matrix, scaleColumns, unitColumns } from '../linalg/matrix.js';
import { phase } from '../linalg/profile.js';
import type { Evaluator } from '../scan/evaluator.js';
import { divideAndConquer, qr, qz } from './dense.js';
import { applied, largest, normOf, type Pairs, residualsOf, selected } from './pairs.js';
import type { EigenMethod, EigenProblem } from './problem.js';
import { shiftInvert } from './shift-invert.js';

export interface EigenPoint {
  method: EigenMethod;
  backend: BackendName;
}

export interface EigenResult extends EigenPoint {
  /** Numbers for an SVD and for a Hermitian problem with a positive definite overlap, and else [re, im]. */
  values: number[] | Complex[];
  /** The backward error of each value, relative to `norm`. */
  residuals: number[];
  /** The largest of `residuals`. */
  residual: number;
  /** The largest row sum of the matrix. */
  norm: number;
  /** Of the method alone. */
  seconds: number;
  /** The largest distance to the values of the first result that succeeded. Absent from that one. */
  difference?: number;
  /** Present where the overlap is singular: the infinite eigenvalues, which `values` leaves out. */
  infinite?: number;
  /** Present where the factorisation had to be this far from the shift. The values are still those nearest to it. */
  shiftMoved?: number;
  /** `vectors[j]` belongs to `values[j]`. For an SVD, the right vectors. */
  vectors?: Complex[][];
  leftVectors?: Complex[][];
  error?: undefined;
}

/** A method that failed keeps its place. */
export type FailedEigen = EigenPoint & { error: ErrorRecord } & {
  [Field in Exclude<keyof EigenResult, keyof EigenPoint | 'error'>]?: undefined;
};

/** Vectors travel and are stored as typed arrays. */
export type Solved = Omit<EigenResult, 'vectors' | 'leftVectors'> & { right?: Matrix; left?: Matrix };

const METHODS: Record<EigenMethod, (problem: EigenProblem) => Pairs> = {
  'divide-and-conquer': divideAndConquer,
  qr,
  qz,
  lanczos: (problem) => shiftInvert(problem, true),
  arnoldi: (problem) => shiftInvert(problem, false),
};

const MAX_RESIDUAL = 1e-8;

function normalised({ kind, b }: EigenProblem, right: Matrix): Matrix {
  if (kind !== 'hermitian') return unitColumns(right);
  return scaleColumns(
    right,
    columnProducts(right, applied(b, right)).map(([square]) => 1 / Math.sqrt(square)),
  );
}

function solve(problem: EigenProblem, point: EigenPoint): Solved {
  const start = performance.now();
  const all = phase(`${point.method} (${point.backend})`, () => METHODS[point.method](problem));
  const seconds = (performance.now() - start) / 1000;
  const pairs = selected(problem, all);
  if (problem.kind !== 'general') pairs.values = pairs.values.map(([re]) => [re, 0]);
  const residuals = phase('residuals', () => residualsOf(problem, pairs));
  const residual = largest(residuals);
  if (!(residual <= MAX_RESIDUAL)) {
    throw new GreenwaveError('INACCURATE', `the residual is ${residual.toExponential(1)}, above ${MAX_RESIDUAL}`, {
      remedy: 'The overlap may be nearly singular; the method "qz" does not invert it',
    });
  }
  const { values, right, left, infinite, shiftMoved } = pairs;
  return {
    ...point,
    values: problem.kind === 'general' ? values : values.map(([re]) => re),
    residuals,
    residual,
    norm: normOf(problem.a),
    seconds,
    ...(infinite ? { infinite } : {}),
    ...(shiftMoved ? { shiftMoved } : {}),
    ...(problem.vectors && { right: normalised(problem, right), left }),
  };
}

export const eigenEvaluator: Evaluator<EigenProblem, EigenPoint, Solved> = {
  name: 'eigen',
  module: import.meta.url,
  cost: ({ a }) => 5e-8 * a.rows * a.cols * Math.min(a.rows, a.cols),
  prepare: (problem) => ({
    evaluate: (point) =>
      at(`${point.method} on ${point.backend}`, () => withBackend(point.backend, () => solve(problem, point))),
  }),
};
