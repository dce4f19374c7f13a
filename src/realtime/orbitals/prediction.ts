// The next Hamiltonian from the last ones, by linear prediction. Unlike a polynomial it follows fast oscillations too.

import { range } from '../../linalg/matrix.js';
import { realZeros, symmetricEigen } from '../../linalg/real.js';
import { addScaled, innerProduct, sumOf } from '../../numerics/vectors.js';

/** The changes that predict the next one, and the steps over which their coefficients are fitted. */
const [TERMS, WINDOWS] = [6, 3];
export const HISTORY = TERMS + WINDOWS + 1;
/** Of the largest eigenvalue of the normal matrix. */
const DEPENDENT = 1e-10;

/** `history` has the newest first. */
export function predicted(history: Float64Array[]): Float64Array {
  const changes = history.slice(1).map((older, n) => addScaled(history[n].slice(), -1, older));
  const next = history[0].slice();
  const terms = changes.length - WINDOWS;
  const coefficients = terms < 2 ? [[], [1], [2, -1]][Math.min(changes.length, 2)] : fitted(changes, terms);
  for (const [n, coefficient] of coefficients.entries()) addScaled(next, coefficient, changes[n]);
  return next;
}

function fitted(changes: Float64Array[], terms: number): Float64Array {
  const lower = changes.map((a, i) => changes.slice(0, i + 1).map((b) => innerProduct(a, b)));
  const moment = (i: number, j: number): number =>
    sumOf(range(WINDOWS), (w) => lower[Math.max(i, j) + w][Math.min(i, j) + w]);
  const normal = realZeros(terms);
  for (const i of range(terms)) for (const j of range(terms)) normal.values[i + j * terms] = moment(i + 1, j + 1);
  const { values, vectors } = symmetricEigen(normal);
  const coefficients = new Float64Array(terms);
  for (const [n, value] of values.entries()) {
    const mode = vectors.values.subarray(n * terms, (n + 1) * terms);
    if (value > DEPENDENT * values[terms - 1])
      addScaled(coefficients, sumOf(mode, (x, i) => x * moment(0, i + 1)) / value, mode);
  }
  return coefficients;
}
