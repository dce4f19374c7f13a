// The recursive Green's function method: a sparse matrix as a chain of dense slices. It costs O(width³ length).
import { inverse, multiply, product, timesAdjoint } from './dense.js';
import { accumulate, addToRows, copy, entry, type Matrix, pickRows, range, scale, setEntry, zeros } from './matrix.js';
import { requireInverse, type SelectedEntries } from './selected-inverse.js';
import type { Pattern, SparseMatrix } from './sparse.js';

/** The levels of a breadth-first search from `start`, then those of whatever it does not reach. */
function slicesOf({ rows, rowStart, columns }: Pattern, start: number[]): number[][] {
  const seen = new Uint8Array(rows);
  const slices: number[][] = [];
  const unseen = (list: Iterable<number>): number[] => [...list].filter((row) => !seen[row] && ++seen[row]);
  for (const seeds of [start, ...range(rows).map((row) => [row])]) {
    for (
      let slice = unseen(seeds);
      slice.length > 0;
      slice = slice.flatMap((row) => unseen(columns.subarray(rowStart[row], rowStart[row + 1])))
    ) {
      slices.push(slice);
    }
  }
  return slices;
}

export class BlockTridiagonal {
  readonly #a: SparseMatrix;
  readonly #slices: number[][];
  readonly #sliceOf: Int32Array;
  readonly #placeOf: Int32Array;
  /** The inverse on each slice, of the system that ends with it. */
  readonly #greens: Matrix[] = [];

  /** The pattern must be symmetric. Throws SINGULAR where a leading part of the matrix is. */
  constructor(a: SparseMatrix, start: number[]) {
    this.#a = a;
    this.#slices = slicesOf(a, start);
    this.#sliceOf = new Int32Array(a.rows);
    this.#placeOf = new Int32Array(a.rows);
    for (const [index, slice] of this.#slices.entries()) {
      for (const [place, row] of slice.entries()) [this.#sliceOf[row], this.#placeOf[row]] = [index, place];
    }
    for (const i of range(this.#slices.length)) {
      const own = this.#block(i, i);
      if (i > 0) product(this.#lower(i), 'N', this.#block(i - 1, i), 'N', -1, own);
      this.#greens.push(inverse(own));
    }
  }

  solve(b: Matrix): Matrix {
    const parts = this.#slices.map((slice) => pickRows(b, slice));
    for (let i = 1; i < parts.length; i++)
      product(this.#block(i, i - 1), 'N', multiply(this.#greens[i - 1], parts[i - 1]), 'N', -1, parts[i]);
    const x = zeros(b.rows, b.cols);
    for (let i = parts.length - 1; i >= 0; i--) {
      if (i + 1 < parts.length) product(this.#block(i, i + 1), 'N', parts[i + 1], 'N', -1, parts[i]);
      parts[i] = multiply(this.#greens[i], parts[i]);
      addToRows(x, this.#slices[i], 0, parts[i]);
    }
    return x;
  }

  /** `sigma` lies on the pattern of the matrix. */
  entries(sigma?: Float64Array): SelectedEntries {
    const [retarded, lesser] = [new Float64Array(this.#a.data.length), new Float64Array(sigma?.length ?? 0)];
    const reduced = sigma && this.#reducedSigma(sigma);
    const last = this.#slices.length - 1;
    const sandwich = (left: Matrix, middle: Matrix, right: Matrix): Matrix =>
      timesAdjoint(multiply(left, middle), right);
    let green = this.#greens[last];
    let less = reduced && sandwich(green, reduced[last].own, green);
    this.#store(retarded, last, last, green);
    if (less) this.#store(lesser, last, last, less);
    for (let i = last - 1; i >= 0; i--) {
      const g = this.#greens[i];
      const back = scale(multiply(g, this.#block(i, i + 1)), -1);
      const down = scale(multiply(green, this.#lower(i + 1)), -1);
      if (reduced && less) {
        const { own, toNext, fromNext } = reduced[i];
        const direct = sandwich(g, toNext, green);
        const lessDown = accumulate(sandwich(green, fromNext, g), timesAdjoint(less, back));
        this.#store(lesser, i, i + 1, product(back, 'N', less, 'N', 1, copy(direct)));
        this.#store(lesser, i + 1, i, lessDown);
        less = product(back, 'N', lessDown, 'N', 1, product(direct, 'N', back, 'C', 1, sandwich(g, own, g)));
        this.#store(lesser, i, i, less);
      }
      this.#store(retarded, i, i + 1, multiply(back, green));
      this.#store(retarded, i + 1, i, down);
      green = product(back, 'N', down, 'N', 1, copy(g));
      this.#store(retarded, i, i, green);
    }
    requireInverse(this.#a, retarded);
    return { retarded, lesser };
  }

  /** Σ after the eliminations that act on the matrix. */
  #reducedSigma(sigma: Float64Array): { own: Matrix; toNext: Matrix; fromNext: Matrix }[] {
    let own = this.#block(0, 0, sigma);
    return this.#slices.map((_, i) => {
      if (i + 1 === this.#slices.length) return { own, toNext: own, fromNext: own };
      const l = this.#lower(i + 1);
      const above = this.#block(i, i + 1, sigma);
      const step = {
        own,
        toNext: product(own, 'N', l, 'C', -1, copy(above)),
        fromNext: product(l, 'N', own, 'N', -1, this.#block(i + 1, i, sigma)),
      };
      own = product(step.fromNext, 'N', l, 'C', -1, product(l, 'N', above, 'N', -1, this.#block(i + 1, i + 1, sigma)));
      return step;
    });
  }

  /** The multiplier that eliminates slice i - 1 from slice i. */
  #lower(i: number): Matrix {
    return multiply(this.#block(i, i - 1), this.#greens[i - 1]);
  }

  #forEachEntry(i: number, j: number, visit: (row: number, col: number, at: number) => void): void {
    const { rowStart, columns } = this.#a;
    for (const [place, row] of this.#slices[i].entries()) {
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
        if (this.#sliceOf[columns[at]] === j) visit(place, this.#placeOf[columns[at]], 2 * at);
    }
  }

  #block(i: number, j: number, data: Float64Array = this.#a.data): Matrix {
    const result = zeros(this.#slices[i].length, this.#slices[j].length);
    this.#forEachEntry(i, j, (row, col, at) => setEntry(result, row, col, [data[at], data[at + 1]]));
    return result;
  }

  #store(data: Float64Array, i: number, j: number, part: Matrix): void {
    this.#forEachEntry(i, j, (row, col, at) => data.set(entry(part, row, col), at));
  }
}
