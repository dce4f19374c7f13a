// Writes Matrix Market files that read back to the same bits.
import { GreenwaveError } from '../errors.js';
import { isReal } from '../linalg/matrix.js';
import { forEachEntry, locate, type SparseMatrix } from '../linalg/sparse.js';
import { MAX_SPARSE_SIZE, type MatrixInput, sizeOf, toMatrix } from '../model/matrix-input.js';
import { requireChoice, requireFields } from '../options.js';
import { type Field, LAYOUTS, MIRRORS, NUMBERS_IN_FIELD, type Symmetry } from './matrix-market.js';
import { OutputFile } from './output-file.js';

export interface MatrixMarketOptions {
  path: string;
  matrix: MatrixInput;
  /** Needed for a list of entries. */
  rows?: number;
  /** Default: as many as rows, unless the matrix knows its own. */
  columns?: number;
  /** Default: `coordinate`. */
  format?: (typeof LAYOUTS)[number];
  /** Default: `real` or `complex`, as the entries are. */
  field?: Field;
  /** Default: the first of `symmetric`, `hermitian`, `skew-symmetric` and `general` that holds exactly. */
  symmetry?: Symmetry;
}

function valueAt(matrix: SparseMatrix, row: number, col: number): number[] {
  const at = locate(matrix, row, col);
  return at < 0 ? [0, 0] : [matrix.data[2 * at], matrix.data[2 * at + 1]];
}

function hasSymmetry(matrix: SparseMatrix, symmetry: Symmetry): boolean {
  const mirror = MIRRORS[symmetry];
  if (!mirror) return true;
  let holds = matrix.rows === matrix.cols;
  forEachEntry(matrix, (row, col, re, im) => {
    holds &&= valueAt(matrix, col, row).every((part, i) => part === mirror[i] * (i === 0 ? re : im));
  });
  return holds;
}

function fits(matrix: SparseMatrix, field: Field): boolean {
  if (field === 'integer') return isReal(matrix) && matrix.data.every(Number.isSafeInteger);
  if (field === 'pattern') return matrix.data.every((value, at) => value === 1 - (at % 2));
  return field === 'complex' || isReal(matrix);
}

/** A form that would lose anything is refused. The file appears whole or not at all. */
export function writeMatrixMarket(options: MatrixMarketOptions): void {
  requireFields(options, ['path', 'matrix', 'rows', 'columns', 'format', 'field', 'symmetry'], 'options');
  const refuse = (place: string, reason: string, remedy: string): GreenwaveError =>
    new GreenwaveError('BAD_ARGUMENT', reason, { place, remedy });
  if (typeof options.path !== 'string' || /\.gz$/i.test(options.path))
    throw refuse('path', 'expected the path of a plain file', 'End it in .mtx');
  const rows = sizeOf(options.rows, options.matrix, 'rows', MAX_SPARSE_SIZE);
  const known = (options.matrix as Partial<SparseMatrix> | undefined)?.cols;
  const cols = sizeOf(options.columns ?? known ?? rows, options.matrix, 'columns', MAX_SPARSE_SIZE);
  const matrix = toMatrix(options.matrix, rows, cols, 'matrix');
  const symmetries = Object.keys(MIRRORS) as Symmetry[];
  const fields = Object.keys(NUMBERS_IN_FIELD) as Field[];
  const format = requireChoice(options.format ?? 'coordinate', LAYOUTS, 'format');
  const field = requireChoice(options.field ?? (isReal(matrix) ? 'real' : 'complex'), fields, 'field');
  const chosen = options.symmetry ?? symmetries.find((name) => hasSymmetry(matrix, name));
  const symmetry = requireChoice(chosen, symmetries, 'symmetry');
  if (!fits(matrix, field)) throw refuse('field', `"${field}" cannot hold these entries`, 'Leave it out');
  if (!hasSymmetry(matrix, symmetry)) throw refuse('symmetry', `the matrix is not ${symmetry}`, 'Leave it out');
  if ((field === 'pattern' && format === 'array') || (symmetry === 'hermitian' && field !== 'complex'))
    throw refuse('field', `Matrix Market has no form "${format} ${field} ${symmetry}"`, 'Choose another');

  const firstRow = (col: number): number => (MIRRORS[symmetry] ? col + Number(symmetry === 'skew-symmetric') : 0);
  const file = new OutputFile(options.path);
  const line = (indices: number[], value: number[]): void =>
    file.write(`${[...indices, ...value.slice(0, NUMBERS_IN_FIELD[field])].join(' ')}\n`);
  try {
    file.write(`%%MatrixMarket matrix ${format} ${field} ${symmetry}\n`);
    if (format === 'array') {
      line([rows, cols], []);
      for (let col = 0; col < cols; col++)
        for (let row = firstRow(col); row < rows; row++) line([], valueAt(matrix, row, col));
    } else {
      let count = 0;
      forEachEntry(matrix, (row, col) => {
        if (row >= firstRow(col)) count++;
      });
      line([rows, cols, count], []);
      forEachEntry(matrix, (row, col, re, im) => {
        if (row >= firstRow(col)) line([row + 1, col + 1], [re, im]);
      });
    }
    file.commit();
  } finally {
    file.discard();
  }
}
