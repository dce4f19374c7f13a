// The potential E·r. In a cell r is a sawtooth, whose jump must lie in vacuum.
import { cellMesh } from '../../dft/orbitals/meshes.js';
import { type MeanField, OrbitalModel, totalOf } from '../../dft/orbitals/model.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { reachOf } from '../../dft/orbitals/radial-table.js';
import { accumulate, type Matrix } from '../../linalg/matrix.js';
import {
  AXES,
  dot,
  dualOf,
  type LatticeVectors,
  moved,
  norm,
  toCartesian,
  toFractions,
  type Vector3,
  vector,
} from '../../model/structure.js';
import { addScaled, innerProduct, sumOf } from '../../numerics/vectors.js';
import type { Coupling, Drive } from './coupling.js';
import type { Orbitals } from './run.js';

/** In bohr: the jump lies on a plane of the mesh, up to half a spacing from the middle of the vacuum. */
const PLAY = 0.3;

/** From 0 to 1, in the cell that begins at `origin`. */
function fractionsFrom(origin: Vector3, position: Vector3, cell: LatticeVectors): Vector3 {
  const fractions = toFractions(moved(position, origin, -1), cell);
  return vector((axis) => fractions[axis] - Math.floor(fractions[axis]));
}

/** For each lattice vector, how far the orbitals stay from the jump across it. Negative where it cuts them. */
export function clearancesOf(problem: OrbitalProblem, cell: LatticeVectors): Vector3 {
  const { origin } = cellMesh(problem, cell, [4096, 4096, 4096]);
  return vector((axis) =>
    problem.atoms.reduce((least, { species, position }) => {
      const x = fractionsFrom(origin, position, cell)[axis];
      const distance = Math.min(x, 1 - x) / norm(dualOf(cell)[axis]);
      return Math.min(least, distance - reachOf(problem.species[species].shells) - PLAY);
    }, Number.POSITIVE_INFINITY),
  );
}

export class LengthGauge implements Coupling {
  readonly #model: OrbitalModel;
  /** Of the ions' charge. About it, the charge that the points miss does not count in the dipole. */
  readonly #centre: Vector3;
  readonly #ionCharge: number;
  /** ⟨μ|r - centre|ν⟩ */
  readonly #positions: Float64Array[];

  constructor(model: OrbitalModel) {
    const { atoms, species, cell } = model.problem;
    const origin = model.mesh?.origin;
    const inside = (r: Vector3): Vector3 =>
      cell && origin ? moved(origin, toCartesian(fractionsFrom(origin, r, cell), cell)) : r;
    this.#model = model;
    this.#ionCharge = sumOf(atoms, (atom) => species[atom.species].charge);
    this.#centre = vector(
      (axis) => sumOf(atoms, (atom) => species[atom.species].charge * inside(atom.position)[axis]) / this.#ionCharge,
    );
    this.#positions = AXES.map((axis) => model.orbitals.matrix(this.#potential(vector((n) => Number(n === axis)))));
  }

  /** ⟨μ|E·r|ν⟩ */
  matrix(field: Vector3): Float64Array {
    const matrix = new Float64Array(this.#model.pairs.length);
    for (const axis of AXES) if (field[axis] !== 0) addScaled(matrix, field[axis], this.#positions[axis]);
    return matrix;
  }

  /** Of electrons and ions. In a cell, only its parts across a vacuum. */
  dipole(densityMatrix: Float64Array): Vector3 {
    const { problem } = this.#model;
    const { cell, electrons } = problem;
    const own = vector((axis) => -innerProduct(densityMatrix, this.#positions[axis]));
    const dipole = moved(own, this.#centre, this.#ionCharge - electrons);
    if (!cell) return dipole;
    const [fractions, clearances] = [toFractions(dipole, cell), clearancesOf(problem, cell)];
    return toCartesian(
      vector((axis) => (clearances[axis] > -PLAY ? fractions[axis] : 0)),
      cell,
    );
  }

  addTo(hamiltonian: Matrix, k: Vector3, { field }: Drive): Matrix {
    return norm(field) === 0 ? hamiltonian : accumulate(hamiltonian, this.#model.pairs.atK(this.matrix(field), k));
  }

  measure(): { energy: number } {
    return { energy: 0 };
  }

  forces(_: Orbitals[], mean: MeanField, { field }: Drive): Vector3[] {
    const { points, pairs } = this.#model;
    const coulomb = { ...mean.coulomb, potential: addScaled(this.#potential(field), 1, mean.coulomb.potential) };
    const forces = this.#model.forces({ ...mean, coulomb }, new Float64Array(pairs.length));
    // Points that move with an atom carry their electrons through the potential.
    const carried = new Float64Array(forces.length);
    const density = totalOf(mean.densities);
    for (const [p, atom] of points.owners.entries()) carried[atom] += points.weights[p] * density[p];
    return forces.map((force, atom) => moved(force, field, -carried[atom]));
  }

  #potential(field: Vector3): Float64Array {
    const { points, weights } = this.#model.points;
    const [[x, y, z], offset] = [field, dot(field, this.#centre)];
    return weights.map((_, p) => x * points[3 * p] + y * points[3 * p + 1] + z * points[3 * p + 2] - offset);
  }
}

/** For the ground state in a static field. */
export class PolarisedModel extends OrbitalModel {
  readonly #matrix: Float64Array;

  constructor({ problem, tables }: OrbitalModel, field: Vector3) {
    super(problem, { tables });
    this.#matrix = new LengthGauge(this).matrix(field);
  }

  override meanField(densityMatrices: Float64Array[]): MeanField {
    const field = super.meanField(densityMatrices);
    for (const hamiltonian of field.hamiltonians) addScaled(hamiltonian, 1, this.#matrix);
    return { ...field, energy: field.energy + innerProduct(totalOf(densityMatrices), this.#matrix) };
  }
}
