// Turns the matrices that users write into checked sparse ones.
import { GreenwaveError } from '../errors.js';
import { maxAbs } from '../linalg/matrix.js';
import { forEachEntry, isHermitian, locate, SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { describeValue, requireInteger } from '../options.js';

/** [row, column, re, im], with indices from 0. A missing `im` is zero. */
export type MatrixEntry = readonly number[];

/** A list of entries, which add up where they repeat, or what `readMatrixMarket` returns. */
export type MatrixInput = readonly MatrixEntry[] | SparseMatrix;

/** The most orbitals of a sparse and of a dense matrix. More is taken for a mistake, before memory is asked for. */
export const MAX_SPARSE_SIZE = 200_000_000;
export const MAX_DENSE_SIZE = 20_000;

/** Relative to the largest entry. Less is rounding, and is averaged away. */
const HERMITIAN_TOLERANCE = 1e-9;

function isSparse(input: unknown): input is SparseMatrix {
  const { rowStart, columns, data } = (input ?? {}) as Partial<SparseMatrix>;
  return rowStart instanceof Int32Array && columns instanceof Int32Array && data instanceof Float64Array;
}

/** The stated size, or else that of a matrix that knows its own. */
export function sizeOf(stated: unknown, input: MatrixInput, place: string, most: number): number {
  if (stated === undefined && !isSparse(input)) {
    throw new GreenwaveError('BAD_ARGUMENT', 'the size is missing', { place, remedy: 'Give the number of orbitals' });
  }
  const size = requireInteger(stated ?? (input as SparseMatrix).rows, place, 1);
  if (size > most)
    throw new GreenwaveError('BAD_ARGUMENT', `${size} orbitals exceed the limit of ${most}`, {
      place,
      remedy: 'Check the size',
    });
  return size;
}

function entryFault(entry: unknown, rows: number, cols: number, place: () => string): GreenwaveError | undefined {
  if (
    !Array.isArray(entry) ||
    entry.length < 3 ||
    entry.length > 4 ||
    entry.some((value) => typeof value !== 'number')
  ) {
    return new GreenwaveError('BAD_ARGUMENT', 'this is not a matrix entry', {
      place: place(),
      remedy: 'Write four numbers: [row, column, re, im]',
    });
  }
  if (!entry.every(Number.isFinite))
    return new GreenwaveError('NOT_FINITE', 'the entry holds NaN or infinity', { place: place() });
  for (let axis = 0; axis < 2; axis++) {
    const size = axis === 0 ? rows : cols;
    if (Number.isInteger(entry[axis]) && entry[axis] >= 0 && entry[axis] < size) continue;
    return new GreenwaveError(
      'INDEX_OUT_OF_RANGE',
      `${axis === 0 ? 'row' : 'column'} ${entry[axis]} is out of range for a ${rows} x ${cols} matrix`,
      {
        place: place(),
        remedy: `Indices are whole numbers from 0 to ${size - 1}`,
      },
    );
  }
  return undefined;
}

function checkSparse(matrix: SparseMatrix, rows: number, cols: number, place: string): SparseMatrix {
  if (matrix.rows !== rows || matrix.cols !== cols) {
    throw new GreenwaveError(
      'SIZE_MISMATCH',
      `the matrix is ${matrix.rows} x ${matrix.cols}, but ${rows} x ${cols} is needed`,
      {
        place,
        remedy: 'Check the sizes; a coupling has a row for each device orbital and a column for each lead orbital',
      },
    );
  }
  const { rowStart, columns, data } = matrix;
  let sound =
    rowStart.length === rows + 1 &&
    rowStart[0] === 0 &&
    rowStart[rows] === columns.length &&
    data.length === 2 * columns.length;
  for (let row = 0; sound && row < rows; row++) {
    sound = rowStart[row] <= rowStart[row + 1];
    for (let at = rowStart[row], last = -1; sound && at < rowStart[row + 1]; last = columns[at++])
      sound = columns[at] > last && columns[at] < cols;
  }
  if (!sound)
    throw new GreenwaveError('BAD_ARGUMENT', 'the compressed rows are inconsistent', {
      place,
      remedy: 'Give a list of entries instead',
    });
  if (!Number.isFinite(maxAbs(matrix)))
    throw new GreenwaveError('NOT_FINITE', 'the matrix holds NaN or infinity', { place });
  return matrix;
}

export function toMatrix(input: MatrixInput, rows: number, cols: number, place: string): SparseMatrix {
  if (isSparse(input)) return checkSparse(input, rows, cols, place);
  if (!Array.isArray(input)) {
    throw new GreenwaveError('BAD_ARGUMENT', `expected a matrix, not ${describeValue(input)}`, {
      place,
      remedy: 'Give a list of [row, column, re, im], or the result of readMatrixMarket',
    });
  }
  const builder = new SparseBuilder(input.length);
  for (let index = 0; index < input.length; index++) {
    const entry = input[index];
    const fault = entryFault(entry, rows, cols, () => `${place}[${index}]`);
    if (fault) throw fault;
    builder.add(entry[0], entry[1], entry[2], entry[3]);
  }
  return builder.build(rows, cols);
}

function show(re: number, im: number): string {
  return im === 0 ? `${re}` : `${re}${im < 0 ? '' : '+'}${im}i`;
}

/** The matrix, made exactly Hermitian if it is so up to rounding. */
export function toHermitian(input: MatrixInput, size: number, place: string): SparseMatrix {
  const matrix = toMatrix(input, size, size, place);
  if (isHermitian(matrix)) return matrix;
  const { data } = matrix;
  // Hoppings set the scale, so that a hard wall of 1e12 on the diagonal hides nothing.
  let hopping = 0;
  forEachEntry(matrix, (row, col, re, im) => {
    if (row !== col) hopping = Math.max(hopping, Math.abs(re), Math.abs(im));
  });
  const noise = 1e-14 * maxAbs(matrix);
  forEachEntry(matrix, (row, col, re, im) => {
    const at = locate(matrix, col, row);
    const mirrorRe = at < 0 ? 0 : data[2 * at];
    const mirrorIm = at < 0 ? 0 : data[2 * at + 1];
    if (Math.hypot(re - mirrorRe, im + mirrorIm) <= HERMITIAN_TOLERANCE * Math.max(hopping, Math.abs(re)) + noise)
      return;
    const mirror = row === col ? 'which is not real' : `but (${col}, ${row}) is ${show(mirrorRe, mirrorIm)}`;
    throw new GreenwaveError(
      'NOT_HERMITIAN',
      `the matrix is not Hermitian: entry (${row}, ${col}) is ${show(re, im)}, ${mirror}`,
      {
        place,
        remedy:
          row === col
            ? 'For absorption, use "broadening"'
            : 'Give both triangles, each the complex conjugate of the other',
      },
    );
  });
  const builder = new SparseBuilder(2 * matrix.columns.length);
  forEachEntry(matrix, (row, col, re, im) => {
    builder.add(row, col, re / 2, im / 2);
    builder.add(col, row, re / 2, -im / 2);
  });
  return builder.build(size);
}
