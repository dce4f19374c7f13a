// How soon a disturbance can be where. Rows that it cannot have reached need no time steps.
import { adjoint, type Matrix, range } from '../../linalg/matrix.js';
import { forEachEntry, toSparse } from '../../linalg/sparse.js';
import type { Cell } from '../../model/cell.js';
import { hopsFrom, type NearSystem, speedLimit } from '../near-system.js';

function largestRowSum(matrix: Matrix): number {
  const sums = new Float64Array(matrix.rows);
  forEachEntry(toSparse(matrix), (row, _, re, im) => {
    sums[row] += Math.hypot(re, im);
  });
  return sums.reduce((most, sum) => Math.max(most, sum));
}

/** At least 2 |H₁|, which no signal in the lead exceeds. */
export function signalSpeed({ h1 }: Cell): number {
  return 2 * Math.sqrt(largestRowSum(h1) * largestRowSum(adjoint(h1)));
}

/** For each lead, the least time that a signal takes between its first cell and `rows`. */
export function delays(near: NearSystem, rows: ArrayLike<number>): number[] {
  const hops = hopsFrom(near, rows);
  const limit = speedLimit(near);
  return near.system.leads.map(({ cell }, lead) => {
    const nearest = hops.subarray(near.offsets[lead], near.offsets[lead + 1]).reduce((a, b) => Math.min(a, b));
    return nearest / Math.max(limit, signalSpeed(cell));
  });
}

/**
 * The cells of a lead beyond which an amplitude stays below exp(-digits), by the bound of Combes and Thomas:
 * exp(v t sinh κ - κ n) at any κ.
 */
export function cellsReached(speed: number, time: number, delay: number, digits: number): number {
  const bounds = range(40)
    .map((i) => 0.02 * 1.2 ** i)
    .map((kappa) => (speed * time * Math.sinh(kappa) + digits) / kappa);
  return Math.max(0, Math.ceil(Math.min(...bounds) - speed * Math.min(delay, Number.MAX_SAFE_INTEGER)));
}
