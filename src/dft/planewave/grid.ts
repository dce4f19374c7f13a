// Real periodic fields, as plane waves within a sphere and as values on an FFT grid.
//
// A field f(r) = Σ f(G) exp(iG·r) keeps [re, im] of one of each pair ±G, times √2, after G = 0.
// So ∫ f g is the volume times the plain inner product.
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { AXES, type LatticeVectors, norm, ORIGIN, type Vector3, vector, volumeOf } from '../../model/structure.js';
import { addScaled, innerProduct, joinVectors, splitVector } from '../../numerics/vectors.js';
import { reciprocalOf } from '../lattice-points.js';

export type Field = Float64Array;

export interface Waves {
  /** Half of a sphere about k = 0, for real functions. */
  real: boolean;
  miller: Int32Array;
  /** Cartesian k + G. */
  vectors: Float64Array;
  squares: Float64Array;
}

/** The waves of a list of Miller indices. */
export function wavesOf(cell: LatticeVectors, k: Vector3, miller: Int32Array, real: boolean): Waves {
  const [vectors, squares] = [new Float64Array(miller.length), new Float64Array(miller.length / 3)];
  kernels().waveVectors(Float64Array.from(reciprocalOf(cell).flat()), Float64Array.from(k), miller, vectors, squares);
  return { real, miller, vectors, squares };
}

/**
 * The waves up to a kinetic energy. Those up to `inner` come first, in the order that they have on their own.
 * At k = 0 they are those of real functions, unless told.
 */
export function wavesWithin(
  cell: LatticeVectors,
  k: Vector3,
  cutoff: number,
  inner = cutoff,
  real = k.every((x) => x === 0),
): Waves {
  const lattice = Float64Array.from(reciprocalOf(cell).flat());
  // Rounding must not part waves that symmetry relates.
  const square = (energy: number): number => 2 * energy * (1 + 1e-12);
  const shell = (from: number, to: number): Int32Array => {
    const reach = Float64Array.from(cell, (row) => (Math.sqrt(2 * to) * norm(row)) / (2 * Math.PI) + 1e-9);
    return kernels().wavesInShell(lattice, Float64Array.from(k), reach, square(from), square(to), real);
  };
  const [core, rest] = inner < cutoff ? [shell(-1, inner), shell(inner, cutoff)] : [shell(-1, cutoff), []];
  const first = real ? 3 : 0;
  const miller = new Int32Array(first + core.length + rest.length);
  miller.set(core, first);
  miller.set(rest, first + core.length);
  return wavesOf(cell, k, miller, real);
}

/** The largest Miller index along each axis. */
export function reachOf(lists: readonly Int32Array[]): Int32Array {
  const reach = new Int32Array(3);
  for (const miller of lists)
    for (let i = 0; i < miller.length; i++) reach[i % 3] = Math.max(reach[i % 3], Math.abs(miller[i]));
  return reach;
}

/** The derivative along a Cartesian axis, of each column of coefficients. */
export function derivative({ vectors }: Waves, block: Float64Array, axis: number): Float64Array {
  const result = new Float64Array(block.length);
  kernels().waveDerivative(vectors, axis, block, result);
  return result;
}

/** Y_lm of each wave up to `degree`, with the √2 of a real function. */
export function harmonicsOf({ real, vectors }: Waves, degree: number): Float64Array {
  const table = kernels().realHarmonics(degree, vectors);
  const paired = table.subarray((degree + 1) ** 2);
  if (real) addScaled(paired, Math.SQRT2 - 1, paired);
  return table;
}

function fftSize(least: number, factor: number): number {
  const rest = (n: number): number => [2, 3, 5].reduce((m, prime) => (m % prime === 0 ? rest(m / prime) : m), n);
  return least % factor === 0 && rest(least) === 1 ? least : fftSize(least + 1, factor);
}

export class Grid {
  readonly cell: LatticeVectors;
  readonly volume: number;
  readonly waves: Waves;
  readonly reach: Int32Array;
  readonly shape: Vector3;
  readonly points: number;
  /** Of a field. */
  readonly length: number;
  readonly #box: KernelObject<'FftBox'>;

  /** Without `shape`, the smallest fast one whose sizes are multiples of `factors`. */
  constructor(cell: LatticeVectors, cutoff: number, options: { inner?: number; factors: Vector3; shape?: Vector3 }) {
    this.cell = cell;
    this.volume = Math.abs(volumeOf(cell));
    this.waves = wavesWithin(cell, ORIGIN, cutoff, options.inner);
    this.length = 2 * this.waves.squares.length;
    this.reach = reachOf([this.waves.miller]);
    const least = vector((axis) => 2 * this.reach[axis] + 1);
    this.shape = options.shape ?? vector((axis) => fftSize(least[axis], options.factors[axis]));
    if (AXES.some((axis) => this.shape[axis] < least[axis])) {
      throw new GreenwaveError('BAD_ARGUMENT', `the FFT grid ${this.shape.join(' x ')} is too small for the cutoff`, {
        remedy: `Leave it out, or give at least ${least.join(' x ')}`,
      });
    }
    this.points = this.shape[0] * this.shape[1] * this.shape[2];
    this.#box = kernels().fftBox(Int32Array.from(this.shape), this.reach);
  }

  /** A run of values for each field, with the first axis fastest. A field of a denser grid loses its short waves. */
  values(fields: readonly Field[]): Float64Array {
    const values = new Float64Array(fields.length * this.points);
    const parts = fields.map((field) => field.subarray(0, this.length));
    const block = parts.length === 1 ? parts[0] : joinVectors(parts);
    kernels().fieldsToGrid(this.#box, this.waves.miller, block, values);
    return values;
  }

  fields(values: Float64Array): Field[] {
    const count = values.length / this.points;
    const block = new Float64Array(count * this.length);
    kernels().fieldsToWaves(this.#box, this.waves.miller, values, block);
    return splitVector(block, count);
  }

  /** ∫ a b */
  integral(a: Field, b: Field): number {
    return this.volume * innerProduct(a, b);
  }

  /** A factor for each entry of a field, from G². */
  filter(factor: (square: number) => number): Float64Array {
    const { squares } = this.waves;
    const factors = new Float64Array(this.length);
    for (let g = 0; g < squares.length; g++) factors[2 * g] = factors[2 * g + 1] = factor(squares[g]);
    return factors;
  }

  dispose(): void {
    this.#box.dispose();
  }
}
