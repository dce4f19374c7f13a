// Unitary steps in an orthonormal basis, by diagonal Padé approximants to the exponential.

import type { Complex } from '../../linalg/complex.js';
import { multiply, solve, timesAdjoint } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { accumulate, type Matrix, range, scale, scaleColumns, shifted } from '../../linalg/matrix.js';
import type { Order, Stepping } from './run.js';

/** exp(z) ≈ Π (r + z) / (r - z) over these r. */
const ROOTS: Record<Order, Complex[]> = {
  2: [[2, 0]],
  4: [
    [3, Math.sqrt(3)],
    [3, -Math.sqrt(3)],
  ],
  6: [
    [4.644370709252171, 0],
    [3.677814645373914, 3.508761919567443],
    [3.677814645373914, -3.508761919567443],
  ],
};

/** One time step of the columns of `states`, while H goes linearly from one matrix to the other. */
export function padeStep(
  states: Matrix,
  from: Matrix,
  to: Matrix,
  { timeStep, order, substeps, origin }: Omit<Stepping, 'tolerance'>,
): Matrix {
  const dt = timeStep / substeps;
  let y = states;
  for (const n of range(substeps)) {
    const share = (n + 0.5) / substeps;
    const minusZ = accumulate(scale(from, [0, dt * (1 - share)]), to, [0, dt * share]);
    for (const [re, im] of ROOTS[order])
      y = accumulate(scale(solve(shifted(minusZ, [re, im - dt * origin]), y), [2 * re, 2 * im]), y, -1);
  }
  return y;
}

/** exp(-i a) times the states, for a Hermitian a. */
export function rotated(states: Matrix, a: Matrix): Matrix {
  const { values, vectors } = hermitianEigen(a);
  const phases = Array.from(values, (value): Complex => [Math.cos(value), -Math.sin(value)]);
  return multiply(timesAdjoint(scaleColumns(vectors, phases), vectors), states);
}
