// Tables of the overlap and kinetic energy between the shells of two species, against their distance.
// O. F. Sankey and D. J. Niklewski, Phys. Rev. B 40, 3979 (1989).
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { range } from '../../linalg/matrix.js';
import { laguerre } from '../../numerics/gauss-rules.js';
import { factorial } from '../../numerics/harmonics.js';
import { joinVectors, splitVector } from '../../numerics/vectors.js';
import { gauntCoefficients } from '../gaunt.js';
import type { Contraction, Shell } from './problem.js';
import { radialValue, reachOf, sizeOf } from './radial-table.js';

export type TwoCentreTable = KernelObject<'TwoCentreTable'>;

/** Between tabulated distances, and between the radii of a transform. */
const [STEP, RADIAL_STEP] = [0.02, 0.0125];
/** Transforms end at the first of these wave numbers at which the kinetic integrand has fallen to TAIL. */
const [WAVE_LIMITS, TAIL] = [[40, 80, 160], 1e-6];

/** √(2/π) ∫ r² R(r) j_l(kr) dr of each shell, at k = 0, step, ... */
export interface Spectra {
  shells: readonly Shell[];
  step: number;
  values: Float64Array[];
}

/** The trapezoidal rule in k is exact at this step, for functions within `reach`. */
export const waveStep = (reach: number): number => Math.PI / (2.05 * reach);

export function spectraOf(shells: readonly Shell[], step: number): Spectra {
  const radii = new Float64Array(Math.ceil(reachOf(shells) / RADIAL_STEP) + 1).map((_, i) => i * RADIAL_STEP);
  const factor = Math.sqrt(2 / Math.PI) * RADIAL_STEP;
  const weighted = shells.map((shell) => radii.map((r) => factor * r * r * radialValue(shell, r)));
  const values: Float64Array[] = [];
  for (const limit of WAVE_LIMITS) {
    const count = Math.ceil(limit / step);
    for (const l of new Set(shells.map((shell) => shell.l))) {
      const alike = range(shells.length).filter((s) => shells[s].l === l);
      const tables = kernels().besselTransform(l, radii, joinVectors(alike.map((s) => weighted[s])), step, count);
      for (const [n, table] of splitVector(tables, alike.length).entries()) values[alike[n]] = table;
    }
    if (values.every((f) => f.every((value, i) => i < 0.9 * count || (i * step) ** 4 * value ** 2 < TAIL))) break;
  }
  return { shells, step, values };
}

/** ∫ f(k) j_L(kR) dk / R^L at the distances of a table, for each f. */
export function besselIntegrals(L: number, integrands: Float64Array[], step: number, reach: number): Float64Array[] {
  const waves = integrands[0].map((_, i) => i * step);
  const count = Math.ceil(reach / STEP) + 4;
  const tables = splitVector(
    kernels().besselTransform(L, waves, joinVectors(integrands), STEP, count),
    integrands.length,
  );
  const doubleFactorial = factorial(2 * L + 1) / (2 ** L * factorial(L));
  const scales = tables[0].map((_, i) => step / (i * STEP) ** L);
  return tables.map((table, n) => {
    for (let i = 1; i < count; i++) table[i] *= scales[i];
    table[0] = (step * waves.reduce((sum, k, i) => sum + integrands[n][i] * k ** L, 0)) / doubleFactorial;
    return table;
  });
}

/** One table for each pair of shells and each L that they couple to. */
interface Channel {
  first: number;
  second: number;
  L: number;
}

function channelsOf(a: readonly Shell[], b: readonly Shell[]): Channel[] {
  return a.flatMap(({ l }, first) =>
    b.flatMap((other, second) =>
      range(Math.min(l, other.l) + 1).map((n) => ({ first, second, L: Math.abs(l - other.l) + 2 * n })),
    ),
  );
}

const couplings = new Map<string, [m: number, n: number, harmonic: number, factor: number][]>();

/** The terms of ∫ Y_lm(r) Y_l'n(r - R) that go with Y_L of R, beside a radial integral over j_L(kR). */
export function couplingsOf(l: number, other: number, L: number): [number, number, number, number][] {
  const key = `${l} ${other} ${L}`;
  const known = couplings.get(key);
  if (known) return known;
  const gaunt = gauntCoefficients(Math.max(l, other));
  const list: [number, number, number, number][] = [];
  for (const m of range(2 * l + 1))
    for (const n of range(2 * other + 1))
      for (const harmonic of range(2 * L + 1, L * L)) {
        const value = gaunt(l * l + m, other * other + n, harmonic);
        if (Math.abs(value) > 1e-12) list.push([m, n, harmonic, 4 * Math.PI * (-1) ** ((l - other - L) / 2) * value]);
      }
  couplings.set(key, list);
  return list;
}

function assemble(a: readonly Shell[], b: readonly Shell[], tables: Float64Array[]): TwoCentreTable {
  const [terms, factors]: number[][] = [[], []];
  const rows = sizeOf(a);
  for (const [table, { first, second, L }] of channelsOf(a, b).entries()) {
    const corner = sizeOf(a.slice(0, first)) + rows * sizeOf(b.slice(0, second));
    for (const [m, n, harmonic, factor] of couplingsOf(a[first].l, b[second].l, L)) {
      terms.push(corner + m + rows * n, table, harmonic);
      factors.push(factor);
    }
  }
  const [list, numbers] = [Int32Array.from(terms), Float64Array.from(factors)];
  return kernels().twoCentreTable(rows * sizeOf(b), STEP, tables[0].length, joinVectors(tables), list, numbers);
}

/** A plain function of the distance. */
export function distanceTable(values: Float64Array): TwoCentreTable {
  return kernels().twoCentreTable(
    1,
    STEP,
    values.length,
    values,
    new Int32Array(3),
    Float64Array.of(Math.sqrt(4 * Math.PI)),
  );
}

/** Of (k²/2)^power for each of `powers`: 0 is the overlap, and 1 the kinetic energy. */
export function numericalTables(a: Spectra, b: Spectra, powers: number[]): TwoCentreTable[] {
  const channels = channelsOf(a.shells, b.shells);
  const waves = new Float64Array(Math.min(a.values[0].length, b.values[0].length)).map((_, i) => i * a.step);
  const tables = powers.map((): Float64Array[] => []);
  const measures = powers.map((power) => waves.map((k) => k * k * ((k * k) / 2) ** power));
  for (const L of new Set(channels.map((channel) => channel.L))) {
    const alike = range(channels.length).filter((c) => channels[c].L === L);
    const integrands = measures.flatMap((measure) =>
      alike.map((c) => measure.map((w, i) => w * a.values[channels[c].first][i] * b.values[channels[c].second][i])),
    );
    for (const [n, table] of besselIntegrals(L, integrands, a.step, reachOf(a.shells) + reachOf(b.shells)).entries())
      tables[Math.floor(n / alike.length)][alike[n % alike.length]] = table;
  }
  return tables.map((list) => assemble(a.shells, b.shells, list));
}

function gaussianIntegrals(a: Contraction, b: Contraction, L: number, power: number, count: number): Float64Array {
  const table = new Float64Array(count);
  const n = (a.l + b.l - L) / 2 + power;
  for (const [i, alpha] of a.exponents.entries()) {
    for (const [j, beta] of b.exponents.entries()) {
      const c = (1 / alpha + 1 / beta) / 4;
      const factor =
        (a.coefficients[i] * b.coefficients[j] * Math.sqrt(Math.PI) * factorial(n)) /
        ((2 * alpha) ** (a.l + 1.5) * (2 * beta) ** (b.l + 1.5) * 2 ** (L + 2 + power) * c ** (L + 1.5 + n));
      for (let at = 0, x = 0; at < count && x < 50; x = (++at * STEP) ** 2 / (4 * c))
        table[at] += factor * Math.exp(-x) * laguerre(n, L + 0.5, x);
    }
  }
  return table;
}

/** The same in closed form, which also holds for the sharp core of an atom. Undefined unless all shells are Gaussians. */
export function gaussianTables(
  a: readonly Shell[],
  b: readonly Shell[],
  powers: number[],
): TwoCentreTable[] | undefined {
  const [left, right] = [a, b].map((shells) => shells.flatMap(({ contraction }) => contraction ?? []));
  if (left.length < a.length || right.length < b.length) return undefined;
  const count = Math.ceil((reachOf(a) + reachOf(b)) / STEP) + 4;
  return powers.map((power) =>
    assemble(
      a,
      b,
      channelsOf(a, b).map(({ first, second, L }) => gaussianIntegrals(left[first], right[second], L, power, count)),
    ),
  );
}
