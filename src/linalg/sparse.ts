// Complex sparse matrices in compressed rows.
import { kernels } from './backend.js';
import { type Complex, complex } from './complex.js';
import { type Matrix, requireShape, zeros } from './matrix.js';

export interface Pattern {
  readonly rows: number;
  readonly cols: number;
  /** Row i holds the entries from rowStart[i] up to rowStart[i + 1]. */
  readonly rowStart: Int32Array;
  /** Ascending within each row. */
  readonly columns: Int32Array;
}

export interface SparseMatrix extends Pattern {
  /** Real and imaginary parts, interleaved. */
  readonly data: Float64Array;
}

/** Collects entries in any order. Entries at one position add up, and zeros stay in the pattern. */
export class SparseBuilder {
  #positions: Int32Array;
  #values: Float64Array;
  #count = 0;

  constructor(expected = 16) {
    this.#positions = new Int32Array(2 * Math.max(expected, 1));
    this.#values = new Float64Array(this.#positions.length);
  }

  add(row: number, col: number, re: number, im = 0): void {
    const at = 2 * this.#count++;
    if (at === this.#positions.length) this.#grow();
    this.#positions[at] = row;
    this.#positions[at + 1] = col;
    this.#values[at] = re;
    this.#values[at + 1] = im;
  }

  /** Adds factor a with its corner at (row, col). */
  addMatrix(a: SparseMatrix, row = 0, col = 0, factor: number | Complex = 1): this {
    const [x, y] = complex(factor);
    forEachEntry(a, (i, j, re, im) => this.add(row + i, col + j, x * re - y * im, x * im + y * re));
    return this;
  }

  #grow(): void {
    const positions = new Int32Array(2 * this.#positions.length);
    const values = new Float64Array(positions.length);
    positions.set(this.#positions);
    values.set(this.#values);
    this.#positions = positions;
    this.#values = values;
  }

  /** A stable counting sort of the entries by row (0) or column (1). */
  #sorted(order: Int32Array | undefined, key: 0 | 1, size: number): Int32Array {
    const positions = this.#positions;
    const next = new Int32Array(size + 1);
    for (let k = 0; k < this.#count; k++) next[positions[2 * k + key] + 1]++;
    for (let i = 0; i < size; i++) next[i + 1] += next[i];
    const result = new Int32Array(this.#count);
    for (let at = 0; at < this.#count; at++) {
      const k = order ? order[at] : at;
      result[next[positions[2 * k + key]]++] = k;
    }
    return result;
  }

  /** All indices must lie inside the shape. */
  build(rows: number, cols: number = rows): SparseMatrix {
    const order = this.#sorted(this.#sorted(undefined, 1, cols), 0, rows);
    const rowStart = new Int32Array(rows + 1);
    const columns = new Int32Array(order.length);
    const data = new Float64Array(2 * order.length);
    let stored = 0;
    for (let at = 0, lastRow = -1; at < order.length; at++) {
      const k = 2 * order[at];
      const row = this.#positions[k];
      const col = this.#positions[k + 1];
      if (row !== lastRow || col !== columns[stored - 1]) {
        columns[stored++] = col;
        rowStart[row + 1]++;
        lastRow = row;
      }
      data[2 * stored - 2] += this.#values[k];
      data[2 * stored - 1] += this.#values[k + 1];
    }
    for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
    if (stored === order.length) return { rows, cols, rowStart, columns, data };
    return { rows, cols, rowStart, columns: columns.slice(0, stored), data: data.slice(0, 2 * stored) };
  }
}

export function forEachEntry(a: SparseMatrix, visit: (row: number, col: number, re: number, im: number) => void): void {
  const { rowStart, columns, data } = a;
  for (let row = 0; row < a.rows; row++) {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) visit(row, columns[at], data[2 * at], data[2 * at + 1]);
  }
}

/** Where entry (row, col) is stored, or -1. */
export function locate({ rowStart, columns }: Pattern, row: number, col: number): number {
  let low = rowStart[row];
  let high = rowStart[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] === col) return middle;
    if (columns[middle] < col) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** Exactly, and with a symmetric pattern. Going down the rows, the mirror of each entry is the next one of its own row. */
export function isHermitian({ rows, rowStart, columns, data }: SparseMatrix): boolean {
  const next = rowStart.slice();
  for (let row = 0; row < rows; row++) {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
      const mirror = next[columns[at]]++;
      if (mirror >= rowStart[columns[at] + 1] || columns[mirror] !== row) return false;
      if (data[2 * at] !== data[2 * mirror] || data[2 * at + 1] !== -data[2 * mirror + 1]) return false;
    }
  }
  return true;
}

export function sparseIdentity(size: number): SparseMatrix {
  const builder = new SparseBuilder(size);
  for (let i = 0; i < size; i++) builder.add(i, i, 1);
  return builder.build(size);
}

export function sparseAdjoint(a: SparseMatrix): SparseMatrix {
  // Filled from the back, so that the end of each row moves to its start.
  const rowStart = new Int32Array(a.cols + 1);
  for (const col of a.columns) rowStart[col]++;
  for (let row = 0; row < a.cols; row++) rowStart[row + 1] += rowStart[row];
  const columns = new Int32Array(a.columns.length);
  const data = new Float64Array(2 * columns.length);
  for (let row = a.rows - 1; row >= 0; row--) {
    for (let at = a.rowStart[row + 1] - 1; at >= a.rowStart[row]; at--) {
      const to = --rowStart[a.columns[at]];
      columns[to] = row;
      data[2 * to] = a.data[2 * at];
      data[2 * to + 1] = 0 - a.data[2 * at + 1];
    }
  }
  return { rows: a.cols, cols: a.rows, rowStart, columns, data };
}

/** a + factor b */
export function sparseAdd(a: SparseMatrix, b: SparseMatrix, factor: number | Complex = 1): SparseMatrix {
  requireShape(b, a.rows, a.cols);
  return new SparseBuilder(a.columns.length + b.columns.length)
    .addMatrix(a)
    .addMatrix(b, 0, 0, factor)
    .build(a.rows, a.cols);
}

/** The given rows of a, in that order. */
export function sparseRows(a: SparseMatrix, rows: ArrayLike<number>): SparseMatrix {
  const builder = new SparseBuilder();
  for (let i = 0; i < rows.length; i++) {
    for (let at = a.rowStart[rows[i]]; at < a.rowStart[rows[i] + 1]; at++)
      builder.add(i, a.columns[at], a.data[2 * at], a.data[2 * at + 1]);
  }
  return builder.build(rows.length, a.cols);
}

export function toDense(a: SparseMatrix): Matrix {
  const result = zeros(a.rows, a.cols);
  forEachEntry(a, (row, col, re, im) => {
    result.data[2 * (row + col * a.rows)] = re;
    result.data[2 * (row + col * a.rows) + 1] = im;
  });
  return result;
}

export function toSparse({ rows, cols, data }: Matrix): SparseMatrix {
  const builder = new SparseBuilder();
  for (let j = 0, at = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++, at += 2)
      if (data[at] !== 0 || data[at + 1] !== 0) builder.add(i, j, data[at], data[at + 1]);
  }
  return builder.build(rows, cols);
}

/** a x */
export function sparseTimes(a: SparseMatrix, x: Matrix): Matrix {
  requireShape(x, a.cols, x.cols);
  const y = zeros(a.rows, x.cols);
  kernels().sparseProduct(a.cols, a.rowStart, a.columns, a.data, x.cols, x.data, y.data);
  return y;
}

/** Whether a Hermitian matrix is positive definite. */
export function sparseIsPositive(a: SparseMatrix): boolean {
  // Gershgorin's discs settle most overlaps without a factorisation.
  const margin = new Float64Array(a.rows);
  forEachEntry(a, (row, col, re, im) => {
    margin[row] += row === col ? re : -Math.sqrt(re * re + im * im);
  });
  return margin.every((value) => value > 0) || kernels().sparseIsPositive(a.rowStart, a.columns, a.data) === 1;
}

/** x a† */
export function timesSparseAdjoint(x: Matrix, a: SparseMatrix): Matrix {
  requireShape(x, x.rows, a.cols);
  const result = zeros(x.rows, a.rows);
  const to = result.data;
  const from = x.data;
  const height = 2 * x.rows;
  forEachEntry(a, (row, col, re, im) => {
    for (let i = row * height, j = col * height, end = i + height; i < end; i += 2, j += 2) {
      to[i] += re * from[j] + im * from[j + 1];
      to[i + 1] += re * from[j + 1] - im * from[j];
    }
  });
  return result;
}
