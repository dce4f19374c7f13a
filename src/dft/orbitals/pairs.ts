// The layout of sparse matrices: a column-major block ⟨first, cell 0|A|second, cell⟩ for each pair of atoms in reach.
// A matrix is one real array in this layout. Each pair is there with its opposite.
import { kernels } from '../../linalg/backend.js';
import { type Matrix, zeros } from '../../linalg/matrix.js';
import { moved, toCartesian, type Vector3 } from '../../model/structure.js';
import { neighboursOf } from './neighbours.js';
import type { Sites } from './problem.js';
import { type RadialTable, reachOf, sizeOf } from './radial-table.js';

export interface Pair {
  first: number;
  second: number;
  cell: Vector3;
  /** From the first atom to the image of the second. */
  bond: Vector3;
  offset: number;
}

const NONE = new Float64Array(0);

export class Pairs {
  readonly list: Pair[] = [];
  /** Atom a has the orbitals from firstOrbital[a] up to firstOrbital[a + 1]. */
  readonly firstOrbital: Int32Array;
  readonly orbitals: number;
  /** Of a matrix. */
  length = 0;
  #layout: Int32Array = new Int32Array(0);
  readonly #sites: Sites;
  readonly #known: Map<number, Pair>[];

  constructor(
    sites: Sites,
    /** The orbitals of each atom. */
    readonly sizes: number[],
  ) {
    this.#sites = sites;
    this.#known = sizes.map(() => new Map());
    this.firstOrbital = new Int32Array(sizes.length + 1);
    for (const [a, size] of sizes.entries()) this.firstOrbital[a + 1] = this.firstOrbital[a] + size;
    this.orbitals = this.firstOrbital[sizes.length];
  }

  /** Adds the pair and its opposite where they are new. All are added before any matrix is made. */
  pair(first: number, second: number, i = 0, j = 0, k = 0): Pair {
    const key = this.#keyOf(second, i, j, k);
    const known = this.#known[first].get(key);
    if (known) return known;
    const { atoms, cell } = this.#sites;
    const gap = moved(atoms[second].position, atoms[first].position, -1);
    const bond = cell ? moved(gap, toCartesian([i, j, k], cell)) : gap;
    const pair: Pair = { first, second, cell: [i, j, k], bond, offset: this.length };
    this.length += this.sizes[first] * this.sizes[second];
    this.#known[first].set(key, pair);
    this.list.push(pair);
    this.pair(second, first, 0 - i, 0 - j, 0 - k);
    return pair;
  }

  block(matrix: Float64Array, { first, second, offset }: Pair): Float64Array {
    return matrix.subarray(offset, offset + this.sizes[first] * this.sizes[second]);
  }

  /** A(k) = Σ A(R) exp(2πi k·R) */
  atK(matrix: Float64Array, k: Vector3): Matrix {
    const dense = zeros(this.orbitals);
    kernels().addBlochSum(this.layout(), this.firstOrbital, Float64Array.from(k), matrix, dense.data);
    return dense;
  }

  /**
   * Adds a density matrix P(k) = Σ f c c† to its sparse form D, for which Σ D A = Tr P A(k). The real part gives the
   * density, and the imaginary part the current.
   */
  addFromK({ data }: Matrix, k: Vector3, weight: number, real: Float64Array, imaginary: Float64Array = NONE): void {
    kernels().addBlochTerms(this.layout(), this.firstOrbital, Float64Array.from(k), data, weight, real, imaginary);
  }

  /** A matrix in another `layout` of the same atoms, as far as its pairs are also in this one. */
  adopt(layout: Int32Array, matrix: Float64Array): Float64Array {
    const adopted = new Float64Array(this.length);
    for (let n = 0; n < layout.length; n += 6) {
      const [first, second, i, j, k, offset] = layout.subarray(n, n + 6);
      const pair = this.#known[first].get(this.#keyOf(second, i, j, k));
      if (pair) adopted.set(this.block(matrix, { ...pair, offset }), pair.offset);
    }
    return adopted;
  }

  #keyOf(second: number, i: number, j: number, k: number): number {
    return ((i * 4096 + j) * 4096 + k) * this.sizes.length + second;
  }

  /** For kernels: the two atoms, the cell and the offset of each pair. */
  layout(): Int32Array {
    if (this.#layout.length < 6 * this.list.length)
      this.#layout = Int32Array.from(
        this.list.flatMap(({ first, second, cell, offset }) => [first, second, ...cell, offset]),
      );
    return this.#layout;
  }
}

/** The pairs of atoms whose functions overlap. `shells` goes by species. */
export function overlappingPairs(sites: Sites, shells: readonly (readonly RadialTable[])[]): Pairs {
  const radii = shells.map(reachOf);
  const pairs = new Pairs(
    sites,
    sites.atoms.map(({ species }) => sizeOf(shells[species])),
  );
  for (const [a, images] of neighboursOf(sites, radii, radii).entries())
    for (const { atom, cell } of images) pairs.pair(a, atom, ...cell);
  return pairs;
}
