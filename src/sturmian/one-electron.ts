// The overlap, Shibuya-Wulfman and nuclear attraction matrices.
import { kernels } from '../linalg/backend.js';
import { type RealMatrix, realZeros } from '../linalg/real.js';
import { type Basis, type Densities, densitiesOf, largestSum, type Orbital, orbitalFunction } from './basis.js';
import { gaussianDensities } from './gaussian-scheme.js';
import { gaussiansWithin } from './gaussian-sets.js';
import { expandProducts, potentialAt } from './hyperspherical.js';
import { spheroidalRule } from './spheroidal.js';
import { minus } from './vectors.js';

export interface OneElectron {
  overlap: RealMatrix;
  /** (1 - ∇²) / 2 */
  shibuyaWulfman: RealMatrix;
  /** Σ Z / |x - X|, which is positive. */
  attraction: RealMatrix;
}

/** Of attraction integrals on three centres, the only ones that are not exact. */
const THREE_CENTRE_TOLERANCE = 1e-11;

function overlapOnOneCentre(a: Orbital, b: Orbital): number {
  if (a.l !== b.l || a.m !== b.m || Math.abs(a.n - b.n) > 1) return 0;
  const n = Math.min(a.n, b.n);
  return a.n === b.n ? 1 : -Math.sqrt(((n - a.l) * (n + a.l + 1)) / (n * (n + 1))) / 2;
}

/** For each product on two centres, its integral with 1, 1/r_first and 1/r_second. */
function twoCentreIntegrals({ centres, orbitals }: Basis, { first, second, pairs }: Densities): number[][] {
  const nodes = spheroidalRule([centres[first], centres[second]], {
    degree: largestSum(orbitals, pairs, 'n'),
    order: largestSum(orbitals, pairs, 'l'),
  });
  const points = nodes.map(({ point }) => point);
  const values: number[][] = [];
  for (const i of new Set(pairs.flat()))
    values[i] = points.map(orbitalFunction(orbitals[i], minus(centres[orbitals[i].centre], centres[first])));
  return pairs.map(([i, j]) => {
    const sums = [0, 0, 0];
    for (let at = 0; at < nodes.length; at++) {
      const charge = nodes[at].weight * values[i][at] * values[j][at];
      sums[0] += charge;
      sums[1] += charge / nodes[at].fromFirst;
      sums[2] += charge / nodes[at].fromSecond;
    }
    return sums;
  });
}

/** `charges` has one entry for each centre. */
export function oneElectronMatrices(basis: Basis, charges: readonly number[]): OneElectron {
  const { centres, orbitals } = basis;
  const n = orbitals.length;
  const [overlap, shibuyaWulfman, attraction] = [realZeros(n), realZeros(n), realZeros(n)];
  for (const group of densitiesOf(basis)) {
    const { first, second, pairs } = group;
    const add = ({ values }: RealMatrix, value: (p: number, a: Orbital, b: Orbital) => number): void => {
      for (const [p, [i, j]] of pairs.entries()) {
        values[i * n + j] += value(p, orbitals[i], orbitals[j]);
        values[j * n + i] = values[i * n + j];
      }
    };
    const others = [...charges.keys()].filter((c) => c !== first && c !== second && charges[c] !== 0);
    if (first === second) {
      const same = (a: Orbital, b: Orbital): number => Number(a.n === b.n && a.l === b.l && a.m === b.m);
      add(overlap, (_, a, b) => overlapOnOneCentre(a, b));
      add(shibuyaWulfman, (_, a, b) => same(a, b));
      add(attraction, (_, a, b) => (charges[first] * same(a, b)) / a.n);
      if (others.length === 0) continue;
      const expansion = expandProducts(orbitals, pairs);
      for (const c of others) {
        const potential = potentialAt(expansion, minus(centres[c], centres[first]));
        add(attraction, (p) => charges[c] * potential[p]);
      }
      continue;
    }
    const integrals = twoCentreIntegrals(basis, group);
    add(overlap, (p) => integrals[p][0]);
    add(shibuyaWulfman, (p, a) => a.n * integrals[p][1]);
    add(attraction, (p) => charges[first] * integrals[p][1] + charges[second] * integrals[p][2]);
    if (others.length === 0) continue;
    const set = gaussiansWithin(THREE_CENTRE_TOLERANCE, orbitals);
    const densities = gaussianDensities(basis, group, set, 1e-4 * THREE_CENTRE_TOLERANCE);
    try {
      for (const c of others) {
        const potential = kernels().gaussianPotential(densities, Float64Array.from(centres[c]));
        add(attraction, (p) => charges[c] * potential[p]);
      }
    } finally {
      densities.dispose();
    }
  }
  return { overlap, shibuyaWulfman, attraction };
}
