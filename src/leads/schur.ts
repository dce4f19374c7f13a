// Thorgilsson and Erlingsson: one generalised Schur form and a reordering. It needs no eigenvector of a decaying wave,
// which makes it the most robust method.
import { unless } from '../errors.js';
import { abs, type Complex, I, minus, over, times } from '../linalg/complex.js';
import { multiply, solve } from '../linalg/dense.js';
import { generalEigen, hermitianEigenvalues, type PencilSchur, pencilSchur, reorderSchur } from '../linalg/eigen.js';
import { block, columnProducts, diagonalOf, type Matrix, spectralPart } from '../linalg/matrix.js';
import { type Bloch, blochAt, type Side } from './bloch.js';
import { next, sortByDirection } from './directions.js';
import type { LeadMethod, LeadSolution, Waves } from './method.js';
import { linearise, type Spectrum, solutionOf, wavesOf, type Zone, zonesOf } from './spectrum.js';
import { selfEnergyOf } from './surface.js';

export interface SchurSpectrum extends Spectrum {
  form: PencilSchur;
  zones: Zone[];
}

function leadingVectors(form: PencilSchur, selected: boolean[]): Matrix {
  const { z } = reorderSchur(form, selected);
  return block(z, 0, z.rows, 0, selected.filter(Boolean).length);
}

export function schurSpectrum(bloch: Bloch, withQ: boolean): SchurSpectrum {
  const form = pencilSchur(...linearise(bloch, bloch.unit), withQ);
  const zones = zonesOf(bloch, diagonalOf(form.t), diagonalOf(form.s));
  const isNear = zones.map((zone) => zone === 'near');
  const count = isNear.filter(Boolean).length;
  const front = count === 0 ? form : reorderSchur(form, isNear);
  const { values, vectors } = generalEigen(
    solve(block(front.s, 0, count, 0, count), block(front.t, 0, count, 0, count)),
  );
  return {
    form,
    zones,
    reducedSize: bloch.k0.rows,
    near: sortByDirection(bloch, values, multiply(block(front.z, 0, front.z.rows, 0, count), vectors)),
    decaying: (side) =>
      wavesOf(
        bloch,
        leadingVectors(
          form,
          zones.map((zone) => zone === side),
        ),
        side,
      ),
  };
}

/** The paper's Eqs. (32) and (40), unguarded: keep an eigenvalue on the circle if the diagonal of δT moves it inwards. */
function diagonalRule({ form, zones }: SchurSpectrum, side: Side): boolean[] {
  const diagonal = diagonalOf(form.t);
  const shifts = columnProducts(next(form.q), next(form.z));
  return zones.map(
    (zone, j) =>
      (zone === 'near' ? (over(times(I, shifts[j]), diagonal[j])[0] < 0 ? 'forward' : 'backward') : zone) === side,
  );
}

function anyCoincide(lambdas: Complex[]): boolean {
  return lambdas.some((a, i) => lambdas.some((b, j) => j < i && abs(minus(a, b)) < 1e-3));
}

/** The rule is a heuristic and can keep the wrong waves at a tiny residual. These three tests catch that. */
function guardedRule(bloch: Bloch, spectrum: SchurSpectrum, side: Side): Waves | undefined {
  const kept = diagonalRule(spectrum, side);
  if (kept.filter(Boolean).length !== bloch.k0.rows) return undefined;
  if (spectrum.near.some((mode) => !mode.open) || anyCoincide(spectrum.near.map((mode) => mode.lambda)))
    return undefined;
  const basis = wavesOf(bloch, leadingVectors(spectrum.form, kept), side);
  const sigma = unless(['SINGULAR'], () => selfEnergyOf(basis));
  return sigma && hermitianEigenvalues(spectralPart(sigma))[0] > -1e-11 * bloch.unit ? basis : undefined;
}

export function exactSchur(bloch: Bloch, spectrum: Spectrum, side: Side): LeadSolution {
  return solutionOf(bloch, spectrum, side, { route: 'schur-exact' });
}

export const schurMethod: LeadMethod = (cell) => (z) => {
  const bloch = blochAt(cell, z);
  // With an overlap η changes both matrices of the pencil, and the rule does not apply.
  const ruleApplies = z[1] === 0 && !cell.overlap;
  const spectrum = schurSpectrum(bloch, ruleApplies);
  return (side) => {
    if (!ruleApplies || spectrum.near.length === 0) return exactSchur(bloch, spectrum, side);
    const basis = guardedRule(bloch, spectrum, side);
    if (basis) return solutionOf(bloch, spectrum, side, { route: 'schur-diagonal-rule', basis });
    return { ...exactSchur(bloch, spectrum, side), fallbacks: ['exact-selection'] };
  };
};
