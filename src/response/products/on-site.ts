// The dominant products of the orbitals of one atom. They are the atom-centred basis in which all products are fitted.
import { gauntCoefficients } from '../../dft/gaunt.js';
import {
  quotient,
  type RadialTable,
  radialTable,
  radialValue,
  reachOf,
  sampled,
  sizeOf,
} from '../../dft/orbitals/radial-table.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realZeros } from '../../linalg/real.js';
import { addScaled, timesEach } from '../../numerics/vectors.js';
import { dominantCombinations } from './dominant.js';
import type { LogGrid } from './log-grid.js';

/** The 2l + 1 functions A(r) Y_lm, each with a Coulomb energy of 1. */
export interface ProductShell extends RadialTable {
  /** ∫ r² A j_l(kr) dr on the grid. */
  transform: Float64Array;
  /** ∫ r^(l + 2) A dr */
  multipole: number;
}

export interface AtomProducts {
  /** By ascending l. */
  shells: ProductShell[];
  /** φ_a φ_b = Σ vertex(a + b n, ν) A_ν */
  vertex: RealMatrix;
}

/** A function ends where less than this much of r³ |A| is left. */
const TAIL = 1e-6;

function shellOf(grid: LogGrid, l: number, values: Float64Array, transform: Float64Array): ProductShell {
  const last = grid.radii.findLastIndex((r, n) => r ** 3 * Math.abs(values[n]) > TAIL);
  const table = radialTable(l, grid.radii[last + 1], quotient(sampled(grid.radii, values), l, 1e-3));
  return { ...table, transform, multipole: grid.multipole(l, values) };
}

/** The few products of a single-ζ atom cannot fit those of its bonds. Tighter copies and a polarised one add more. */
function enriched(orbitals: readonly RadialTable[]): readonly RadialTable[] {
  if (new Set(orbitals.map(({ l }) => l)).size < orbitals.length) return orbitals;
  const derived = (shell: RadialTable, l: number, factor: (x: number) => number): RadialTable => ({
    ...shell,
    l,
    values: shell.values.map((value, n) => value * factor((n / (shell.values.length - 1)) ** 2)),
  });
  const last = orbitals.reduce((a, b) => (b.l > a.l ? b : a));
  const polarised = last.l < 2 ? [derived(last, last.l + 1, () => 2 / last.cutoff)] : [];
  return [...orbitals, ...orbitals.map((shell) => derived(shell, shell.l, (x) => Math.exp(-6 * x * x))), ...polarised];
}

export function atomProducts(grid: LogGrid, own: readonly RadialTable[], threshold: number): AtomProducts {
  const orbitals = enriched(own);
  const radial = orbitals.map((shell) => grid.radii.map((r) => radialValue(shell, r)));
  const highest = Math.max(...orbitals.map(({ l }) => l));
  const gaunt = gauntCoefficients(highest);
  const [size, starts] = [sizeOf(own), orbitals.map((_, n) => sizeOf(orbitals.slice(0, n)))];
  const [shells, columns]: [ProductShell[], Float64Array[]] = [[], []];
  for (let L = 0; L <= 2 * highest; L++) {
    const pairs = orbitals.flatMap(({ l }, i) =>
      orbitals.flatMap((other, j) =>
        j <= i && Math.abs(l - other.l) <= L && L <= l + other.l && (l + other.l + L) % 2 === 0 ? [[i, j]] : [],
      ),
    );
    if (pairs.length === 0) continue;
    const products = pairs.map(([i, j]) => timesEach(radial[i], radial[j]));
    const transforms = grid.transforms(L, products);
    const metric = realZeros(pairs.length);
    metric.values.set(transforms.flatMap((a) => transforms.map((b) => grid.coulomb(a, b))));
    const moments = L < 2 ? [Float64Array.from(products, (product) => grid.multipole(L, product))] : [];
    for (const shares of dominantCombinations(metric, threshold, moments)) {
      const sum = products.reduce(
        (total, product, p) => addScaled(total, shares[p], product),
        new Float64Array(grid.radii.length),
      );
      // Anew, since a weak combination is a small difference of the transforms above.
      const [transform] = grid.transforms(L, [sum]);
      const length = Math.sqrt(grid.coulomb(transform, transform));
      shells.push(
        shellOf(
          grid,
          L,
          sum.map((x) => x / length),
          transform.map((x) => x / length),
        ),
      );
      for (const M of range(2 * L + 1)) {
        const column = new Float64Array(size * size);
        for (const [p, [i, j]] of pairs.entries())
          for (const m of range(i < own.length ? 2 * orbitals[i].l + 1 : 0))
            for (const n of range(2 * orbitals[j].l + 1)) {
              const [a, b] = [starts[i] + m, starts[j] + n];
              const angular = gaunt(orbitals[i].l ** 2 + m, orbitals[j].l ** 2 + n, L * L + M);
              column[a + b * size] = column[b + a * size] = length * shares[p] * angular;
            }
        columns.push(column);
      }
    }
  }
  const vertex = realZeros(size * size, columns.length);
  for (const [n, column] of columns.entries()) vertex.values.set(column, n * size * size);
  return { shells, vertex };
}

/** The farthest that a product of any of the atoms reaches. */
export const productReach = (atoms: readonly AtomProducts[]): number => reachOf(atoms.flatMap(({ shells }) => shells));
