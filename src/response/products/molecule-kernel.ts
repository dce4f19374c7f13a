// The Hartree and the exchange-correlation kernel of a molecule, between its atom-centred products.
import { atomicSpheres } from '../../dft/orbitals/atomic-quadrature.js';
import { neighboursOf } from '../../dft/orbitals/neighbours.js';
import { OrbitalsOnPoints, PointSet, Spheres } from '../../dft/orbitals/on-points.js';
import { overlappingPairs, type Pairs } from '../../dft/orbitals/pairs.js';
import type { RadialTable } from '../../dft/orbitals/radial-table.js';
import type { WeightedPoints } from '../../electrostatics/poisson.js';
import { kernels } from '../../linalg/backend.js';
import { timesAdjoint } from '../../linalg/dense.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { pickColumns, range, scaleColumns } from '../../linalg/matrix.js';
import { moved, ORIGIN } from '../../model/structure.js';
import { addScaled, sumOf } from '../../numerics/vectors.js';
import { adiabaticKernel, type MoleculeGround } from '../orbitals/ground.js';
import type { ProductBasis } from './basis.js';

const SPHERES = { radii: 26, degree: 17 };
/** In bohr. An atom this much farther from a point than the nearest has no share in it. */
const SHARING = 4;
/** No product is large where the density is below this, and what the fit leaves there is noise. */
const VACUUM = 1e-7;

/** The atoms share space by weights that fall with the distance, at a cost that is linear in their number. */
function quadratureOf({ atoms, species }: MoleculeGround): WeightedPoints {
  const { points, volumes, owners } = atomicSpheres({ atoms }, species, SPHERES);
  const reaches = species.map(() => 2 * SHARING);
  const neighbours = neighboursOf({ atoms }, reaches, reaches).map((images) =>
    Float64Array.from(images.flatMap(({ position }) => position)),
  );
  const weights = Float64Array.from(volumes, (volume, p) => {
    const distanceTo = (list: ArrayLike<number>, at: number): number =>
      Math.sqrt(
        (points[3 * p] - list[at]) ** 2 +
          (points[3 * p + 1] - list[at + 1]) ** 2 +
          (points[3 * p + 2] - list[at + 2]) ** 2,
      );
    const [own, near] = [distanceTo(atoms[owners[p]].position, 0), neighbours[owners[p]]];
    let sum = 0;
    for (let at = 0; at < near.length; at += 3) {
      const distance = distanceTo(near, at);
      if (distance < own - SHARING) return 0;
      if (distance < own + SHARING) sum += Math.exp(2.5 * (own - distance)) * (own / distance) ** 3;
    }
    return volume / sum;
  });
  return { points, weights };
}

function picked({ points, weights }: WeightedPoints, list: number[]): WeightedPoints {
  const coordinates = new Float64Array(3 * list.length).map((_, at) => points[3 * list[Math.floor(at / 3)] + (at % 3)]);
  return { points: coordinates, weights: Float64Array.from(list, (p) => weights[p]) };
}

function withFunctions<T>(
  points: WeightedPoints,
  sites: Pick<MoleculeGround, 'atoms' | 'cell'>,
  shells: RadialTable[][],
  work: (functions: OrbitalsOnPoints, pairs: Pairs) => T,
): T {
  const [set, pairs] = [new PointSet(points), overlappingPairs(sites, shells)];
  const functions = new OrbitalsOnPoints(set, sites, shells, pairs);
  try {
    return work(functions, pairs);
  } finally {
    functions.dispose();
    set.dispose();
  }
}

function densityOn(points: WeightedPoints, ground: MoleculeGround): Float64Array {
  const { species, states } = ground;
  return withFunctions(
    points,
    ground,
    species.map(({ shells }) => shells),
    (orbitals, pairs) => {
      const filled = range(states.values.length).filter((n) => states.occupations[n] !== 0);
      const vectors = pickColumns(states.vectors, filled);
      const matrix = new Float64Array(pairs.length);
      pairs.addFromK(
        timesAdjoint(
          vectors,
          scaleColumns(
            vectors,
            filled.map((n) => states.occupations[n]),
          ),
        ),
        ORIGIN,
        1,
        matrix,
      );
      const density = orbitals.density(matrix);
      if (species.every(({ cores }) => cores.length === 0)) return density;
      const cores = new Spheres(
        orbitals.set,
        ground,
        species.map((kind) => kind.cores),
      );
      addScaled(density, 1, cores.sums()[0]);
      cores.dispose();
      return density;
    },
  );
}

function exchangeMatrix(ground: MoleculeGround, basis: ProductBasis): { pairs: Pairs; matrix: Float64Array } {
  const whole = quadratureOf(ground);
  const points = picked(
    whole,
    range(whole.weights.length).filter((p) => whole.weights[p] > 0),
  );
  const density = densityOn(points, ground);
  const inside = range(density.length).filter((p) => density[p] > VACUUM);
  const curvature = adiabaticKernel(
    ground.functional,
    Float64Array.from(inside, (p) => density[p]),
  );
  const shells = basis.atoms.map((atom) => atom.shells);
  return withFunctions(picked(points, inside), { atoms: ground.atoms }, shells, (products, pairs) => ({
    pairs,
    matrix: products.matrix(curvature),
  }));
}

/** The images of a molecule in a cell exert no field. */
export function moleculeKernel(
  ground: MoleculeGround,
  basis: ProductBasis,
  exchange: boolean,
): KernelObject<'SymmetricPanels'> {
  const { atoms } = ground;
  const local = exchange ? exchangeMatrix(ground, basis) : undefined;
  const near = new Map(local?.pairs.list.map((pair) => [pair.first * atoms.length + pair.second, pair]));
  const kernel = kernels().symmetricPanels();
  for (const [b, second] of atoms.entries()) {
    const height = sumOf(basis.sizes.slice(0, b + 1), (size) => size);
    const panel = new Float64Array(height * basis.sizes[b]);
    for (let a = 0, row = 0; a <= b; row += basis.sizes[a++]) {
      const { rows, cols, values } = basis.coulomb.block(
        atoms[a].species,
        second.species,
        moved(second.position, atoms[a].position, -1),
      );
      const pair = near.get(a * atoms.length + b);
      if (local && pair) addScaled(values, 1, local.pairs.block(local.matrix, pair));
      for (let col = 0; col < cols; col++) panel.set(values.subarray(col * rows, (col + 1) * rows), row + col * height);
    }
    kernels().addPanel(kernel, basis.sizes[b], panel);
  }
  return kernel;
}
