// Dense complex matrices, and the operations on them that need no kernel.
import { GreenwaveError } from '../errors.js';
import { type Complex, complex } from './complex.js';

/** Column-major, with real and imaginary parts interleaved: entry (i, j) starts at 2 (i + j rows). */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

/** Hands out zeroed views of one buffer, and takes a new buffer when that is used up. */
function slabOf(capacity: number): (length: number) => Float64Array {
  let buffer = new ArrayBuffer(0);
  let used = capacity;
  return (length) => {
    if (used + length >= capacity) {
      buffer = new ArrayBuffer(8 * capacity);
      used = 0;
    }
    used += length;
    return new Float64Array(buffer, 8 * (used - length), length);
  };
}

// Two sizes, because an array that is kept holds its whole slab.
const [tinySlab, smallSlab] = [slabOf(1024), slabOf(8192)];

/** Zeros. Small arrays share a buffer, as Node's Buffers do, since a buffer of their own costs more than their arithmetic. */
export function doubles(length: number): Float64Array {
  return length < 128 ? tinySlab(length) : length <= 2048 ? smallSlab(length) : new Float64Array(length);
}

/** Views pay only for long runs. */
function copyRun(from: Float64Array, start: number, length: number, to: Float64Array, at: number): void {
  if (length > 100) to.set(from.subarray(start, start + length), at);
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i];
}

export function zeros(rows: number, cols: number = rows): Matrix {
  return { rows, cols, data: doubles(2 * rows * cols) };
}

export function identity(size: number): Matrix {
  const result = zeros(size);
  for (let i = 0; i < size; i++) result.data[2 * i * (size + 1)] = 1;
  return result;
}

export function tabulate(rows: number, cols: number, value: (row: number, col: number) => number | Complex): Matrix {
  const result = zeros(rows, cols);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) setEntry(result, i, j, complex(value(i, j)));
  return result;
}

export function copy(a: Matrix): Matrix {
  const result = zeros(a.rows, a.cols);
  result.data.set(a.data);
  return result;
}

export function entry(a: Matrix, row: number, col: number): Complex {
  const at = 2 * (row + col * a.rows);
  return [a.data[at], a.data[at + 1]];
}

export function setEntry(a: Matrix, row: number, col: number, value: Complex): void {
  const at = 2 * (row + col * a.rows);
  a.data[at] = value[0];
  a.data[at + 1] = value[1];
}

export function diagonalOf(a: Matrix): Complex[] {
  return range(Math.min(a.rows, a.cols)).map((i) => entry(a, i, i));
}

export function range(count: number, from = 0): number[] {
  const list: number[] = [];
  for (let i = 0; i < count; i++) list.push(from + i);
  return list;
}

export function requireShape(a: { rows: number; cols: number }, rows: number, cols: number): void {
  if (a.rows !== rows || a.cols !== cols) {
    throw new GreenwaveError('SIZE_MISMATCH', `a matrix is ${a.rows} x ${a.cols} where ${rows} x ${cols} is needed`);
  }
}

/** a += factor b, in place. */
export function accumulate(a: Matrix, b: Matrix, factor: number | Complex = 1): Matrix {
  requireShape(b, a.rows, a.cols);
  const [re, im] = complex(factor);
  const to = a.data;
  const from = b.data;
  for (let at = 0; at < to.length; at += 2) {
    to[at] += re * from[at] - im * from[at + 1];
    to[at + 1] += re * from[at + 1] + im * from[at];
  }
  return a;
}

/** a + factor b */
export function add(a: Matrix, b: Matrix, factor: number | Complex = 1): Matrix {
  return accumulate(copy(a), b, factor);
}

export function subtract(a: Matrix, b: Matrix): Matrix {
  return add(a, b, -1);
}

export function scale(a: Matrix, factor: number | Complex): Matrix {
  return accumulate(zeros(a.rows, a.cols), a, factor);
}

/** a + shift 1 */
export function shifted(a: Matrix, shift: number | Complex): Matrix {
  const [re, im] = complex(shift);
  const result = copy(a);
  for (let at = 0; at < result.data.length; at += 2 * (a.rows + 1)) {
    result.data[at] += re;
    result.data[at + 1] += im;
  }
  return result;
}

/** a diag(factors) */
export function scaleColumns(a: Matrix, factors: ArrayLike<number | Complex>): Matrix {
  const result = zeros(a.rows, a.cols);
  const to = result.data;
  const from = a.data;
  for (let j = 0; j < a.cols; j++) {
    const [re, im] = complex(factors[j]);
    for (let at = 2 * j * a.rows, end = at + 2 * a.rows; at < end; at += 2) {
      to[at] = re * from[at] - im * from[at + 1];
      to[at + 1] = re * from[at + 1] + im * from[at];
    }
  }
  return result;
}

export function conjugate(a: Matrix): Matrix {
  const result = copy(a);
  for (let at = 1; at < result.data.length; at += 2) result.data[at] = -result.data[at];
  return result;
}

export function adjoint(a: Matrix): Matrix {
  const result = zeros(a.cols, a.rows);
  const to = result.data;
  for (let j = 0, from = 0; j < a.cols; j++) {
    for (let i = 0; i < a.rows; i++, from += 2) {
      to[2 * (j + i * a.cols)] = a.data[from];
      to[2 * (j + i * a.cols) + 1] = 0 - a.data[from + 1];
    }
  }
  return result;
}

/** i (a - a†), as in Γ = i (Σ - Σ†). */
export function spectralPart(a: Matrix): Matrix {
  return scale(subtract(a, adjoint(a)), [0, 1]);
}

export function block(a: Matrix, row: number, rows: number, col = 0, cols: number = a.cols - col): Matrix {
  const result = zeros(rows, cols);
  for (let j = 0; j < cols; j++) copyRun(a.data, 2 * (row + (col + j) * a.rows), 2 * rows, result.data, 2 * j * rows);
  return result;
}

export function setBlock(a: Matrix, row: number, col: number, part: Matrix): Matrix {
  for (let j = 0; j < part.cols; j++)
    copyRun(part.data, 2 * j * part.rows, 2 * part.rows, a.data, 2 * (row + (col + j) * a.rows));
  return a;
}

export function pickColumns(a: Matrix, cols: ArrayLike<number>): Matrix {
  const result = zeros(a.rows, cols.length);
  for (let j = 0; j < cols.length; j++) copyRun(a.data, 2 * cols[j] * a.rows, 2 * a.rows, result.data, 2 * j * a.rows);
  return result;
}

export function pickRows(a: Matrix, rows: ArrayLike<number>): Matrix {
  const result = zeros(rows.length, a.cols);
  const to = result.data;
  for (let j = 0, at = 0; j < a.cols; j++) {
    for (let i = 0; i < rows.length; i++) {
      const from = 2 * (rows[i] + j * a.rows);
      to[at++] = a.data[from];
      to[at++] = a.data[from + 1];
    }
  }
  return result;
}

/** Adds `part` to the given rows of a, from column `col` on. */
export function addToRows(a: Matrix, rows: ArrayLike<number>, col: number, part: Matrix): void {
  for (let j = 0, from = 0; j < part.cols; j++) {
    for (let i = 0; i < part.rows; i++) {
      const at = 2 * (rows[i] + (col + j) * a.rows);
      a.data[at] += part.data[from++];
      a.data[at + 1] += part.data[from++];
    }
  }
}

/** A matrix from rows of blocks. */
export function assemble(grid: Matrix[][]): Matrix {
  const result = zeros(
    grid.reduce((sum, line) => sum + line[0].rows, 0),
    grid[0].reduce((sum, part) => sum + part.cols, 0),
  );
  let row = 0;
  for (const line of grid) {
    let col = 0;
    for (const part of line) {
      requireShape(part, line[0].rows, part.cols);
      setBlock(result, row, col, part);
      col += part.cols;
    }
    requireShape(result, result.rows, col);
    row += line[0].rows;
  }
  return result;
}

export function sideBySide(...parts: Matrix[]): Matrix {
  return assemble([parts]);
}

export function stacked(...parts: Matrix[]): Matrix {
  return assemble(parts.map((part) => [part]));
}

export function trace(a: Matrix): Complex {
  return diagonalOf(a).reduce((sum, value) => [sum[0] + value[0], sum[1] + value[1]], [0, 0]);
}

/** a_j† b_j for each column j. */
export function columnProducts(a: Matrix, b: Matrix): Complex[] {
  requireShape(b, a.rows, a.cols);
  return range(a.cols).map((j) => {
    let re = 0;
    let im = 0;
    for (let at = 2 * j * a.rows, end = at + 2 * a.rows; at < end; at += 2) {
      re += a.data[at] * b.data[at] + a.data[at + 1] * b.data[at + 1];
      im += a.data[at] * b.data[at + 1] - a.data[at + 1] * b.data[at];
    }
    return [re, im];
  });
}

export function columnNorms(a: Matrix): number[] {
  return columnProducts(a, a).map(([square]) => Math.sqrt(square));
}

export function unitColumns(a: Matrix): Matrix {
  return scaleColumns(
    a,
    columnNorms(a).map((norm) => (norm > 0 ? 1 / norm : 0)),
  );
}

/** The largest modulus of an entry, dense or sparse; NaN if there is one. */
export function maxAbs({ data }: { data: Float64Array }): number {
  let largest = 0;
  let sum = 0;
  for (let at = 0; at < data.length; at += 2) {
    const square = data[at] * data[at] + data[at + 1] * data[at + 1];
    if (square > largest) largest = square;
    sum += square;
  }
  return Number.isNaN(sum) ? sum : Math.sqrt(largest);
}

export function frobenius({ data }: { data: Float64Array }): number {
  let sum = 0;
  for (let at = 0; at < data.length; at++) sum += data[at] * data[at];
  return Math.sqrt(sum);
}

export function isReal({ data }: { data: Float64Array }): boolean {
  for (let at = 1; at < data.length; at += 2) if (data[at] !== 0) return false;
  return true;
}

export function equal(a: Matrix, b: Matrix): boolean {
  return a.rows === b.rows && a.cols === b.cols && a.data.every((value, at) => value === b.data[at]);
}

/** Rows of [re, im], as results hold them. */
export function toRows(a: Matrix): Complex[][] {
  return range(a.rows).map((i) => range(a.cols).map((j) => entry(a, i, j)));
}

export function toComplexList(data: Float64Array): Complex[] {
  return range(data.length / 2).map((i) => [data[2 * i], data[2 * i + 1]]);
}
