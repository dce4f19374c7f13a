// Electrostatics through neutral atoms and a Poisson solver: J. M. Soler et al., J. Phys.: Condens. Matter 14, 2745
// (2002). With δρ = ρ - Σ ρ_atom, the energy is ∫ ρ V_atoms + ½ ∫ δρ δV and a sum over overlapping atoms.
import type { PoissonSolver } from '../../electrostatics/poisson.js';
import { kernels } from '../../linalg/backend.js';
import { AXES, norm, volumeOf } from '../../model/structure.js';
import { addScaled, joinVectors, sumOf } from '../../numerics/vectors.js';
import type { Coulomb, Electrostatics } from './electrostatics.js';
import { type PointSet, Spheres } from './on-points.js';
import type { Pairs } from './pairs.js';
import type { Sites } from './problem.js';
import type { Tables } from './tables.js';

/** The repulsion of the ions less that of their neutral clouds, which ends where the clouds part. */
function pairTerms({ atoms }: Sites, tables: Tables, pairs: Pairs): { energy: number; forces: Float64Array } {
  const forces = new Float64Array(3 * atoms.length);
  let energy = 0;
  for (const { first, second, bond } of pairs.list) {
    const [a, b] = [first, second].map((atom) => tables.neutralAtom(atoms[atom].species));
    const [r, strength] = [norm(bond), a.charge * b.charge];
    if (strength === 0 || r >= a.density.cutoff + b.density.cutoff) continue;
    const table = tables.repulsion(atoms[first].species, atoms[second].species);
    const [[rest], slopes] = [false, true].map((slope) =>
      kernels().twoCentreBlocks(table, Float64Array.from(bond), slope),
    );
    const gaussian = (2 / Math.sqrt(Math.PI)) * Math.exp(-r * r);
    const screened = r > 0 ? kernels().complementaryError(r) / r : -gaussian;
    energy += (strength * screened - rest) / 2;
    for (const axis of r > 0 ? AXES : [])
      forces[3 * first + axis] -= (strength * (screened + gaussian) * bond[axis]) / (r * r) + slopes[axis];
  }
  return { energy, forces };
}

export function meshElectrostatics(
  sites: Sites,
  tables: Tables,
  pairs: Pairs,
  set: PointSet,
  poisson: PoissonSolver,
): Electrostatics {
  const kinds = tables.species.map((_, s) => tables.neutralAtom(s));
  const atoms = sites.atoms.map(({ species }) => kinds[species]);
  const spheres = new Spheres(
    set,
    sites,
    kinds.map(({ density, potential, energyDensity }) => [density, potential, energyDensity]),
  );
  const [clouds, neutral, energyDensity] = spheres.sums();
  const fixed = pairTerms(sites, tables, pairs);
  // The error that the points make for the free atoms is known, and is taken out. It is most of the egg-box effect.
  const constant = fixed.energy + sumOf(atoms, ({ energy }) => energy) - set.integral(energyDensity);
  // In a cell the zero of the potential is that of plane waves, so that a charged cell does not depend on the clouds.
  const spread = sumOf(atoms, ({ grid, cloud }) => grid.integral(cloud.map((n, q) => n * grid.radii[q] ** 2)));
  const zero = sites.cell ? (2 * Math.PI * spread) / (3 * Math.abs(volumeOf(sites.cell))) : 0;
  return {
    solve(density): Coulomb {
      const change = addScaled(density.slice(), -1, clouds);
      const response = poisson.solve(change);
      const energy =
        constant +
        set.integral(density, neutral) +
        set.integral(change, response) / 2 +
        (zero && zero * set.integral(change));
      for (let p = 0; zero !== 0 && p < response.length; p++) response[p] += zero;
      return {
        energy,
        potential: addScaled(neutral.slice(), 1, response),
        addForces(forces) {
          const none = (): Float64Array => new Float64Array(density.length);
          spheres.addForces(joinVectors([addScaled(none(), -1, response), density, none().fill(-1)]), forces);
          addScaled(forces, 1, fixed.forces);
        },
      };
    },
    dispose(): void {
      spheres.dispose();
      poisson.dispose();
    },
  };
}
