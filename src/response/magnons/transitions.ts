// The transitions from the filled spinors of one k-point to all states of another.
//
// A batch holds a spinor x_n for each filled band n. Its part along the state m stands for the pair (m, n), which has the
// weight w = √|f_n - f_m| if m lies above n, and none otherwise. With the root on both sides of the kernel, a metal keeps
// the metric of an insulator.
import { bothComponents, type SpinorHamiltonian } from '../../dft/spinor/bands.js';
import { type SpinMatrix, transposed } from '../../dft/spinor/spin-matrix.js';
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { adjointTimes, product } from '../../linalg/dense.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { conjugate, type Matrix } from '../../linalg/matrix.js';
import { timesEach } from '../../numerics/vectors.js';
import type { FilledBands } from './magnet.js';

/** The operator x_n → rest_n x_n + Σ_m |m⟩ filled_mn ⟨m|x_n⟩, where m runs over the filled states. */
interface Weights {
  rest: Float64Array;
  /** Twice each, for [re, im]. */
  filled: Float64Array;
}

/** A smaller difference of occupations makes no pair. */
const LEAST_DIFFERENCE = 1e-10;
/** In hartree. Pairs without weight get this energy, so that rounding in them cannot grow into a pole at zero. */
const IDLE_ENERGY = 1;

const conjugated = (data: Float64Array): Float64Array => conjugate({ rows: data.length / 2, cols: 1, data }).data;

/** The bands of H* at -k. Their transitions are the reversed ones of H, and depend linearly on the potential. */
export function reversedBands({ basis, psi, ...levels }: FilledBands): FilledBands {
  const miller = basis.miller.map((index) => -index);
  return { ...levels, basis: { ...basis, miller, projectors: conjugated(basis.projectors) }, psi: conjugated(psi) };
}

export function reversedHamiltonian({ shape, potential, couplings }: SpinorHamiltonian): SpinorHamiltonian {
  return { shape, potential: transposed(potential), couplings: conjugated(couplings) };
}

export class Transitions {
  /** Of a batch. */
  readonly length: number;
  readonly #from: FilledBands;
  readonly #to: FilledBands;
  readonly #filled: Matrix;
  readonly #kinetic: Float64Array;
  readonly #plain: Weights;
  /** With the sign of f_n - f_m, which only a smearing that overshoots makes negative. */
  readonly #signed: Weights;
  readonly #idle: Float64Array;

  /** `share` is the weight of the k-point. */
  constructor(from: FilledBands, to: FilledBands, share: number) {
    if (from.values.some((level, n) => from.occupations[n] === 1 && level >= to.lowestEmpty))
      throw new GreenwaveError(
        'UNSUPPORTED',
        'a filled level lies above an empty one, so the occupations are not those of a ground state',
        {
          remedy: "Set occupations = 'smearing', and leave tot_magnetization out",
        },
      );
    this.#from = from;
    this.#to = to;
    this.#kinetic = bothComponents(to.basis.kinetic);
    this.#filled = { rows: this.#kinetic.length, cols: to.values.length, data: to.psi };
    this.length = 2 * this.#kinetic.length * from.values.length;
    const table = (value: (m: number, n: number) => number): Float64Array =>
      new Float64Array(2 * to.values.length * from.values.length).map((_, at) =>
        value((at >> 1) % to.values.length, Math.floor((at >> 1) / to.values.length)),
      );
    const difference = (m: number, n: number): number => {
      const value = from.occupations[n] - to.occupations[m];
      return to.values[m] > from.values[n] && Math.abs(value) > LEAST_DIFFERENCE ? value : 0;
    };
    const weights = (root: (difference: number) => number): Weights => ({
      rest: from.occupations.map(root),
      filled: table((m, n) => root(difference(m, n)) - root(from.occupations[n])),
    });
    this.#plain = weights((value) => Math.sqrt(share * Math.abs(value)));
    this.#signed = weights((value) => Math.sign(value) * Math.sqrt(share * Math.abs(value)));
    this.#idle = table((m, n) => (difference(m, n) === 0 ? IDLE_ENERGY - to.values[m] + from.values[n] : 0));
  }

  #matrix(data: Float64Array): Matrix {
    return { rows: this.#filled.rows, cols: this.#from.values.length, data };
  }

  /** result += factors_n x_n + Σ_m |m⟩ table_mn ⟨m|x_n⟩ */
  #add(result: Float64Array, x: Float64Array, factors: Float64Array, sign: number, table: Float64Array): Float64Array {
    const rows = 2 * this.#filled.rows;
    for (let n = 0; n < factors.length; n++) {
      const factor = sign * factors[n];
      for (let i = n * rows; i < (n + 1) * rows; i++) result[i] += factor * x[i];
    }
    if (table.length === 0) return result;
    const along = adjointTimes(this.#filled, this.#matrix(x));
    product(this.#filled, 'N', { ...along, data: timesEach(along.data, table) }, 'N', 1, this.#matrix(result));
    return result;
  }

  /** density += Σ w x_n ψ_n†, as the four entries on the grid, for orbitals of norm 1 in a cell of volume 1. */
  addDensity(box: KernelObject<'FftBox'>, x: Float64Array, signed: boolean, density: Float64Array): void {
    const { rest, filled } = signed ? this.#signed : this.#plain;
    const weighted = this.#add(new Float64Array(this.length), x, rest, 1, filled);
    const [from, to] = [this.#from, this.#to];
    kernels().addSpinDensity(
      box,
      to.basis.miller,
      weighted,
      from.basis.miller,
      from.psi,
      rest.map(() => 1),
      density,
    );
  }

  /** result += w V ψ_n */
  addDriven(box: KernelObject<'FftBox'>, { listed, values }: SpinMatrix, signed: boolean, result: Float64Array): void {
    const { rest, filled } = signed ? this.#signed : this.#plain;
    const driven = new Float64Array(this.length);
    kernels().applySpinMatrix(
      box,
      listed,
      values,
      this.#from.basis.miller,
      this.#from.psi,
      this.#to.basis.miller,
      driven,
    );
    this.#add(result, driven, rest, 1, filled);
  }

  /** result = (H - ε_n) x_n */
  setEnergies(
    box: KernelObject<'FftBox'>,
    { potential, couplings }: SpinorHamiltonian,
    x: Float64Array,
    result: Float64Array,
  ): void {
    const { miller, projectors } = this.#to.basis;
    kernels().applySpinorHamiltonian(
      box,
      miller,
      this.#kinetic,
      potential.listed,
      potential.values,
      projectors,
      couplings,
      x,
      result,
    );
    this.#add(result, x, this.#from.values, -1, this.#idle);
  }
}
