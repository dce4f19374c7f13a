// Coulomb Sturmians on several centres. Lengths are scaled by the exponent k, so the exponent is 1 throughout.
import { range } from '../linalg/matrix.js';
import { norm, type Vector3 } from '../model/structure.js';
import { laguerre } from '../numerics/gauss-rules.js';
import { binomial, factorial, harmonic } from '../numerics/harmonics.js';
import { minus } from './vectors.js';

export interface Orbital {
  n: number;
  l: number;
  m: number;
  /** An index into `centres`. */
  centre: number;
}

export interface Basis {
  centres: Vector3[];
  orbitals: Orbital[];
}

export type Pair = readonly [number, number];

/** Products of an orbital on `first` and one on `second`, which is not the lower index. */
export interface Densities {
  first: number;
  second: number;
  pairs: Pair[];
}

/** The tests reach this far. */
export const MOST_N = 10;

const radialNorm = (n: number, l: number): number =>
  2 ** (l + 1) * Math.sqrt(factorial(n - l - 1) / (n * factorial(n + l)));

/** R_nl for any exponent, with ∫ R² r² dr = 1. */
export function radial(n: number, l: number, exponent = 1): (r: number) => number {
  const norm = exponent ** 1.5 * radialNorm(n, l);
  return (r) => {
    const s = exponent * r;
    let value = norm * Math.exp(-s);
    for (let j = 0; j < l; j++) value *= s;
    return value === 0 ? 0 : value * laguerre(n - l - 1, 2 * l + 1, 2 * s);
  };
}

/** The c_j of R_nl = r^l exp(-r) Σ c_j r^j. */
export const radialPowers = ({ n, l }: Pick<Orbital, 'n' | 'l'>): number[] =>
  range(n - l).map((j) => (radialNorm(n, l) * (-2) ** j * binomial(n + l, n - l - 1 - j)) / factorial(j));

export function orbitalFunction({ n, l, m }: Orbital, centre: Vector3): (point: Vector3) => number {
  const [r, y] = [radial(n, l), harmonic(l, m)];
  return (point) => {
    const from = minus(point, centre);
    return r(norm(from)) * y(from);
  };
}

/** Each product once, grouped by its centres. */
export function densitiesOf({ orbitals }: Basis): Densities[] {
  const groups = new Map<string, Densities>();
  for (const [i, { centre: first }] of orbitals.entries()) {
    for (const [j, { centre: second }] of orbitals.entries()) {
      if (first > second || (first === second && i > j)) continue;
      const group = groups.get(`${first} ${second}`) ?? { first, second, pairs: [] };
      group.pairs.push([i, j]);
      groups.set(`${first} ${second}`, group);
    }
  }
  return [...groups.values()];
}

/** The largest n + n' or l + l' among some products. */
export const largestSum = (orbitals: Orbital[], pairs: Pair[], name: 'n' | 'l'): number =>
  pairs.reduce((most, [i, j]) => Math.max(most, orbitals[i][name] + orbitals[j][name]), 0);
