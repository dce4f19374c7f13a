// Rungger and Sanvito: Bloch modes of the reduced lead by QZ, retried under other regularisations until the residual is small.
import { GreenwaveError, hasCode } from '../errors.js';
import { ONE, over } from '../linalg/complex.js';
import { solve, timesAdjoint } from '../linalg/dense.js';
import { generalEigen, pencilEigen, svd } from '../linalg/eigen.js';
import { add, adjoint, type Matrix, pickColumns, scaleColumns, stacked } from '../linalg/matrix.js';
import { randomMatrix } from '../numerics/random.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import { here, next } from './directions.js';
import type { LeadMethod, LeadSettings, LeadSolution } from './method.js';
import { type Reduction, reduce, spacesAt } from './reduction.js';
import { indicesIn, liftSpectrum, linearise, type Spectrum, solutionOf, type Zone, zonesOf } from './spectrum.js';
import { surfaceResidual } from './surface.js';

export interface Attempt {
  /** δ₁: singular values of K₁ below this fraction are dropped. A negative one keeps the whole cell. */
  drop: number;
  /** The size of a random addition to the effective hopping. */
  noise?: number;
  /** δ₂: its singular values are raised to this fraction. */
  floor?: number;
  /** The ordinary eigenproblem with K₁⁻¹, in place of QZ. */
  invert?: boolean;
}

const TARGET = 1e-12;
const ACCEPTABLE = 1e-7;

function schedule({ svdTolerance, invertHopping }: LeadSettings): Attempt[] {
  const drop = svdTolerance ?? 1e-15;
  const others = svdTolerance === undefined ? [{ drop: -1 }, { drop: 1e-13 }, { drop: 1e-11 }] : [];
  const conditioned = [1e-15, 1e-13, 1e-11, 1e-9].flatMap((size) => [
    { drop, noise: size },
    { drop, noise: size, floor: size },
  ]);
  return [...(invertHopping ? [{ drop, invert: true }] : []), { drop }, ...others, ...conditioned];
}

/** Eq. (50) */
function floored(hopping: Matrix, floor: number): Matrix {
  const { u, values, v } = svd(hopping);
  return timesAdjoint(
    scaleColumns(
      u,
      values.map((value) => Math.max(value, floor * values[0])),
    ),
    v,
  );
}

function conditioned(reduction: Reduction, { noise, floor }: Attempt, unit: number): Reduction {
  if (!noise) return reduction;
  const addition = randomMatrix(reduction.k0.rows, reduction.k0.rows, 7, noise * unit);
  const [k1, km1] = [add(reduction.k1, addition), add(reduction.km1, adjoint(addition))];
  return floor ? { ...reduction, k1: floored(k1, floor), km1: floored(km1, floor) } : { ...reduction, k1, km1 };
}

/** QZ is more accurate outside the unit circle, so the waves that decay forward come from the mirrored pencil (73). */
function spectrumFor(bloch: Bloch, reduction: Reduction, side: Side, invert: boolean): Spectrum {
  const mirror = side === 'forward';
  const [a, b] = linearise(facing(reduction, mirror ? 'backward' : 'forward'), bloch.unit);
  const ordinary = invert ? generalEigen(solve(b, a)) : undefined;
  const { alpha, beta, right } = ordinary
    ? { alpha: ordinary.values, beta: ordinary.values.map(() => ONE), right: ordinary.vectors }
    : pencilEigen(a, b);
  const [top, bottom, pairs] = mirror ? [beta, alpha, stacked(next(right), here(right))] : [alpha, beta, right];
  const zones = zonesOf(bloch, top, bottom);
  const vectorsIn = (zone: Zone): Matrix => pickColumns(pairs, indicesIn(zones, zone));
  const lambdas = indicesIn(zones, 'near').map((j) => over(top[j], bottom[j]));
  return liftSpectrum(bloch, reduction, lambdas, vectorsIn('near'), vectorsIn);
}

export function solveAttempt(bloch: Bloch, side: Side, attempt: Attempt): LeadSolution {
  const reduction = reduce(bloch, spacesAt(bloch, bloch.z[1] === 0 || !bloch.cell.overlap, attempt.drop), 1e4);
  const spectrum = spectrumFor(bloch, conditioned(reduction, attempt, bloch.unit), side, attempt.invert ?? false);
  return solutionOf(bloch, spectrum, side, { route: attempt.invert ? 'svd-inverse' : 'svd-qz' });
}

export const svdMethod: LeadMethod = (cell, settings) => (z) => (side) => {
  const bloch = blochAt(cell, z);
  // A tolerance of the user's own sets the accuracy that can be had.
  const slack = 10 * (settings.svdTolerance ?? 0);
  let best: { solution: LeadSolution; residual: number } | undefined;
  let failure: GreenwaveError | undefined;
  for (const [index, attempt] of schedule(settings).entries()) {
    // Noise would hide a flat band, and give an answer that depends on the seed.
    if (attempt.noise && !best && failure?.code === 'SINGULAR_LEAD') break;
    try {
      const solution = solveAttempt(bloch, side, attempt);
      const residual = surfaceResidual(facing(bloch, side), solution);
      if (index > 0) solution.fallbacks.push('retried');
      if (!best || residual < best.residual) best = { solution, residual };
      if (residual < TARGET + slack) break;
    } catch (error) {
      if (!hasCode(error, 'SINGULAR', 'SINGULAR_LEAD', 'NOT_CONVERGED')) throw error;
      failure = error;
    }
  }
  if (best && best.residual < ACCEPTABLE + slack) return best.solution;
  if (!best && failure) throw failure;
  throw new GreenwaveError('INACCURATE', `the lead's residual stays at ${best?.residual.toExponential(1)}`, {
    remedy: 'Use the lead method "auto" or "schur"',
  });
};
