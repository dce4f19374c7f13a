// The exact scheme: densities as sums of Sturmians of exponent 2, whose Fourier transforms are hyperspherical harmonics.
import { range } from '../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../linalg/real.js';
import { dot, norm, UNIT_VECTORS, type Vector3 } from '../model/structure.js';
import { exponentialRule, legendre, panelRule, sumOver } from '../numerics/gauss-rules.js';
import { degreeOf, factorial, harmonicIndex, harmonicsAt, sphereRule } from '../numerics/harmonics.js';
import { entryOf, product, tabulate } from './arrays.js';
import { largestSum, type Orbital, type Pair, radial } from './basis.js';
import { unit } from './vectors.js';

export const DENSITY_EXPONENT = 2;

/** A column for each density. The Sturmian N, L, M has the row harmonicIndex(L, M) mostN + N - 1. */
export interface Expansion {
  mostN: number;
  mostL: number;
  coefficients: RealMatrix;
}

/** Products of orbitals on one centre. Their expansions are finite. */
export function expandProducts(orbitals: Orbital[], pairs: Pair[]): Expansion {
  const [mostN, mostL] = [largestSum(orbitals, pairs, 'n') - 1, largestSum(orbitals, pairs, 'l')];
  const { directions, weights } = sphereRule(2 * mostL);
  const y = harmonicsAt(directions, mostL);
  const column = (i: number): number => harmonicIndex(orbitals[i].l, orbitals[i].m);
  const angular = (at: number, p: number): number =>
    weights[at] * entryOf(y, at, column(pairs[p][0])) * entryOf(y, at, column(pairs[p][1]));
  const gaunt = realProduct(y, 'T', tabulate(y.rows, pairs.length, angular), 'N');
  const rule = exponentialRule(2 * mostN, 2 + DENSITY_EXPONENT);
  const known = new Map<string, number[]>();
  const radialParts = (a: Orbital, b: Orbital, l: number): number[] => {
    const key = `${a.n} ${a.l} ${b.n} ${b.l} ${l}`;
    const [first, second] = [radial(a.n, a.l), radial(b.n, b.l)];
    const parts =
      known.get(key) ??
      range(a.n + b.n - 1).map((i) => {
        if (i < l) return 0;
        const target = radial(i + 1, l, DENSITY_EXPONENT);
        return ((i + 1) / DENSITY_EXPONENT) * sumOver(rule, (r) => r * first(r) * second(r) * target(r));
      });
    known.set(key, parts);
    return parts;
  };
  const coefficients = realZeros(y.cols * mostN, pairs.length);
  for (const [p, [i, j]] of pairs.entries()) {
    for (let lm = 0; lm < y.cols; lm++) {
      const coupling = entryOf(gaunt, lm, p);
      if (Math.abs(coupling) < 1e-13) continue;
      const parts = radialParts(orbitals[i], orbitals[j], degreeOf(lm)).map((part) => coupling * part);
      coefficients.values.set(parts, p * coefficients.rows + lm * mostN);
    }
  }
  return { mostN, mostL, coefficients };
}

/** Beyond this distance a Sturmian of exponent 2 acts as its multipole alone. */
export const switchingRadius = (n: number): number => 24 + 2 * n;

/**
 * ∫ R_nl(r) r<^l / r>^(l+1) r² dr. The closed form cancels at small distance; these two integrals, of the charge inside
 * and outside, do not.
 */
function radialPotential(n: number, l: number, s: number): number {
  const f = radial(n, l, DENSITY_EXPONENT);
  const inside = (r: number): number => f(r) * r * (r / s) ** (l + 1);
  if (s > switchingRadius(n)) return sumOver(exponentialRule(n + l + 1, DENSITY_EXPONENT), inside);
  const outside = sumOver(exponentialRule(n, DENSITY_EXPONENT, s), (r) => f(r) * r * (s / r) ** l);
  if (s === 0) return outside;
  const panels = Math.ceil(s / 4);
  const edges = range(panels + 1).map((i) => (s * i) / panels);
  return outside + sumOver(panelRule(edges, 14 + ((n + l) >> 1)), inside);
}

/** The electrostatic potential of each density, at `offset` from its centre. */
export function potentialAt({ mostN, mostL, coefficients }: Expansion, offset: Vector3): Float64Array {
  const y = harmonicsAt([offset], mostL).values;
  const parts = tabulate(mostN, mostL + 1, (i, l) =>
    i < l ? 0 : ((4 * Math.PI) / (2 * l + 1)) * radialPotential(i + 1, l, norm(offset)),
  );
  const row = tabulate(1, coefficients.rows, (_, at) => {
    const lm = Math.floor(at / mostN);
    return y[lm] * entryOf(parts, at % mostN, degreeOf(lm));
  });
  return product(row, coefficients).values;
}

/** ∫ R_nl j_l(qr) r² dr at the hyperangle χ, where q = 2 tan(χ/2). */
function transform(n: number, l: number, chi: number): number {
  if (n <= l) return 0;
  let [before, gegenbauer] = [0, 1];
  for (let j = 0; j < n - l - 1; j++)
    [before, gegenbauer] = [
      gegenbauer,
      (-2 * (j + l + 1) * Math.cos(chi) * gegenbauer - (j + 2 * l + 1) * before) / (j + 1),
    ];
  const norm = DENSITY_EXPONENT ** -1.5 * Math.sqrt((n * factorial(n - l - 1)) / factorial(n + l)) * factorial(l);
  return norm * 4 * (2 * Math.sin(chi)) ** l * Math.cos(chi / 2) ** 4 * gegenbauer;
}

/** The radial transforms of each harmonic part of each density, at one hyperangle. */
function transformsOf({ mostN, mostL, coefficients }: Expansion, chi: number): RealMatrix {
  const h = tabulate(mostN, mostL + 1, (i, l) => transform(i + 1, l, chi));
  return tabulate((mostL + 1) ** 2, coefficients.cols, (lm, p) => {
    const l = degreeOf(lm);
    let sum = 0;
    for (let i = l; i < mostN; i++) sum += entryOf(h, i, l) * entryOf(coefficients, lm * mostN + i, p);
    return sum;
  });
}

/** For each λ, the angular factor between the harmonics of two densities, with its phase. */
function couplings(first: number, second: number, axis: Vector3): RealMatrix[] {
  const { directions, weights } = sphereRule(2 * (first + second));
  const [left, right] = [harmonicsAt(directions, first), harmonicsAt(directions, second)];
  return range(first + second + 1).map((lambda) => {
    const kernel = directions.map((u, at) => weights[at] * legendre(lambda, dot(u, axis)));
    const weighted = tabulate(right.rows, right.cols, (at, lm) => kernel[at] * entryOf(right, at, lm));
    const integrals = realProduct(left, 'T', weighted, 'N');
    return tabulate(left.cols, right.cols, (i, j) => {
      const [a, b] = [degreeOf(i), degreeOf(j)];
      const allowed = (a + b + lambda) % 2 === 0 && lambda <= a + b && lambda >= Math.abs(a - b);
      return allowed ? (-1) ** ((a - b - lambda) / 2) * entryOf(integrals, i, j) : 0;
    });
  });
}

/**
 * The repulsion between densities on two centres, the second at `offset` from the first. The product of their transforms
 * is again a finite sum of hyperspherical harmonics, which the midpoint rule in χ projects out exactly.
 */
export function exactRepulsion(first: Expansion, second: Expansion, offset: Vector3): RealMatrix {
  const s = norm(offset);
  const angular = couplings(first.mostL, second.mostL, s > 0 ? unit(offset) : UNIT_VECTORS[2]);
  const mostN = first.mostN + second.mostN + 1;
  const potentials = tabulate(mostN, angular.length, (i, l) => (i < l ? 0 : radialPotential(i + 1, l, s)));
  const result = realZeros(first.coefficients.cols, second.coefficients.cols);
  const count = mostN + 1;
  for (let node = 0; node < count; node++) {
    const chi = (Math.PI * (node + 0.5)) / count;
    const measure = (((2 * Math.PI) / count) * DENSITY_EXPONENT ** 3 * Math.tan(chi / 2) ** 2) / Math.cos(chi / 2) ** 4;
    const kernel = realZeros(angular[0].rows, angular[0].cols);
    for (const [l, { values }] of angular.entries()) {
      const weight = range(mostN).reduce((sum, i) => sum + transform(i + 1, l, chi) * entryOf(potentials, i, l), 0);
      for (let at = 0; at < values.length; at++) kernel.values[at] += weight * values[at];
    }
    realProduct(transformsOf(first, chi), 'T', product(kernel, transformsOf(second, chi)), 'N', measure, result);
  }
  return result;
}
