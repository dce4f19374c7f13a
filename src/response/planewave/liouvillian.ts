// The linear response to one perturbation: Malcıoğlu, Gebauer, Rocca and Baroni, Comput. Phys. Commun. 182, 1744 (2011).
//
// With D = H - ε and the coupling K through the induced potential, the response to a source y at the frequency z obeys
//   (D + K) q - z S p = y,   D p - z S q = 0,
// and α = 2 y·q. Time reversal has put both signs of z at k + q. D and K are Hermitian, so a complex vector counts as a
// real one of twice the length.
import { type Field, reachOf } from '../../dft/planewave/grid.js';
import { KohnSham } from '../../dft/planewave/model.js';
import { workingBytes } from '../../dft/planewave/problem.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { addScaled, joinVectors, sumOf } from '../../numerics/vectors.js';
import type { Prepared } from '../../scan/evaluator.js';
import { basesOf, Channel } from './channel.js';
import { InducedField } from './induced-field.js';
import type { Perturbation, ResponseProblem } from './perturbation.js';

/** Bands stay in real space up to this size. */
const KEPT_BYTES = 300e6;

export class Liouvillian {
  readonly model: KohnSham;
  /** The forces y, one for each direction of the drive, or the one of its q. */
  readonly sources: Float64Array[];
  readonly #box: KernelObject<'FftBox'>;
  readonly channels: Channel[];
  readonly #field: InducedField;
  /** The share of K in the operators on p and on q. */
  readonly #couplings: Record<'p' | 'q', number>;

  constructor(model: KohnSham, { ground, kernel, tammDancoff }: ResponseProblem, { drive, transitions }: Perturbation) {
    const { nonlocal, smooth } = model;
    const bases = transitions.map(({ k }) => basesOf(model, k, drive));
    this.model = model;
    this.#box = kernels().fftBox(Int32Array.from(smooth.shape), reachOf(bases.flat().map(({ miller }) => miller)));
    this.#field = new InducedField(model, ground.density, drive, kernel);
    const share = Number(kernel !== 'none');
    this.#couplings = tammDancoff ? { p: share / 2, q: share / 2 } : { p: 0, q: share };
    let bytes = 0;
    this.channels = transitions.map((own, n) => {
      bytes += (bases[n][0].real ? 8 : 16) * smooth.points * own.from.levels.length;
      const around = { box: this.#box, nonlocal, screening: ground.screening };
      return new Channel(around, bases[n], own, share > 0 && bytes <= KEPT_BYTES);
    });
    const joined = (part: (channel: Channel, n: number) => Float64Array): Float64Array =>
      joinVectors(this.channels.map(part));
    if ('q' in drive) {
      const wave = this.#field.planeWave();
      this.sources = [joined((channel) => channel.source(wave))];
    } else {
      this.sources = drive.directions.map((_, d) =>
        joined((channel, n) => channel.weighted(transitions[n].dipoles[d])),
      );
    }
  }

  /** The source Σ shares_d y_d. */
  source(shares: readonly number[]): Float64Array {
    const sum = new Float64Array(this.sources[0].length);
    for (const [d, share] of shares.entries()) addScaled(sum, share, this.sources[d]);
    return sum;
  }

  /** Views of the blocks of the k-points. */
  blocks(vector: Float64Array): Float64Array[] {
    let end = 0;
    return this.channels.map(({ length }) => {
      end += length;
      return vector.subarray(end - length, end);
    });
  }

  /** D p or (D + K) q. The approximation of Tamm and Dancoff has D + K / 2 for both. */
  force(kind: 'p' | 'q', x: Float64Array, force: Float64Array = new Float64Array(x.length)): Float64Array {
    const [coupling, changes, forces] = [this.#couplings[kind], this.blocks(x), this.blocks(force)];
    if (coupling === 0) {
      for (const [n, channel] of this.channels.entries()) channel.begin(changes[n], forces[n])();
      return force;
    }
    const sums = this.#field.empty();
    const ends = this.channels.map((channel, n) => channel.begin(changes[n], forces[n], sums));
    const potential = this.#field.potential(sums, 2 * coupling);
    for (const end of ends) end(potential);
    return force;
  }

  /** S x, which may be x itself. */
  overlapped(x: Float64Array): Float64Array {
    const { nonlocal } = this.model;
    if (!nonlocal.ultrasoft) return x;
    return joinVectors(this.blocks(x).map((block, n) => nonlocal.overlapped(this.channels[n].basis, block)));
  }

  /** S⁻¹ times a force, in place. */
  changeOf(force: Float64Array): Float64Array {
    for (const [n, block] of this.blocks(force).entries()) this.channels[n].inverseOverlap(block);
    return force;
  }

  /** The density that q carries. */
  density(q: Float64Array): Field {
    const sums = this.#field.empty();
    for (const [n, block] of this.blocks(q).entries())
      this.channels[n].begin(block, new Float64Array(block.length), sums);
    return this.#field.density(sums).map((value) => 2 * value);
  }

  dispose(): void {
    for (const channel of this.channels) channel.dispose();
    this.#field.dispose();
    this.#box.dispose();
  }
}

/** The perturbation that drives a response, by its index, and the share of each of its sources. */
export interface Driven {
  perturbation: number;
  shares: readonly number[];
}

/** Prepares a scan whose points each need one perturbation. Only the last one stays in memory. */
export function preparedResponse<Point, Value>(
  posed: ResponseProblem,
  drivenOf: (point: Point) => Driven,
  evaluate: (liouvillian: Liouvillian, source: Float64Array, point: Point) => Value,
): Prepared<Point, Value> {
  const model = new KohnSham(posed.problem);
  let last: { index: number; liouvillian: Liouvillian } | undefined;
  return {
    evaluate(point) {
      const { perturbation: index, shares } = drivenOf(point);
      if (last?.index !== index) {
        last?.liouvillian.dispose();
        last = undefined;
        last = { index, liouvillian: new Liouvillian(model, posed, posed.perturbations[index]) };
      }
      return evaluate(last.liouvillian, last.liouvillian.source(shares), point);
    },
    dispose() {
      last?.liouvillian.dispose();
      model.dispose();
    },
  };
}

/** Rough bytes of a worker. */
export function responseBytes({ problem, ground, perturbations }: ResponseProblem): number {
  const sizes = perturbations.map(({ transitions }) => sumOf(transitions, ({ from }) => from.psi.byteLength));
  const onGrid = 16 * ground.screening.values.length * ground.bands * perturbations[0].transitions.length;
  return (
    workingBytes(problem) + Math.min(KEPT_BYTES, onGrid) + 30 * Math.max(...sizes) + 4 * sumOf(sizes, (size) => size)
  );
}
