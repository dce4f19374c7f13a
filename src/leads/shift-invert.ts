// The spectrum from an ordinary eigenproblem, several times faster than QZ.
//
// The Cayley transform λ = w (1 + ν) / (1 - ν) is a shift to λ = -w and an inversion that keeps the equation quadratic:
// (A + B + K₀) + 2ν (A - B) + ν² (A + B - K₀) = 0, with A = w K₁ and B = K₋₁ / w. Only an n x n matrix is inverted.
import { unless } from '../errors.js';
import { abs, type Complex, conj, I, minus, ONE, over, phase, plus, stretch, times } from '../linalg/complex.js';
import { multiply, solve } from '../linalg/dense.js';
import {
  conditionNumber,
  generalEigen,
  generalEigenvalues,
  invariantSubspace,
  type Schur,
  schur,
} from '../linalg/eigen.js';
import {
  add,
  conjugate,
  diagonalOf,
  identity,
  isReal,
  type Matrix,
  maxAbs,
  pickColumns,
  range,
  scale,
  sideBySide,
  stacked,
  subtract,
  zeros,
} from '../linalg/matrix.js';
import type { Bloch, Quadratic, Side } from './bloch.js';
import { clusters, here, next } from './directions.js';
import type { Reduction } from './reduction.js';
import { liftSpectrum, type Spectrum, type Zone, zonesOf } from './spectrum.js';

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

interface Companion {
  matrix: Matrix;
  w: Complex;
  turn: Complex;
  /** λ as a numerator and a denominator. */
  ratio(mu: Complex): [Complex, Complex];
}

/** Undefined where no shift is safe. */
function companionOf(equation: Quadratic): Companion | undefined {
  const n = equation.k0.rows;
  // With a symmetric complex hopping, as in the Landau gauge, the equation is real in μ = -iν.
  const turn = isReal(equation.k1) ? ONE : I;
  for (const w of SHIFTS) {
    const row = companionRow(equation, w, turn);
    if (!row) continue;
    const ratio = (mu: Complex): [Complex, Complex] => [
      times(w, plus(ONE, times(turn, mu))),
      minus(ONE, times(turn, mu)),
    ];
    return { w, turn, ratio, matrix: stacked(sideBySide(zeros(n), identity(n)), row) };
  }
  return undefined;
}

/** The caller must test the result. It takes Schur vectors, because the eigenvectors of a wide lead are nearly dependent. */
export function shiftInvertSpectrum(bloch: Bloch, reduction: Reduction): Spectrum | undefined {
  const companion = companionOf(reduction);
  if (!companion) return undefined;
  const { matrix, w, turn, ratio } = companion;
  const form = schur(matrix);
  const ratios = diagonalOf(form.t).map(ratio);
  const zones = zonesOf(
    bloch,
    ratios.map(([alpha]) => alpha),
    ratios.map(([, beta]) => beta),
  );
  const subspace = (zone: Zone): Schur =>
    invariantSubspace(
      form,
      zones.map((own) => own === zone),
    );
  const pairsOf = (vectors: Matrix): Matrix => {
    const [phi, muPhi] = [here(vectors), next(vectors)];
    return stacked(add(phi, muPhi, stretch(turn, -1)), scale(add(phi, muPhi, turn), w));
  };
  const near = subspace('near');
  const { values, vectors } = generalEigen(near.t);
  const lambdas = values.map((mu) => over(...ratio(mu)));
  // Where the equation is real in -iν, the waves that decay either way are conjugates, and one reordering serves both.
  const paired = turn === I && isReal(matrix);
  let forward: Matrix | undefined;
  function decaying(side: Side): Matrix {
    if (!paired) return subspace(side).z;
    forward ??= subspace('forward').z;
    return side === 'forward' ? forward : conjugate(forward);
  }
  return liftSpectrum(bloch, reduction, lambdas, pairsOf(multiply(near.z, vectors)), (side) => pairsOf(decaying(side)));
}

const NEAR = 1e-4;

/** Whether the modes that nearly meet belong to different bands. At a band edge their eigenvectors are parallel. */
function areDistinctBands({ matrix, ratio }: Companion): boolean {
  const { values, vectors } = generalEigen(matrix);
  const lambdas = values.map((mu) => over(...ratio(mu)));
  const near = range(lambdas.length).filter((j) => Math.abs(abs(lambdas[j]) - 1) < NEAR);
  return clusters(near, lambdas, NEAR).every(
    (cluster) => cluster.length === 1 || conditionNumber(pickColumns(vectors, cluster)) < 100,
  );
}

/** The number of open channels at a real energy, mostly from the eigenvalues alone. Undefined near a band edge. */
export function countChannels(equation: Quadratic): number | undefined {
  const companion = companionOf(equation);
  if (!companion) return undefined;
  const lambdas = generalEigenvalues(companion.matrix).map((mu) => over(...companion.ratio(mu)));
  const near = lambdas.filter((lambda) => Math.abs(abs(lambda) - 1) < NEAR);
  if (near.length % 2 === 1 || near.some((a) => Math.abs(abs(a) - 1) > 1e-10 || Math.abs(a[1]) < NEAR))
    return undefined;
  const nearlyMeet = (distance: number): boolean => distance > 1e-12 && distance < NEAR;
  const crowded = near.some((a) => near.some((b) => nearlyMeet(abs(minus(a, b)))));
  return crowded && !areDistinctBands(companion) ? undefined : near.length / 2;
}
