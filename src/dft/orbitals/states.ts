// The eigenstates of a Hamiltonian at a k-point, and the density matrices of states.
import { GreenwaveError } from '../../errors.js';
import { adjointTimes, multiply, solve, timesAdjoint } from '../../linalg/dense.js';
import { eigenWithin, independentCombinations } from '../../linalg/dependence.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { type Matrix, pickColumns, range, scaleColumns } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { MeanField, OrbitalModel } from './model.js';

/** The orbitals at one k-point, without their nearly dependent combinations. */
export class BlochSpace {
  readonly overlap: Matrix;
  /** How many combinations are dropped. */
  readonly dropped: number;
  /** Orthonormal combinations that span the rest, where any are dropped. */
  readonly #kept?: Matrix;

  constructor(
    readonly model: OrbitalModel,
    readonly k: Vector3,
  ) {
    this.overlap = model.pairs.atK(model.fixed.overlap, k);
    this.#kept = independentCombinations(this.overlap, model.problem.dependence);
    this.dropped = this.overlap.rows - (this.#kept ?? this.overlap).cols;
  }

  /** Of a sparse Hamiltonian: ascending levels, and vectors with c† S c = 1. */
  states(hamiltonian: Float64Array): { values: Float64Array; vectors: Matrix } {
    return eigenWithin(this.model.pairs.atK(hamiltonian, this.k), this.overlap, this.#kept);
  }

  /** S⁻¹ a, within the combinations that are kept. */
  solve(a: Matrix): Matrix {
    return this.#kept ? multiply(this.#kept, adjointTimes(this.#kept, a)) : solve(this.overlap, a);
  }

  /** The nearest states with c† S c = 1, as Löwdin chose them. */
  orthonormal(states: Matrix): Matrix {
    const { values, vectors } = hermitianEigen(adjointTimes(states, multiply(this.overlap, states)));
    const scales = values.map((value) => 1 / Math.sqrt(value));
    return multiply(states, timesAdjoint(scaleColumns(vectors, scales), vectors));
  }

  requireLevels(count: number): void {
    const size = this.overlap.rows - this.dropped;
    if (count <= size) return;
    throw new GreenwaveError('BAD_ARGUMENT', `the electrons need ${count} levels, and the basis has ${size}`, {
      remedy: 'Take a larger basis',
    });
  }
}

/** Any states of one k-point and spin. They may be complex, and need not be stationary. */
export interface Channel {
  space: BlochSpace;
  spin: number;
  /** The electrons in a full state. */
  weight: number;
  vectors: Matrix;
  /** From 0 to 1. */
  occupations: Float64Array;
}

/** The states that hold electrons, and those times their occupations. */
function filled({ vectors, occupations }: Channel): [Matrix, Matrix] {
  const used = range(occupations.length).filter((n) => Math.abs(occupations[n]) > 1e-15);
  const states = pickColumns(vectors, used);
  return [
    states,
    scaleColumns(
      states,
      used.map((n) => occupations[n]),
    ),
  ];
}

/** The real part of the sparse density matrix of each spin. `imaginary` takes the other part of their sum. */
export function densityMatricesOf(model: OrbitalModel, channels: Channel[], imaginary?: Float64Array): Float64Array[] {
  const matrices = range(model.problem.spins).map(() => new Float64Array(model.pairs.length));
  for (const channel of channels) {
    const { space, weight, spin } = channel;
    model.pairs.addFromK(timesAdjoint(...filled(channel)), space.k, weight, matrices[spin], imaginary);
  }
  return matrices;
}

/** With W = (S⁻¹ H P + P H S⁻¹) / 2, which for eigenstates is Σ f ε c c†. `field` is that of the channels. */
export function forcesOf(model: OrbitalModel, channels: Channel[], field: MeanField): Vector3[] {
  const weighted = new Float64Array(model.pairs.length);
  for (const channel of channels) {
    const { space, weight, spin } = channel;
    const [states, occupied] = filled(channel);
    const moved = space.solve(multiply(model.pairs.atK(field.hamiltonians[spin], space.k), states));
    // Each pair is summed with its opposite, so one of the two halves serves for both.
    model.pairs.addFromK(timesAdjoint(moved, occupied), space.k, weight, weighted);
  }
  return model.forces(field, weighted);
}
