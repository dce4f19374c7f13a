// The polarizability of a molecule in its product basis, with each frequency as a point of the scan.
import { FunctionsOnPoints, PointSet } from '../../dft/orbitals/on-points.js';
import { type Mesh, nodesOf } from '../../electrostatics/mesh.js';
import { errorOf } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import type { Complex } from '../../linalg/complex.js';
import { adjointTimes, multiply } from '../../linalg/dense.js';
import { adjoint, conjugate, type Matrix, scale, tabulate, toRows, zeros } from '../../linalg/matrix.js';
import { latticeOf, moved, ORIGIN, type Vector3, vector } from '../../model/structure.js';
import type { GmresSettings } from '../../numerics/gmres.js';
import { joinVectors } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import type { Kernel, MoleculeGround } from '../orbitals/ground.js';
import { screenedResponse } from '../orbitals/screening.js';
import { ProductBasis } from './basis.js';
import type { ProductSettings } from './dominant.js';
import { moleculeKernel } from './molecule-kernel.js';
import { momentsOf } from './refit.js';
import { Transitions } from './transitions.js';

export interface MoleculeProblem {
  ground: MoleculeGround;
  kernel: Kernel;
  settings: ProductSettings & GmresSettings;
}

export interface MoleculePoint {
  z: Complex;
  directions: Vector3[];
  /** Where the induced density of the first direction is wanted. */
  mesh?: Mesh;
}

export interface MoleculeResponse {
  /** [direction][axis] */
  dipoles: Complex[][];
  iterations: number;
  /** The atom-centred products, and the numbers that the vertex holds. */
  products: number;
  vertexEntries: number;
  /** The real and the imaginary part of the density of electrons, for a unit field. */
  density?: Float64Array[];
}

/** ∫ A r about the middle of the atoms, with a column for each axis. */
function productDipoles({ sites: { atoms }, atoms: products, size }: ProductBasis): Matrix {
  const middle = atoms.reduce((sum, { position }) => moved(sum, position, 1 / atoms.length), ORIGIN);
  const axes = latticeOf((row) => vector((axis) => Number(axis === row)));
  const moments = joinVectors(
    atoms.map(({ species, position }) => momentsOf(products[species], moved(position, middle, -1), axes)),
  );
  return tabulate(size, 3, (n, axis) => moments[4 * n + 1 + axis]);
}

function densityOn(mesh: Mesh, { sites, atoms, size }: ProductBasis, { data }: Matrix): Float64Array[] {
  const set = new PointSet(nodesOf(mesh));
  const functions = new FunctionsOnPoints(
    set,
    { atoms: sites.atoms },
    atoms.map(({ shells }) => shells),
  );
  try {
    return functions.expand(
      new Float64Array(2 * size).map((_, at) => data[2 * (at % size) + Math.floor(at / size)]),
      2,
    );
  } finally {
    functions.dispose();
    set.dispose();
  }
}

export const productPolarizability: Evaluator<MoleculeProblem, MoleculePoint, MoleculeResponse> = {
  name: 'product-polarizability',
  module: import.meta.url,
  cost: ({ ground }) => 0.1 * ground.atoms.length,
  // Some six products for each orbital, in the kernel and its parts, and some megabytes of vertex for each atom.
  memory: ({ ground }) => 12 * (6 * ground.states.values.length) ** 2 + 6e6 * ground.atoms.length,
  prepare({ ground, kernel, settings }) {
    const basis = new ProductBasis(
      ground,
      ground.species.map(({ shells }) => shells),
      settings,
    );
    const panels = kernel === 'none' ? undefined : moleculeKernel(ground, basis, kernel === 'alda');
    const { vertex, entries } = basis.vertex();
    const transitions = new Transitions(
      [{ k: ORIGIN, weight: 1, from: ground.states, to: ground.states }],
      ORIGIN,
      true,
    );
    const dipoles = productDipoles(basis);
    const interaction =
      panels &&
      ((densities: Matrix): Matrix => {
        const potentials = zeros(densities.rows, densities.cols);
        kernels().applyPanels(panels, densities.cols, densities.data, potentials.data);
        return potentials;
      });
    return {
      evaluate({ z, directions, mesh }): MoleculeResponse {
        const external = multiply(
          dipoles,
          tabulate(3, directions.length, (axis, n) => directions[n][axis]),
        );
        const bare = (potentials: Matrix, columns: number[]): Matrix =>
          transitions.respond(
            vertex,
            potentials,
            columns.map(() => z),
          );
        const { densities, iterations, errors } = screenedResponse(bare, interaction, external, settings);
        const failure = errors.find(Boolean);
        if (failure) throw errorOf(failure);
        return {
          dipoles: toRows(conjugate(adjoint(scale(adjointTimes(dipoles, densities), -1)))),
          iterations: Math.max(...iterations),
          products: basis.size,
          vertexEntries: entries,
          ...(mesh && { density: densityOn(mesh, basis, densities) }),
        };
      },
      dispose(): void {
        vertex.dispose();
        panels?.dispose();
      },
    };
  },
};
