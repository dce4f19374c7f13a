// Products of Sturmians as Gaussian densities, for the kernels of native/gaussian.
import { kernels } from '../linalg/backend.js';
import type { KernelObject } from '../linalg/kernel-object.js';
import { solidHarmonic } from '../numerics/harmonics.js';
import { type Basis, type Densities, radialPowers } from './basis.js';
import type { GaussianSet } from './gaussian-sets.js';

export type GaussianDensities = KernelObject<'GaussianDensities'>;

function functionsOf(basis: Basis, members: number[], set: GaussianSet): KernelObject<'GaussianFunctions'> {
  const orbitals = members.map((i) => basis.orbitals[i]);
  const terms = orbitals.flatMap(({ l, m }, owner) => solidHarmonic(l, m).map((term) => ({ owner, ...term })));
  return kernels().gaussianFunctions(
    orbitals.length,
    Float64Array.from(basis.centres[orbitals[0].centre]),
    Float64Array.from(set.exponents),
    Float64Array.from(orbitals.flatMap((orbital) => set.contract(radialPowers(orbital)))),
    Int32Array.from(terms.flatMap(({ owner, powers }) => [owner, ...powers])),
    Float64Array.from(terms, ({ factor }) => factor),
  );
}

/** The caller disposes of the result. */
export function gaussianDensities(
  basis: Basis,
  { pairs }: Densities,
  set: GaussianSet,
  cutoff: number,
): GaussianDensities {
  const sides = [0, 1].map((side) => [...new Set(pairs.map((pair) => pair[side]))]);
  const [a, b] = sides.map((members) => functionsOf(basis, members, set));
  try {
    const local = pairs.flatMap((pair) => pair.map((i, side) => sides[side].indexOf(i)));
    return kernels().gaussianDensities(a, b, Int32Array.from(local), cutoff);
  } finally {
    a.dispose();
    b.dispose();
  }
}
