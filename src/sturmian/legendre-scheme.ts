// A density on two centres, cut to the Sturmians of exponent 2 on the first of them.
import { range } from '../linalg/matrix.js';
import { realProduct } from '../linalg/real.js';
import type { Vector3 } from '../model/structure.js';
import { degreeOf, harmonicsAt } from '../numerics/harmonics.js';
import { entryOf, tabulate } from './arrays.js';
import { type Basis, type Densities, largestSum, orbitalFunction, radial } from './basis.js';
import { DENSITY_EXPONENT, type Expansion } from './hyperspherical.js';
import { APART, extraEtas, spheroidalRule } from './spheroidal.js';
import { distance, minus } from './vectors.js';

/** Where the thesis stops. */
const [MOST_N, MOST_L] = [14, 4];

export function expandAboutFirst({ centres, orbitals }: Basis, { first, second, pairs }: Densities): Expansion {
  const ends: [Vector3, Vector3] = [centres[first], centres[second]];
  const nodes = spheroidalRule(ends, {
    degree: largestSum(orbitals, pairs, 'n') + MOST_N,
    order: largestSum(orbitals, pairs, 'l') + MOST_L,
    decay: 1 + DENSITY_EXPONENT / 2,
    extra: extraEtas(Math.min(distance(...ends), APART)),
  });
  const points = nodes.map(({ point }) => point);
  const values = orbitals.map((orbital) =>
    points.map(orbitalFunction(orbital, minus(centres[orbital.centre], ends[0]))),
  );
  const densities = tabulate(nodes.length, pairs.length, (at, p) => values[pairs[p][0]][at] * values[pairs[p][1]][at]);
  const y = harmonicsAt(points, MOST_L);
  // Sturmians are orthogonal under the weight 1/r.
  const dual = (n: number, l: number): number[] => {
    const f = n > l ? radial(n, l, DENSITY_EXPONENT) : () => 0;
    return nodes.map(({ fromFirst: r, weight }) => (weight * n * f(r)) / (DENSITY_EXPONENT * r));
  };
  const duals = range(MOST_L + 1).map((l) => range(MOST_N).map((i) => dual(i + 1, l)));
  const projector = tabulate(nodes.length, y.cols * MOST_N, (at, row) => {
    const lm = Math.floor(row / MOST_N);
    return entryOf(y, at, lm) * duals[degreeOf(lm)][row % MOST_N][at];
  });
  return { mostN: MOST_N, mostL: MOST_L, coefficients: realProduct(projector, 'T', densities, 'N') };
}
