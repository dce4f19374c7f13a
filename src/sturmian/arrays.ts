// Real matrices and four-index arrays, filled and transformed.
import { type RealMatrix, realProduct, realZeros } from '../linalg/real.js';

export function tabulate(rows: number, cols: number, entry: (row: number, col: number) => number): RealMatrix {
  const result = realZeros(rows, cols);
  for (let col = 0; col < cols; col++)
    for (let row = 0; row < rows; row++) result.values[col * rows + row] = entry(row, col);
  return result;
}

export const entryOf = (a: RealMatrix, row: number, col: number): number => a.values[col * a.rows + row];

/** The columns that `chosen` lists, each times its factor. */
export const columnsOf = (a: RealMatrix, chosen: number[], factor: (col: number) => number = () => 1): RealMatrix =>
  tabulate(a.rows, chosen.length, (row, col) => entryOf(a, row, chosen[col]) * factor(chosen[col]));

export const product = (a: RealMatrix, b: RealMatrix): RealMatrix => realProduct(a, 'N', b, 'N');

/** cᵀ a c */
export const congruence = (a: RealMatrix, c: RealMatrix): RealMatrix => realProduct(c, 'T', product(a, c), 'N');

/** The same for each of four indices. Each pass moves the index that it transforms to the end. */
export function transformFour(values: Float64Array, c: RealMatrix): Float64Array {
  let result = values;
  for (let pass = 0; pass < 4; pass++)
    result = realProduct({ rows: c.rows, cols: result.length / c.rows, values: result }, 'T', c, 'N').values;
  return result;
}

/** Sets (ij|kl) and its seven equals. */
export function setEightfold(
  into: Float64Array | Int32Array,
  n: number,
  [i, j]: readonly number[],
  [k, l]: readonly number[],
  value: number,
): void {
  const [a, b, c, d, m] = [i * n + j, j * n + i, k * n + l, l * n + k, n * n];
  into[a * m + c] = into[a * m + d] = into[b * m + c] = into[b * m + d] = value;
  into[c * m + a] = into[d * m + a] = into[c * m + b] = into[d * m + b] = value;
}
