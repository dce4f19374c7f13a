// The Liouvillian of a magnet at one q, after Gorni et al., turboMagnon (2022): L = J (Δ + B† K B).
//
// A vector holds the batches X of the transitions from k to k + q, and then the batches Y of those from k to k - q.
// J is 1 on X and -1 on Y. Δ gives the energies of the pairs, B their density matrix, and K its potential.
import { reachOf, wavesWithin } from '../../dft/planewave/grid.js';
import type { SpinorHamiltonian } from '../../dft/spinor/bands.js';
import { pauliSum, pauliTraces, type SpinMatrix, TRANSPOSED, transposed } from '../../dft/spinor/spin-matrix.js';
import { kernels } from '../../linalg/backend.js';
import type { Complex } from '../../linalg/complex.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { AXES, folded, type LatticeVectors, type Vector3, volumeOf } from '../../model/structure.js';
import { type ChainOperator, complexInner } from '../../numerics/chain.js';
import { addScaled, innerProduct, splitVector } from '../../numerics/vectors.js';
import { inducedPotential, type SpinKernel } from './kernel.js';
import type { FilledBands } from './magnet.js';
import { reversedBands, reversedHamiltonian, Transitions } from './transitions.js';

/** What all q share, as plain data. */
export interface FrozenMagnet {
  cell: LatticeVectors;
  cutoff: number;
  hamiltonian: SpinorHamiltonian;
  /** Absent for independent particles. */
  kernel?: SpinKernel;
  bands: FilledBands[];
  /** Of the k-points. */
  weights: number[];
}

export interface Transfer {
  /** In fractions. */
  q: Vector3;
  /** At k + q and k - q, with q folded. */
  ahead: FilledBands[];
  behind: FilledBands[];
}

interface Batch {
  transitions: Transitions;
  reversed: boolean;
  offset: number;
}

/** 4π / |q + G|², for the waves of a product of two orbitals that the grid holds. */
function coulombOf(
  { cell, cutoff, hamiltonian }: FrozenMagnet,
  q: Vector3,
): { miller: Int32Array; factors: Float64Array } {
  const { miller, squares } = wavesWithin(cell, q, 4 * cutoff, 4 * cutoff, false);
  const held = (g: number): boolean =>
    squares[g] > 0 && AXES.every((axis) => 2 * Math.abs(miller[3 * g + axis]) < hamiltonian.shape[axis]);
  return {
    miller: miller.filter((_, at) => held(Math.floor(at / 3))),
    factors: squares.filter((_, g) => held(g)).map((square) => (4 * Math.PI) / square),
  };
}

export class SpinLiouvillian implements ChainOperator {
  readonly complex = true;
  readonly #magnet: FrozenMagnet;
  readonly #q: Vector3;
  readonly #hamiltonians: SpinorHamiltonian[];
  readonly #batches: Batch[];
  /** Of a vector, and of its part X. */
  readonly #length: number;
  readonly #upper: number;
  readonly #points: number;
  readonly #box: KernelObject<'FftBox'>;
  readonly #coulomb: { miller: Int32Array; factors: Float64Array; box: KernelObject<'FftBox'> };
  #probes: Float64Array[] | undefined;

  constructor(magnet: FrozenMagnet, { q, ahead, behind }: Transfer) {
    const { bands, weights, hamiltonian } = magnet;
    this.#magnet = magnet;
    this.#q = q;
    this.#hamiltonians = [hamiltonian, reversedHamiltonian(hamiltonian)];
    let length = 0;
    const batchOf = (from: FilledBands, to: FilledBands, k: number, reversed: boolean): Batch => {
      const batch = { transitions: new Transitions(from, to, weights[k]), reversed, offset: length };
      length += batch.transitions.length;
      return batch;
    };
    const upper = bands.map((from, k) => batchOf(from, ahead[k], k, false));
    this.#upper = length;
    const lower = bands.map((from, k) => batchOf(reversedBands(from), reversedBands(behind[k]), k, true));
    this.#length = length;
    this.#batches = [...upper, ...lower].filter(({ transitions }) => transitions.length > 0);
    const { shape } = hamiltonian;
    this.#points = shape[0] * shape[1] * shape[2];
    this.#box = kernels().fftBox(shape, reachOf([...bands, ...ahead, ...behind].map(({ basis }) => basis.miller)));
    const coulomb = coulombOf(magnet, folded(q));
    this.#coulomb = { ...coulomb, box: kernels().fftBox(shape, reachOf([coulomb.miller])) };
  }

  #part(x: Float64Array, { offset, transitions }: Batch): Float64Array {
    return x.subarray(offset, offset + transitions.length);
  }

  /** J x, in place. */
  #flip(x: Float64Array): Float64Array {
    for (let i = this.#upper; i < x.length; i++) x[i] = -x[i];
    return x;
  }

  /** B x: the charge and the magnetisation, without their factor exp(iq·r). */
  #densities(x: Float64Array, signed: boolean): Float64Array {
    const sums = [0, 1].map(() => new Float64Array(8 * this.#points));
    for (const batch of this.#batches)
      batch.transitions.addDensity(this.#box, this.#part(x, batch), signed, sums[Number(batch.reversed)]);
    const [upper, lower] = sums.map((sum) => splitVector(sum, 4));
    for (const [entry, part] of upper.entries()) addScaled(part, 1, lower[TRANSPOSED[entry]]);
    return addScaled(sums[1].fill(0), 1 / Math.abs(volumeOf(this.#magnet.cell)), pauliTraces(sums[0]));
  }

  /** result += B† V */
  #drive(potential: SpinMatrix, signed: boolean, result: Float64Array): Float64Array {
    const seen = [potential, transposed(potential)];
    for (const batch of this.#batches)
      batch.transitions.addDriven(this.#box, seen[Number(batch.reversed)], signed, this.#part(result, batch));
    return result;
  }

  /** Δ x */
  #energies(x: Float64Array): Float64Array {
    const result = new Float64Array(this.#length);
    for (const batch of this.#batches) {
      const hamiltonian = this.#hamiltonians[Number(batch.reversed)];
      batch.transitions.setEnergies(this.#box, hamiltonian, this.#part(x, batch), this.#part(result, batch));
    }
    return result;
  }

  /** (Δ + B† K B) x. The signs of the pairs go with B†, or in the adjoint with B. */
  #stiffness(x: Float64Array, adjoint: boolean): Float64Array {
    const { kernel } = this.#magnet;
    if (!kernel) return this.#energies(x);
    const densities = this.#densities(x, adjoint);
    const potentials = inducedPotential(kernel, densities);
    const [charge] = splitVector(densities, 4);
    const { box, miller, factors } = this.#coulomb;
    kernels().filterComplexField(box, miller, factors, charge);
    return this.#drive(pauliSum(addScaled(potentials, 1, charge)), !adjoint, this.#energies(x));
  }

  /** σ exp(iq·r) along an axis, without the folded part of q. */
  #field(axis: number): SpinMatrix {
    const { shape } = this.#magnet.hamiltonian;
    const turns = AXES.map((n) => (2 * Math.PI * Math.round(this.#q[n])) / shape[n]);
    const components = new Float64Array(8 * this.#points);
    const run = splitVector(components, 4)[1 + axis];
    for (let i = 0; i < this.#points; i++) {
      const [row, plane] = [Math.floor(i / shape[0]), Math.floor(i / (shape[0] * shape[1]))];
      const angle = turns[0] * (i % shape[0]) + turns[1] * (row % shape[1]) + turns[2] * plane;
      run[2 * i] = Math.cos(angle);
      run[2 * i + 1] = Math.sin(angle);
    }
    return pauliSum(components);
  }

  /** The start of the chain for the potential σ exp(iq·r) along an axis. */
  source(axis: number): Float64Array {
    return this.#flip(this.#drive(this.#field(axis), true, new Float64Array(this.#length)));
  }

  apply(x: Float64Array): Float64Array {
    return this.#flip(this.#stiffness(x, false));
  }

  adjoint(x: Float64Array): Float64Array {
    return this.#stiffness(this.#flip(x.slice()), true);
  }

  metric(_: Float64Array, image: Float64Array): Float64Array {
    return this.#flip(image.slice());
  }

  /** The three components of the moment at q. */
  probe(x: Float64Array): Complex[] {
    this.#probes ??= AXES.map((axis) => this.#drive(this.#field(axis), false, new Float64Array(this.#length)));
    return this.#probes.map((probe) => complexInner(probe, x));
  }

  /** ‖L v‖ / ‖Δ v‖ over the sources v. At q = 0 they are rigid turns, which cost nothing without spin-orbit coupling. */
  goldstoneResidual(axes: readonly number[]): number {
    const square = (x: Float64Array): number => innerProduct(x, x);
    let [left, scale] = [0, 0];
    for (const axis of axes) {
      const turn = this.source(axis);
      left += square(this.apply(turn));
      scale += square(this.#energies(turn));
    }
    return Math.sqrt(left / scale);
  }

  dispose(): void {
    this.#box.dispose();
    this.#coulomb.box.dispose();
  }
}
