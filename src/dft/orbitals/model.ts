// The Kohn-Sham Hamiltonian, energy and forces of any density matrix, at one geometry.
import { IsolatedPoisson } from '../../electrostatics/isolated.js';
import type { Mesh } from '../../electrostatics/mesh.js';
import { periodicPoisson } from '../../electrostatics/periodic.js';
import type { PoissonSolver } from '../../electrostatics/poisson.js';
import { range } from '../../linalg/matrix.js';
import { AXES, type Vector3, vectorAt } from '../../model/structure.js';
import { addScaled, innerProduct, joinVectors, sumOf } from '../../numerics/vectors.js';
import { exchangeCorrelationDensity, isSemilocal } from '../functional.js';
import { type AtomicQuadrature, atomicQuadrature } from './atomic-quadrature.js';
import type { Coulomb, Electrostatics } from './electrostatics.js';
import { FixedMatrices } from './fixed-matrices.js';
import { gaussianElectrostatics } from './gaussian-electrostatics.js';
import { meshElectrostatics } from './mesh-electrostatics.js';
import { cellMesh, cellShape, moleculeMesh } from './meshes.js';
import { OrbitalsOnPoints, PointSet, Spheres } from './on-points.js';
import type { Pairs } from './pairs.js';
import type { MeshSettings, OrbitalProblem } from './problem.js';
import { reachOf, sizeOf } from './radial-table.js';
import { Tables } from './tables.js';

export interface OrbitalEnergies {
  kinetic: number;
  nonlocal: number;
  /** With the local potentials and the repulsion of the ions. */
  electrostatic: number;
  exchangeCorrelation: number;
}

/** All that follows from the density matrix. Lists go by spin. */
export interface MeanField {
  densityMatrices: Float64Array[];
  hamiltonians: Float64Array[];
  energy: number;
  terms: OrbitalEnergies;
  /** Fields on the points. The densities leave out the core correction. */
  densities: Float64Array[];
  exchangePotentials: Float64Array[];
  exchangeEnergies: Float64Array;
  coulomb: Coulomb;
}

export interface ModelParts {
  /** Those of an earlier geometry. Their owner disposes them. */
  tables?: Tables;
  /** Replaces the mesh, with its own points. The model disposes it. */
  poisson?: PoissonSolver;
}

/** Between the orbitals of a molecule and the faces of its box. */
const MARGIN = 0.5;

export const totalOf = (bySpin: Float64Array[]): Float64Array =>
  bySpin.length > 1 ? addScaled(bySpin[0].slice(), 1, bySpin[1]) : bySpin[0];

function meshOf(problem: OrbitalProblem, tables: Tables, settings: MeshSettings): Mesh {
  const { species, cell } = problem;
  const spacing = settings.spacing ?? Math.min(...species.map((_, s) => tables.neutralAtom(s).spacing));
  // Fours put the atoms of most cubic crystals on like places of the mesh.
  if (cell) return cellMesh(problem, cell, settings.grid ?? cellShape(cell, spacing, settings.spacing ? 1 : 4));
  const radii = species.map(({ shells }) =>
    Math.max(reachOf(shells) + (settings.box ? 0 : MARGIN), settings.clearance ?? 0),
  );
  return moleculeMesh(problem, radii, spacing, settings.box);
}

export class OrbitalModel {
  readonly tables: Tables;
  readonly fixed: FixedMatrices;
  readonly pairs: Pairs;
  readonly points: PointSet;
  readonly orbitals: OrbitalsOnPoints;
  /** Where the points are its nodes. */
  readonly mesh?: Mesh;
  /** The density of the core correction, as a field. */
  readonly core?: Float64Array;
  readonly #cores?: Spheres;
  readonly #atomic?: AtomicQuadrature;
  readonly #electrostatics: Electrostatics;
  readonly #ownsTables: boolean;

  constructor(
    readonly problem: OrbitalProblem,
    { tables, poisson }: ModelParts = {},
  ) {
    const { species, atoms, functional, integration, cell } = problem;
    this.#ownsTables = !tables;
    this.tables = tables ?? new Tables(species, functional);
    this.fixed = new FixedMatrices(problem, this.tables);
    this.pairs = this.fixed.pairs;
    const solverFor = (settings: MeshSettings, mesh: Mesh): PoissonSolver => {
      const centres = atoms.map(({ position }) => position);
      const options = { stencil: settings.stencil, order: settings.multipoleOrder, centres };
      return cell ? periodicPoisson(mesh) : new IsolatedPoisson(mesh, options);
    };
    let space: PoissonSolver | AtomicQuadrature;
    if (poisson) space = poisson;
    else if (integration.kind === 'atomic') space = this.#atomic = atomicQuadrature(problem, species, integration);
    else {
      this.mesh = meshOf(problem, this.tables, integration);
      space = solverFor(integration, this.mesh);
    }
    this.points = new PointSet(space);
    this.#electrostatics =
      'solve' in space
        ? meshElectrostatics(problem, this.tables, this.pairs, this.points, space)
        : gaussianElectrostatics(problem, species, this.pairs, this.points);
    const gradients = isSemilocal(functional);
    const shells = species.map((kind) => kind.shells);
    this.orbitals = new OrbitalsOnPoints(this.points, problem, shells, this.pairs, { gradients, cached: true });
    if (this.tables.cores.flat().length === 0) return;
    this.#cores = new Spheres(this.points, problem, this.tables.cores, gradients);
    [this.core] = this.#cores.sums();
  }

  /** The density matrix of the neutral atoms, each species times a factor. */
  atomicMatrix(factor: (species: number) => number = () => 1): Float64Array {
    const { atoms, species } = this.problem;
    const matrix = new Float64Array(this.pairs.length);
    for (const [a, { species: s }] of atoms.entries()) {
      const { shells, occupied } = species[s];
      const [block, size] = [this.pairs.block(matrix, this.pairs.pair(a, a)), this.pairs.sizes[a]];
      const starts = shells.map((_, n) => sizeOf(shells.slice(0, n)));
      for (const { l, electrons, coefficients } of occupied)
        for (const [i, c] of coefficients.entries())
          for (const [j, d] of coefficients.entries())
            for (const m of c * d === 0 ? [] : range(2 * l + 1))
              block[starts[i] + m + size * (starts[j] + m)] += (factor(s) * electrons * c * d) / (2 * l + 1);
    }
    return matrix;
  }

  /** Of the real part of the density matrix of each spin. Without spin, the one matrix holds both. */
  meanField(densityMatrices: Float64Array[]): MeanField {
    const { kinetic, nonlocal } = this.fixed;
    const count = this.points.weights.length;
    const matrix = totalOf(densityMatrices);
    const densities = densityMatrices.map((part) => this.orbitals.density(part));
    const coulomb = this.#electrostatics.solve(totalOf(densities).subarray(0, count), matrix);
    const { exchangePotentials, exchangeEnergies } = this.#exchange(densities);
    const shared = addScaled(kinetic.slice(), 1, nonlocal);
    if (coulomb.matrix) addScaled(shared, 1, coulomb.matrix);
    const terms = {
      kinetic: innerProduct(matrix, kinetic),
      nonlocal: innerProduct(matrix, nonlocal),
      electrostatic: coulomb.energy,
      exchangeCorrelation: this.points.integral(exchangeEnergies),
    };
    return {
      densityMatrices,
      hamiltonians: exchangePotentials.map((v) =>
        this.orbitals.matrix(addScaled(v.slice(), 1, coulomb.potential), shared.slice()),
      ),
      energy: sumOf(Object.values(terms), (term) => term),
      terms,
      densities,
      exchangePotentials,
      exchangeEnergies,
      coulomb,
    };
  }

  /** Of any density of both spins, given on the points and as a matrix. */
  coulombOf(density: Float64Array, matrix: Float64Array): Coulomb {
    return this.#electrostatics.solve(density, matrix);
  }

  /** `weighted` is the energy-weighted density matrix of both spins, which keeps the states orthonormal. */
  forces(field: MeanField, weighted: Float64Array): Vector3[] {
    const { densityMatrices, densities, exchangePotentials, exchangeEnergies, coulomb } = field;
    const forces = new Float64Array(3 * this.problem.atoms.length);
    this.fixed.addForces(totalOf(densityMatrices), weighted, forces);
    coulomb.addForces(forces);
    for (const [spin, matrix] of densityMatrices.entries())
      this.orbitals.addForces(matrix, addScaled(exchangePotentials[spin].slice(), 1, coulomb.potential), forces);
    this.#cores?.addForces(
      totalOf(exchangePotentials).map((v) => v / densities.length),
      forces,
    );
    if (this.#atomic) {
      const density = totalOf(densities);
      this.#atomic.addForces(
        exchangeEnergies.map((energy, p) => energy + density[p] * coulomb.potential[p]),
        forces,
      );
    }
    return this.problem.atoms.map((_, a) => vectorAt(forces, 3 * a));
  }

  /** ⟨μ|r|ν⟩ along x, y and z. In a cell, r is a sawtooth that jumps where the atoms leave the most room. */
  positionMatrices(): Float64Array[] {
    const { points, weights } = this.points;
    return AXES.map((axis) => this.orbitals.matrix(weights.map((_, p) => points[3 * p + axis])));
  }

  dispose(): void {
    for (const part of [this.orbitals, this.#cores, this.#electrostatics, this.points]) part?.dispose();
    if (this.#ownsTables) this.tables.dispose();
  }

  #exchange(densities: Float64Array[]): Pick<MeanField, 'exchangePotentials' | 'exchangeEnergies'> {
    const { core } = this;
    const [spins, count] = [densities.length, this.points.weights.length];
    const whole = densities.map((density) => (core ? addScaled(density.slice(), 1 / spins, core) : density));
    const values =
      spins === 1 ? whole[0].subarray(0, count) : joinVectors(whole.map((field) => field.subarray(0, count)));
    const gradient = joinVectors(whole.map((field) => field.subarray(count)));
    const { energies, potential } = exchangeCorrelationDensity(this.problem.functional, spins, values, gradient);
    const part = (all: Float64Array, spin: number): Float64Array =>
      all.subarray((spin * all.length) / spins, ((spin + 1) * all.length) / spins);
    return {
      exchangePotentials: range(spins).map((spin) =>
        gradient.length === 0 ? part(potential, spin) : joinVectors([part(potential, spin), part(gradient, spin)]),
      ),
      exchangeEnergies: energies,
    };
  }
}
