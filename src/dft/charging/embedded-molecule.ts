// The Kohn-Sham problem of a molecule on the Gauss points of one frozen mesh: J. Avery, PhD thesis (2011), chapter 5.
//
// Poisson's equation is linear, so the electrodes are solved for once, each at unit potential, and the loop solves only
// for δρ among grounded ones. The energy of δρ carries ½ and holds the images; that in the outer potential carries none.
import { distanceTo } from '../../electrostatics/fem/box.js';
import { loadOfCharges } from '../../electrostatics/fem/fixed-charges.js';
import type { Cell, Octree } from '../../electrostatics/fem/octree.js';
import { ElementPoisson } from '../../electrostatics/fem/poisson.js';
import { ElementSpace } from '../../electrostatics/fem/space.js';
import type { WeightedPoints } from '../../electrostatics/poisson.js';
import { ORIGIN } from '../../model/structure.js';
import { addScaled, innerProduct, joinVectors, splitVector, sumOf } from '../../numerics/vectors.js';
import { electronsOf, occupy } from '../occupations.js';
import { OrbitalModel, totalOf } from '../orbitals/model.js';
import { OrbitalsOnPoints, PointSet } from '../orbitals/on-points.js';
import type { OrbitalProblem } from '../orbitals/problem.js';
import { reachOf } from '../orbitals/radial-table.js';
import { BlochSpace, densityMatricesOf } from '../orbitals/states.js';
import type { Tables } from '../orbitals/tables.js';
import { selfConsistentSync } from '../scf.js';
import type { ChargeState, ChargingProblem } from './problem.js';

export interface EmbeddedState {
  /** With -TS. */
  energy: number;
  /** Its derivative by the potential of each conductor; 0 for one that is always grounded. */
  slopes: number[];
  /** The electrons on the points, less Tr(DS). */
  chargeError: number;
  electronsInMetal: number;
  iterations: number;
  /** Of both spins. */
  densityMatrix: Float64Array;
}

/** An outer potential φ. Its mean at the nuclei acts on the exact charge, so no energy depends on the zero of φ. */
interface Outer {
  field: Float64Array;
  mean: number;
  /** ⟨μ|φ - mean|ν⟩ */
  matrix: Float64Array;
}

const SCF = { threshold: 1e-10, maxIterations: 100, mixing: 0.4, history: 16 };
const OUTER_TOLERANCE = 1e-9;

/** Whether any orbital reaches a cell. */
export function withinReach({ atoms, species }: OrbitalProblem): (cell: Cell) => boolean {
  const reaches = species.map(({ shells }) => reachOf(shells));
  return ({ box }) => atoms.some(({ species: s, position }) => distanceTo(box, position) < reaches[s]);
}

export const nucleiOf = ({ atoms }: OrbitalProblem): Float64Array =>
  Float64Array.from(atoms.flatMap(({ position }) => position));

export class EmbeddedMolecule {
  readonly space: ElementSpace;
  readonly model: OrbitalModel;
  readonly #poisson: ElementPoisson;
  readonly #bloch: BlochSpace;
  /** For each conductor, and last for the fixed charges. */
  readonly #outer: (Outer | undefined)[];
  readonly #inMetal: Float64Array;
  readonly #valence: number;

  constructor({ molecule, environment, refinement }: ChargingProblem, tree: Octree, tables?: Tables) {
    const space = new ElementSpace(tree, environment, environment.mesh.degree);
    this.space = space;
    const poisson = new ElementPoisson(space, { order: refinement.order, charged: withinReach(molecule) });
    this.#poisson = poisson;
    this.model = new OrbitalModel(molecule, { poisson, tables });
    this.#bloch = new BlochSpace(this.model, ORIGIN);
    const charges = Float64Array.from(molecule.atoms, ({ species }) => molecule.species[species].charge);
    this.#valence = sumOf(charges, (charge) => charge);
    const nuclei = space.locate(nucleiOf(molecule));
    const outer = (field: Float64Array): Outer => {
      const mean = innerProduct(charges, space.valuesAt(field, nuclei)) / this.#valence;
      return { field, mean, matrix: this.model.orbitals.matrix(poisson.valuesOf(field).map((v) => v - mean)) };
    };
    this.#outer = [
      ...environment.conductors.map(({ potential }, k) =>
        potential === 0 ? undefined : outer(space.unitPotential(k, OUTER_TOLERANCE)),
      ),
      environment.charges.length === 0
        ? undefined
        : outer(space.solve({ load: loadOfCharges(space, environment.charges) }, OUTER_TOLERANCE)),
    ];
    this.#inMetal = poisson.valuesOf(
      space.zeros().map((_, i) => Number(space.metals[Math.floor(i / space.nodes)] >= 0)),
    );
  }

  solve({ filling, potentials }: ChargeState): EmbeddedState {
    const { model } = this;
    const { electrons, spins } = filling;
    const { scf, atoms } = model.problem;
    const shares = (spins === 1 ? [electrons] : [0, 1].map((spin) => electronsOf(filling, spin))).map(
      (count) => count / this.#valence,
    );
    this.#bloch.requireLevels(Math.ceil(Math.max(electronsOf(filling, 0), electronsOf(filling, 1)) - 1e-9));
    // So that a result does not depend on the points before it.
    this.#poisson.field.fill(0);
    const strengths = [...potentials, 1];
    // An electron's energy is -φ.
    const external = new Float64Array(model.pairs.length);
    for (const [k, outer] of this.#outer.entries()) if (outer) addScaled(external, -strengths[k], outer.matrix);
    const outputOf = (hamiltonians: Float64Array[]): Float64Array =>
      joinVectors(hamiltonians.map((h) => addScaled(h, 1, external)));
    // The potential of a spin without electrons changes nothing, and that of a GGA is noise.
    const empty = shares.indexOf(0);
    const { last, history } = selfConsistentSync(
      {
        start: outputOf(model.meanField(shares.map((share) => model.atomicMatrix(() => share))).hamiltonians),
        warm: true,
        mixing: {
          history: scf.history ?? SCF.history,
          metric: (residual) =>
            empty < 0 ? residual : residual.slice().fill(0, empty * external.length, (empty + 1) * external.length),
          precondition: (residual) => residual.map((x) => (scf.mixing ?? SCF.mixing) * x),
        },
        electrons,
        threshold: scf.threshold ?? SCF.threshold * Math.max(1, atoms.length / 10),
        maxIterations: scf.maxIterations ?? SCF.maxIterations,
        advice: 'Raise system.smearing, lower system.scf.mixing or raise system.scf.maxIterations',
      },
      (input) => {
        const space = this.#bloch;
        const levels = splitVector(input, spins).map((h, spin) => ({
          space,
          spin,
          weight: 2 / spins,
          ...space.states(h),
        }));
        const { occupations, smearingEnergy } = occupy(levels, filling);
        const channels = levels.map((channel, spin) => ({ ...channel, occupations: occupations[spin] }));
        const field = model.meanField(
          channels.map((channel) => densityMatricesOf(model, [{ ...channel, spin: 0 }])[0]),
        );
        return { field, smearingEnergy, output: outputOf(field.hamiltonians), exact: true };
      },
    );
    const [densityMatrix, density] = [totalOf(last.field.densityMatrices), totalOf(last.field.densities)];
    const slopes = this.#outer.map((outer) =>
      outer ? (this.#valence - electrons) * outer.mean - innerProduct(densityMatrix, outer.matrix) : 0,
    );
    return {
      energy: last.field.energy + last.smearingEnergy + sumOf(slopes, (slope, k) => slope * strengths[k]),
      slopes: slopes.slice(0, -1),
      chargeError: model.points.integral(density) - innerProduct(densityMatrix, model.fixed.overlap),
      electronsInMetal: model.points.integral(density, this.#inMetal),
      iterations: history.length,
      densityMatrix,
    };
  }

  /** At the nodes, for the state that was solved last: all of φ but that of the neutral atoms. */
  potential({ potentials }: ChargeState): Float64Array {
    const field = this.#poisson.field.map((v) => -v);
    for (const [k, outer] of this.#outer.entries()) if (outer) addScaled(field, potentials[k] ?? 1, outer.field);
    return field;
  }

  densityAt(densityMatrix: Float64Array, where: WeightedPoints): Float64Array {
    const { problem, pairs } = this.model;
    const set = new PointSet(where);
    const shells = problem.species.map((kind) => kind.shells);
    const orbitals = new OrbitalsOnPoints(set, problem, shells, pairs);
    try {
      return orbitals.density(densityMatrix);
    } finally {
      orbitals.dispose();
      set.dispose();
    }
  }

  dispose(): void {
    this.model.dispose();
    this.space.dispose();
  }
}
