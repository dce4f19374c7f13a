// Where the electrons of a density matrix are.
import { AXES, moved, type Vector3, vector } from '../../model/structure.js';
import { innerProduct } from '../../numerics/vectors.js';
import type { OrbitalModel } from './model.js';

/** Mulliken's electrons on each atom. */
export function populationsOf({ pairs, fixed }: OrbitalModel, matrix: Float64Array): number[] {
  const populations = pairs.sizes.map(() => 0);
  for (const pair of pairs.list)
    populations[pair.first] += innerProduct(pairs.block(matrix, pair), pairs.block(fixed.overlap, pair));
  return populations;
}

/** Of the ions and of a density of electrons on the points, about the origin. */
export function dipoleOf({ problem, points: { points, weights } }: OrbitalModel, density: Float64Array): Vector3 {
  const sums = [0, 0, 0];
  for (let p = 0; p < weights.length; p++)
    for (const axis of AXES) sums[axis] -= weights[p] * density[p] * points[3 * p + axis];
  // The points miss a little of the charge, which far from the origin would count. It is put back at the ions' centre.
  const { atoms, species, electrons } = problem;
  let [ions, charge, found]: [Vector3, number, number] = [[0, 0, 0], 0, 0];
  for (const atom of atoms) {
    ions = moved(ions, atom.position, species[atom.species].charge);
    charge += species[atom.species].charge;
  }
  for (let p = 0; p < weights.length; p++) found += weights[p] * density[p];
  return vector((axis) => sums[axis] + ions[axis] * (1 + (found - electrons) / charge));
}
