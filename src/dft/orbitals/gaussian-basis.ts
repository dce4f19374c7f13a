// Contracted spherical Gaussians as a basis.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { realZeros, symmetricEigen } from '../../linalg/real.js';
import { addScaled, innerProduct, sumOf, timesEach } from '../../numerics/vectors.js';
import type { RadialAtom } from './atom/atom.js';
import { SHELL_LETTERS, shellName } from './atom/configuration.js';
import { RadialGrid } from './atom/radial-grid.js';
import type { Basis, Contraction, Shell } from './problem.js';
import { radialTable, radialValue } from './radial-table.js';

/** ∫ r^(2l+2) exp(-exponent r²) dr */
const moment = (l: number, exponent: number): number =>
  l < 0 ? Math.sqrt(Math.PI / exponent) / 2 : ((l + 0.5) / exponent) * moment(l - 1, exponent);

/** From coefficients of primitives of unit norm, as files give them, to plain ones with a sum of unit norm. */
function normalised({ l, exponents, coefficients }: Contraction): Contraction {
  const plain = coefficients.map((c, i) => c / Math.sqrt(moment(l, 2 * exponents[i])));
  const square = sumOf(plain, (a, i) => sumOf(plain, (b, j) => a * b * moment(l, exponents[i] + exponents[j])));
  if (!(square > 1e-14)) throw new GreenwaveError('BAD_ARGUMENT', `a contraction of l = ${l} vanishes`);
  const used = range(plain.length).filter((i) => plain[i] !== 0);
  return { l, exponents: used.map((i) => exponents[i]), coefficients: used.map((i) => plain[i] / Math.sqrt(square)) };
}

/** Norms of the tail. On a mesh a shell fades out between the first two; an exact one is tabulated up to the last. */
const [FADE_START, FADE_END, NOTHING] = [1e-6, 1e-8, 1e-16];

function shellOf(contraction: Contraction, exact: boolean): Shell {
  const { l, exponents, coefficients } = contraction;
  const f = (r: number): number => coefficients.reduce((sum, c, i) => sum + c * Math.exp(-exponents[i] * r * r), 0);
  const radiusWith = (tail: number): number => {
    const step = 0.01 / Math.sqrt(Math.min(...exponents));
    let r = 600 * step;
    for (let sum = 0; sum < tail; r -= step) sum += step * (f(r) * r ** (l + 1)) ** 2;
    return r;
  };
  if (exact) return { ...radialTable(l, radiusWith(NOTHING), f), contraction };
  // Every integral then sees the same function of finite range, which a nearly dependent basis needs.
  const [start, end] = [FADE_START, FADE_END].map(radiusWith);
  const faded = (r: number): number => {
    const x = Math.max(0, (r - start) / (end - start));
    return f(r) * (1 - x ** 3 * (10 - 15 * x + 6 * x * x));
  };
  const grid = new RadialGrid([start, end]);
  const lost = grid.integral(grid.radii.map((r) => (f(r) ** 2 - faded(r) ** 2) * r ** (2 * l + 2))) + FADE_END;
  return radialTable(l, end, (r) => faded(r) / Math.sqrt(1 - lost));
}

/** Below this share of an orbital of the atom, a basis was made for another pseudopotential or for none. */
const LEAST_SHARE = 0.9;

/** The orbitals of the atom, as well as the shells can draw them. */
function occupiedOf(shells: Shell[], { grid, levels }: RadialAtom): Basis['occupied'] {
  const us = shells.map((shell) => grid.radii.map((r) => r * radialValue(shell, r)));
  const product = (a: Float64Array, b: Float64Array): number => grid.integral(timesEach(a, b));
  const overlap = realZeros(shells.length);
  for (const [i, a] of shells.entries())
    for (const [j, b] of shells.entries())
      overlap.values[i + j * shells.length] = a.l === b.l ? product(us[i], us[j]) : 0;
  const { values, vectors } = symmetricEigen(overlap);
  return levels.map((level) => {
    const { l, electrons } = level;
    const right = Float64Array.from(shells, (shell, i) => (shell.l === l ? product(us[i], level.u) : 0));
    const fit = new Float64Array(shells.length);
    for (const [n, value] of values.entries()) {
      const mode = vectors.values.subarray(n * shells.length, (n + 1) * shells.length);
      if (value > 1e-6) addScaled(fit, innerProduct(mode, right) / value, mode);
    }
    const share = innerProduct(fit, right);
    if (share < LEAST_SHARE) {
      const reason = `the basis holds only ${Math.round(100 * share)} % of the atom's ${shellName(level)} orbital`;
      throw new GreenwaveError('BAD_ARGUMENT', reason, {
        remedy: `Take one with ${SHELL_LETTERS[l]} functions that was made for this potential and valence`,
      });
    }
    return { l, electrons, coefficients: shells.map((shell, i) => (shell.l === l ? fit[i] / Math.sqrt(share) : 0)) };
  });
}

/** `exact` keeps the shells analytic. A ghost has no atom. */
export function gaussianBasis(contractions: Contraction[], exact: boolean, atom?: RadialAtom): Basis {
  const shells = contractions.map((contraction) => shellOf(normalised(contraction), exact));
  return { shells, occupied: atom ? occupiedOf(shells, atom) : [] };
}
