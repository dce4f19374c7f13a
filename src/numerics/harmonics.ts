// Real spherical harmonics without the Condon-Shortley sign: m > 0 goes as cos mφ, and m < 0 as sin |m|φ.
import { range } from '../linalg/matrix.js';
import type { RealMatrix } from '../linalg/real.js';
import { gaussLegendre } from './gauss-rules.js';

type Vector = readonly [number, number, number];

export interface Monomial {
  powers: Vector;
  factor: number;
}

export const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);
export const binomial = (n: number, k: number): number =>
  k > n ? 0 : range(k).reduce((value, i) => (value * (n - i)) / (i + 1), 1);

/** The function of θ, normalised over cos θ. */
export function polar(l: number, order: number): (cos: number, sin: number) => number {
  const norm = Math.sqrt(((l + 0.5) * factorial(l - order)) / factorial(l + order));
  return (cos, sin) => {
    let before = 0;
    let value = norm;
    for (let j = 0; j < order; j++) value *= (2 * j + 1) * sin;
    for (let j = order; j < l; j++) {
      const next = ((2 * j + 1) * cos * value - (j + order) * before) / (j - order + 1);
      before = value;
      value = next;
    }
    return value;
  };
}

/** The function of φ, normalised. */
export const azimuthal = (m: number, phi: number): number =>
  (m === 0 ? Math.SQRT1_2 : m > 0 ? Math.cos(m * phi) : Math.sin(-m * phi)) / Math.sqrt(Math.PI);

/** Y_lm as a function of a direction, which need not have unit length. */
export function harmonic(l: number, m: number): (direction: Vector) => number {
  const theta = polar(l, Math.abs(m));
  return ([x, y, z]) => {
    const [rho, r] = [Math.sqrt(x * x + y * y), Math.sqrt(x * x + y * y + z * z)];
    return (r > 0 ? theta(z / r, rho / r) : theta(1, 0)) * azimuthal(m, Math.atan2(y, x));
  };
}

export const harmonicIndex = (l: number, m: number): number => l * l + l + m;
export const degreeOf = (index: number): number => Math.floor(Math.sqrt(index));

/** A row for each direction, and a column for each harmonic up to `most`. */
export function harmonicsAt(directions: readonly Vector[], most: number): RealMatrix {
  const all = range((most + 1) ** 2).map((i) => harmonic(degreeOf(i), i - harmonicIndex(degreeOf(i), 0)));
  return {
    rows: directions.length,
    cols: all.length,
    values: Float64Array.from(all.flatMap((y) => directions.map(y))),
  };
}

/** Exact for polynomials up to `degree` on the unit sphere. */
export function sphereRule(degree: number): { directions: Vector[]; weights: number[] } {
  const { nodes, weights } = gaussLegendre((degree >> 1) + 1);
  const angles = range(degree + 1).map((i) => (2 * Math.PI * i) / (degree + 1));
  const ring = (z: number, rho: number): Vector[] => angles.map((phi) => [rho * Math.cos(phi), rho * Math.sin(phi), z]);
  return {
    directions: nodes.flatMap((z) => ring(z, Math.sqrt(1 - z * z))),
    weights: weights.flatMap((w) => angles.map(() => (2 * Math.PI * w) / angles.length)),
  };
}

/** ∫ Y_lm f over the sphere, for m from -l to l, where f has degree l. */
export function harmonicParts(l: number, f: (direction: Vector) => number): number[] {
  const { directions, weights } = sphereRule(2 * l);
  const values = directions.map((u, i) => weights[i] * f(u));
  return range(2 * l + 1).map((i) => {
    const y = harmonic(l, i - l);
    const part = directions.reduce((sum, u, at) => sum + values[at] * y(u), 0);
    return Math.abs(part) < 1e-14 ? 0 : part;
  });
}

/** The channels M in the product of two functions of φ, each with its coefficient. */
export function azimuthalProduct(first: number, second: number): { channel: number; factor: number }[] {
  const [a, b] = [Math.abs(first), Math.abs(second)];
  const sign = first < 0 === second < 0 ? 1 : -1;
  const count = 2 * (a + b) + 1;
  const angles = range(count).map((i) => (2 * Math.PI * i) / count);
  return [...new Set([a + b, Math.abs(a - b)])]
    .filter((order) => order > 0 || sign > 0)
    .map((order) => {
      const channel = sign * order;
      const terms = angles.map((phi) => azimuthal(first, phi) * azimuthal(second, phi) * azimuthal(channel, phi));
      return { channel, factor: (terms.reduce((sum, term) => sum + term) * 2 * Math.PI) / count };
    });
}

function multiply(a: readonly Monomial[], b: readonly Monomial[]): Monomial[] {
  const terms = new Map<string, Monomial>();
  for (const { powers: p, factor } of a) {
    for (const { powers: q, factor: other } of b) {
      const powers: Vector = [p[0] + q[0], p[1] + q[1], p[2] + q[2]];
      terms.set(`${powers}`, { powers, factor: (terms.get(`${powers}`)?.factor ?? 0) + factor * other });
    }
  }
  return [...terms.values()];
}

const SQUARE: Monomial[] = [
  { powers: [2, 0, 0], factor: 1 },
  { powers: [0, 2, 0], factor: 1 },
  { powers: [0, 0, 2], factor: 1 },
];

/** r^l Y_lm as a polynomial. */
export function solidHarmonic(l: number, m: number): Monomial[] {
  const order = Math.abs(m);
  const norm = Math.sqrt(((l + 0.5) * factorial(l - order)) / factorial(l + order)) * azimuthal(order, 0);
  const planar = range(order + 1)
    .filter((j) => j % 2 === Number(m < 0))
    .map((j): Monomial => ({ powers: [order - j, j, 0], factor: (-1) ** (j >> 1) * binomial(order, j) * norm }));
  const axial = range(((l - order) >> 1) + 1).flatMap((j) => {
    const size = binomial(l, j) * binomial(2 * l - 2 * j, l) * binomial(l - 2 * j, order) * factorial(order);
    const term: Monomial[] = [{ powers: [0, 0, l - 2 * j - order], factor: ((-1) ** j * size) / 2 ** l }];
    return range(j).reduce((sum) => multiply(sum, SQUARE), term);
  });
  return multiply(planar, axial);
}
