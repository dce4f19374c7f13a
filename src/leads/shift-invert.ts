// The spectrum from an ordinary eigenproblem, several times faster than QZ.
//
// The Cayley transform λ = w (1 + ν) / (1 - ν) is a shift to λ = -w and an inversion that keeps the equation quadratic:
// (A + B + K₀) + 2ν (A - B) + ν² (A + B - K₀) = 0, with A = w K₁ and B = K₋₁ / w. Only an n x n matrix is inverted.
import { unless } from '../errors.js';
import { abs, type Complex, conj, I, minus, ONE, phase, plus, stretch, times } from '../linalg/complex.js';
import { solve } from '../linalg/dense.js';
import { generalEigen } from '../linalg/eigen.js';
import {
  add,
  identity,
  isReal,
  type Matrix,
  maxAbs,
  scale,
  sideBySide,
  stacked,
  subtract,
  zeros,
} from '../linalg/matrix.js';
import type { Bloch, Quadratic } from './bloch.js';
import { here, next } from './directions.js';
import type { Reduction } from './reduction.js';
import { type Spectrum, spectrumOfEigenvectors } from './spectrum.js';

/** Real shifts first, because they keep a real lead real. */
const SHIFTS: Complex[] = [ONE, [-1, 0], phase(2), phase(-1)];
/** Larger entries mean that a mode lies at the shift; they would cost as many digits. */
const MAX_GROWTH = 1e3;

/** The last block row of the companion matrix for μ, where ν = turn μ. */
function companionRow({ k0, k1, km1 }: Quadratic, w: Complex, turn: Complex): Matrix | undefined {
  const [a, b] = [scale(k1, w), scale(km1, conj(w))];
  const even = add(a, b);
  const leading = scale(subtract(k0, even), times(turn, turn));
  const row = unless(['SINGULAR'], () =>
    solve(leading, sideBySide(add(even, k0), scale(subtract(a, b), stretch(turn, 2)))),
  );
  return row && maxAbs(row) < MAX_GROWTH ? row : undefined;
}

/** Undefined where no shift is safe. The caller must test the result. */
export function shiftInvertSpectrum(bloch: Bloch, reduction: Reduction): Spectrum | undefined {
  const n = reduction.k0.rows;
  // With a symmetric complex hopping, as in the Landau gauge, the equation is real in μ = -iν.
  const turn = isReal(reduction.k1) ? ONE : I;
  for (const w of SHIFTS) {
    const row = companionRow(reduction, w, turn);
    if (!row) continue;
    const { values, vectors } = generalEigen(stacked(sideBySide(zeros(n), identity(n)), row));
    const nus = values.map((mu) => times(turn, mu));
    const [phi, nuPhi] = [here(vectors), scale(next(vectors), turn)];
    const bounded = (value: Complex, nu: Complex): Complex => stretch(value, 1 / (1 + abs(nu)));
    const alpha = nus.map((nu) => bounded(times(w, plus(ONE, nu)), nu));
    const beta = nus.map((nu) => bounded(minus(ONE, nu), nu));
    return spectrumOfEigenvectors(
      bloch,
      reduction,
      alpha,
      beta,
      stacked(subtract(phi, nuPhi), scale(add(phi, nuPhi), w)),
    );
  }
  return undefined;
}
