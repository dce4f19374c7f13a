// The changes x_n of the bands of one k-point, as a block of columns among the waves at k + q.
//
// Changes are coefficients, and what acts on them gives forces, in the dual space; with ultrasoft potentials S⁻¹ takes a
// force to a change. W scales the part of x_n along a band m at k + q by √(1 - f_m / f_n), and removes it where m does
// not lie above n. In an insulator W projects on the empty states.
import { addCombination, type Basis, overlaps, timesI } from '../../dft/planewave/basis.js';
import { wavesWithin } from '../../dft/planewave/grid.js';
import type { KohnSham, Screening } from '../../dft/planewave/model.js';
import type { Nonlocal } from '../../dft/planewave/nonlocal.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { moved, type Vector3 } from '../../model/structure.js';
import { addScaled, timesEach } from '../../numerics/vectors.js';
import type { Local } from './induced-field.js';
import { type Drive, isReal, shiftOf, type Transitions } from './perturbation.js';

/**
 * What W removes has this energy, in hartree, and not 0. Within the spectrum its rounding errors stay small, where in
 * the gap a Lanczos chain would blow them up.
 */
const PARKED = 1;
/** A transition with less energy carries no weight. */
const DEGENERATE = 1e-7;

/** The waves at k and at k + q. The second are not folded back, so that both differ by the waves of the field. */
export function basesOf({ problem, projectors }: KohnSham, k: Vector3, drive: Drive): [Basis, Basis] {
  const at = (point: Vector3): Basis => {
    const waves = wavesWithin(problem.cell, point, problem.cutoff, problem.cutoff, isReal(problem, drive));
    return { ...waves, kinetic: waves.squares.map((square) => square / 2), projectors: projectors(waves) };
  };
  const first = at(k);
  return [first, 'q' in drive ? at(moved(k, shiftOf(drive))) : first];
}

export interface Surroundings {
  box: KernelObject<'FftBox'>;
  nonlocal: Nonlocal;
  screening: Screening;
}

export class Channel {
  readonly basis: Basis;
  /** Of a block. */
  readonly length: number;
  readonly levels: Float64Array;
  /** The bands ψ at k + q that hold electrons. */
  readonly filled: Float64Array;
  readonly inverseOverlap: (force: Float64Array) => Float64Array;
  /** For each entry of a block, about the inverse of H - ε. */
  readonly preconditioner: Float64Array;
  /** For each band, the root of its electrons. Changes carry it, so that their plain inner product has the weights. */
  readonly #roots: Float64Array;
  readonly #around: Surroundings;
  readonly #bands: KernelObject<'GridBands'>;
  /** β† φ */
  readonly #projections: Float64Array;
  /** S ψ */
  readonly #dual: Float64Array;
  /** By m and n, twice each: 1 - W, and what W (H - ε) W lacks of the energy. */
  readonly #removed: Float64Array;
  readonly #lacking: Float64Array;

  /** `kept` holds the bands in real space, which saves two fifths of the transforms with the kernel. */
  constructor(around: Surroundings, [source, basis]: Basis[], transitions: Transitions, kept: boolean) {
    const { from, to = from, weight } = transitions;
    const [count, rows] = [from.levels.length, 2 * basis.kinetic.length];
    this.basis = basis;
    this.length = count * rows;
    this.#around = around;
    this.levels = from.levels;
    this.#roots = from.occupations.map((f) => Math.sqrt(2 * weight * f));
    const phi = this.weighted(from.psi);
    this.#bands = kernels().gridBands(around.box, source.miller, source.real, phi, kept);
    this.#projections = overlaps(source, source.projectors, phi);
    this.filled = to.psi;
    this.#dual = around.nonlocal.ultrasoft ? around.nonlocal.overlapped(basis, to.psi) : to.psi;
    this.inverseOverlap = around.nonlocal.inverseOverlap(basis);
    this.#removed = new Float64Array(2 * count * to.levels.length);
    this.#lacking = new Float64Array(this.#removed.length);
    this.preconditioner = new Float64Array(this.length);
    const size = 2 * source.kinetic.length;
    for (let n = 0; n < count; n++) {
      for (const [m, level] of to.levels.entries()) {
        const [energy, at] = [level - from.levels[n], 2 * (m + n * to.levels.length)];
        const share = energy > DEGENERATE ? Math.max(0, 1 - to.occupations[m] / from.occupations[n]) : 0;
        this.#removed.fill(1 - Math.sqrt(share), at, at + 2);
        this.#lacking.fill(share > 0 ? energy * (1 - share) : PARKED, at, at + 2);
      }
      let knee = 0;
      for (let i = 0; i < size; i++) knee += source.kinetic[i >> 1] * from.psi[n * size + i] ** 2;
      const square = Math.max(0.1, knee) ** 2;
      for (let i = 0; i < rows; i++)
        this.preconditioner[n * rows + i] = 1 / Math.sqrt(square + basis.kinetic[i >> 1] ** 2);
    }
  }

  /** The energy that the change of band n has along band m at k + q, whose level is given. */
  energy(n: number, m: number, level: number): number {
    const count = this.#removed.length / (2 * this.levels.length);
    const isRemoved = m < count && this.#removed[2 * (m + n * count)] === 1;
    return isRemoved ? PARKED : level - this.levels[n];
  }

  /** Each column times the root of the electrons of its band, or with the power -1 divided by it. */
  weighted(block: Float64Array, power = 1): Float64Array {
    const [rows, result] = [block.length / this.#roots.length, new Float64Array(block.length)];
    for (const [n, root] of this.#roots.entries())
      addScaled(result.subarray(n * rows), root ** power, block.subarray(n * rows, (n + 1) * rows));
    return result;
  }

  /** W† times a force, in place. */
  confine(force: Float64Array): Float64Array {
    const along = timesEach(this.#removed, overlaps(this.basis, this.filled, force));
    return addCombination(this.basis, force, -1, this.#dual, along);
  }

  /** The force of a potential on the bands is added to `force`, but for the part that goes to `mixed`. */
  #push({ values, blocks }: Local, force: Float64Array, mixed: Float64Array): void {
    const { box, nonlocal } = this.#around;
    kernels().addFieldTimesBands(box, this.#bands, this.basis.miller, values, force);
    for (const [part, block] of blocks.entries())
      nonlocal.addMixed(mixed, block, part === 0 ? this.#projections : timesI(this.#projections));
  }

  /** W† V φ */
  source(potential: Local): Float64Array {
    const [force, mixed] = [new Float64Array(this.length), new Float64Array(this.#projections.length)];
    this.#push(potential, force, mixed);
    return this.confine(addCombination(this.basis, force, 1, this.basis.projectors, mixed));
  }

  /**
   * Begins force = (H - ε S) x + W† V φ, and adds Σ conj(φ) W x to `sums`.
   * The function that it returns ends the work, when the potential V of all k-points is known.
   */
  begin(x: Float64Array, force: Float64Array, sums?: Local): (potential?: Local) => void {
    const [{ box, nonlocal, screening }, { basis }] = [this.#around, this];
    const along = overlaps(basis, this.#dual, x);
    const change = addCombination(basis, x.slice(), -1, this.filled, timesEach(this.#removed, along));
    const density = sums?.values ?? new Float64Array(0);
    const { miller, kinetic, projectors } = basis;
    kernels().applyLocalResponse(
      box,
      this.#bands,
      miller,
      kinetic,
      screening.values,
      this.levels,
      change,
      force,
      density,
    );
    const projections = overlaps(basis, projectors, change);
    const mixed = nonlocal.addMixed(new Float64Array(projections.length), screening.couplings, projections);
    if (nonlocal.ultrasoft)
      nonlocal.addMixed(
        mixed,
        nonlocal.charges,
        projections,
        this.levels.map((level) => -level),
      );
    for (const [part, block] of sums?.blocks.entries() ?? []) {
      const bands = part === 0 ? this.#projections : timesI(this.#projections);
      nonlocal.addProducts(
        block,
        bands,
        projections,
        this.#roots.map(() => 1),
      );
    }
    return (potential) => {
      if (potential) this.#push(potential, force, mixed);
      addCombination(basis, force, 1, projectors, mixed);
      const excess = timesEach(this.#removed, overlaps(basis, this.filled, force));
      addCombination(basis, force, -1, this.#dual, addScaled(excess, -1, timesEach(this.#lacking, along)));
    };
  }

  dispose(): void {
    this.#bands.dispose();
  }
}
