// Spheres of points about each atom, joined by Becke's shares. The radii are those of M. E. Mura and P. J. Knowles,
// J. Chem. Phys. 104, 9848 (1996).
import { kernels } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { sphereRule } from '../../numerics/harmonics.js';
import { atomicNumberOf } from './atom/configuration.js';
import type { Quadrature } from './on-points.js';
import type { OrbitalSpecies, QuadratureSettings, Sites } from './problem.js';
import { reachOf } from './radial-table.js';

/** The radii for hydrogen, and the degree of the harmonics that the spheres integrate. */
const LEVELS = {
  coarse: { radii: 35, degree: 21 },
  normal: { radii: 50, degree: 33 },
  fine: { radii: 80, degree: 47 },
};

export interface AtomicQuadrature extends Quadrature {
  readonly owners: Int32Array;
  /** Adds the forces that come from the shares, for the integral of a density of energy. */
  addForces(energies: Float64Array, forces: Float64Array): void;
}

/** Each sphere fills all space, before the atoms share it. */
export function atomicSpheres(
  { atoms }: Sites,
  species: Pick<OrbitalSpecies, 'element' | 'shells'>[],
  { radii, degree }: { radii: number; degree: number },
): { points: Float64Array; volumes: number[]; owners: Int32Array } {
  // Near its nucleus an integrand is almost spherical.
  const [inner, middle, outer] = [0.35, 0.6, 1].map((share) => sphereRule(Math.round(share * degree) | 1));
  const [coordinates, volumes, atomOf]: number[][] = [[], [], []];
  for (const [a, { species: s, position }] of atoms.entries()) {
    const { element, shells } = species[s];
    const count = Math.round(radii * (1 + 0.3 * [2, 10, 18, 36].filter((z) => atomicNumberOf(element) > z).length));
    const scale = Math.max(5, reachOf(shells) / 5);
    for (const x of range(count).map((i) => (i + 0.5) / count)) {
      const r = -scale * Math.log(1 - x ** 3);
      const volume = (3 * scale * (x * r) ** 2) / ((1 - x ** 3) * count);
      const { directions, weights } = r < 0.2 ? inner : r < 0.55 ? middle : outer;
      for (const [n, [u, v, w]] of directions.entries()) {
        coordinates.push(position[0] + r * u, position[1] + r * v, position[2] + r * w);
        volumes.push(volume * weights[n]);
        atomOf.push(a);
      }
    }
  }
  return { points: Float64Array.from(coordinates), volumes, owners: Int32Array.from(atomOf) };
}

export function atomicQuadrature(
  sites: Sites,
  species: OrbitalSpecies[],
  { level }: QuadratureSettings,
): AtomicQuadrature {
  const { points, volumes, owners } = atomicSpheres(sites, species, LEVELS[level]);
  const centres = Float64Array.from(sites.atoms.flatMap(({ position }) => position));
  return {
    points,
    owners,
    weights: kernels()
      .atomicShares(centres, points, owners)
      .map((share, p) => share * volumes[p]),
    addForces(energies, forces): void {
      const weighted = energies.map((energy, p) => energy * volumes[p]);
      kernels().addShareForces(centres, points, owners, weighted, forces);
    },
  };
}
