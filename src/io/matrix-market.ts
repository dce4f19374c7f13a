// The Matrix Market exchange format: coordinate and array; real, integer, complex and pattern; all four symmetries.
import { SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { MAX_SPARSE_SIZE } from '../model/matrix-input.js';
import { type Cursor, openCursor } from './cursor.js';

export const LAYOUTS = ['coordinate', 'array'] as const;
export const NUMBERS_IN_FIELD = { real: 1, integer: 1, complex: 2, pattern: 0 };
/** The factors that turn (re, im) of an entry into those of its mirror image. */
export const MIRRORS = { symmetric: [1, 1], hermitian: [1, -1], 'skew-symmetric': [-1, -1], general: undefined };

export type Field = keyof typeof NUMBERS_IN_FIELD;
export type Symmetry = keyof typeof MIRRORS;

function readBanner(cursor: Cursor): { dense: boolean; width: number; symmetry: Symmetry } {
  const banner = cursor.filled('its header').trim().toLowerCase();
  const [magic, object, layout, field, symmetry] = banner.replace(/\bdouble\b/, 'real').split(/\s+/);
  const known =
    LAYOUTS.some((name) => name === layout) &&
    Object.hasOwn(NUMBERS_IN_FIELD, field) &&
    Object.hasOwn(MIRRORS, symmetry);
  if (
    !/^%%?matrixmarket$/.test(magic) ||
    object !== 'matrix' ||
    !known ||
    (layout === 'array' && field === 'pattern')
  ) {
    throw cursor.fault(
      'this is not a Matrix Market header',
      'The first line should read like "%%MatrixMarket matrix coordinate real general"',
    );
  }
  return { dense: layout === 'array', width: NUMBERS_IN_FIELD[field as Field], symmetry: symmetry as Symmetry };
}

export function parseMatrixMarket(cursor: Cursor): SparseMatrix {
  const { dense, width, symmetry } = readBanner(cursor);
  const mirror = MIRRORS[symmetry];
  const indices = dense ? 0 : 2;
  const [rows, cols, stated] = cursor.row(dense ? 2 : 3, 'the size line', dense ? 2 : 3);
  if (Math.min(rows, cols, dense ? 0 : stated) < 0 || Math.max(rows, cols) > MAX_SPARSE_SIZE)
    throw cursor.fault(`the sizes must not be negative, and the limit is ${MAX_SPARSE_SIZE} rows and columns`);
  if (mirror && rows !== cols) throw cursor.fault(`a ${symmetry} matrix must be square`);
  const below = symmetry === 'skew-symmetric' ? 1 : 0;
  const count = dense ? (mirror ? (rows * (rows + 1)) / 2 - below * rows : rows * cols) : stated;
  cursor.requireRoom(count * (indices + width), `${count} entries`);

  const builder = new SparseBuilder(count);
  let [row, col] = [below - 1, 0];
  let lower: boolean | undefined;
  const what = `one of its ${count} entries`;
  for (let read = 0; read < count; read++) {
    const values = cursor.row(indices + width, what, indices);
    if (!dense) {
      row = values[0] - 1;
      col = values[1] - 1;
    } else if (++row === rows) [row, col] = [mirror ? col + 1 + below : 0, col + 1];
    if (row < 0 || col < 0 || row >= rows || col >= cols) {
      const reason = `entry (${row + 1}, ${col + 1}) lies outside the ${rows} x ${cols} matrix`;
      throw cursor.fault(reason, 'Matrix Market counts from 1');
    }
    const re = width > 0 ? values[indices] : 1;
    const im = width > 1 ? values[indices + 1] : 0;
    if (dense && re === 0 && im === 0) continue;
    builder.add(row, col, re, im);
    if (!mirror) continue;
    if (row === col) {
      if (below && (re !== 0 || im !== 0)) throw cursor.fault('the diagonal of a skew-symmetric matrix must be zero');
      continue;
    }
    lower ??= row > col;
    if (lower !== row > col) {
      const remedy = 'Keep the lower one, or call the matrix "general"';
      throw cursor.fault(`a ${symmetry} file holds entries of both triangles`, remedy);
    }
    builder.add(col, row, mirror[0] * re, mirror[1] * im);
  }
  cursor.requireEnd(`the ${count} entries that the size line states`);
  return builder.build(rows, cols);
}

/** The result serves wherever a matrix is asked for. An infinite entry is kept, and refused where it is used. */
export function readMatrixMarket(path: string): SparseMatrix {
  const cursor = openCursor(path);
  cursor.infinite = true;
  return parseMatrixMarket(cursor);
}
