// The Matrix Market exchange format: coordinate and array; real, integer, complex and pattern; all four symmetries.
import { SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { MAX_SPARSE_SIZE } from '../model/matrix-input.js';
import { badFile, readText } from './text.js';

const NUMBERS_IN_FIELD: Record<string, number> = { real: 1, double: 1, integer: 1, complex: 2, pattern: 0 };
/** The factors that turn (re, im) of an entry into those of its mirror image. */
const MIRRORS: Record<string, [number, number] | undefined> = {
  general: undefined,
  symmetric: [1, 1],
  hermitian: [1, -1],
  'skew-symmetric': [-1, -1],
};
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;

function readBanner(banner: string, path: string): { dense: boolean; width: number; symmetry: string } {
  const [magic, object, format, field, symmetry] = banner.trim().toLowerCase().split(/\s+/);
  const known =
    ['coordinate', 'array'].includes(format) &&
    Object.hasOwn(NUMBERS_IN_FIELD, field) &&
    Object.hasOwn(MIRRORS, symmetry);
  if (magic !== '%%matrixmarket' || object !== 'matrix' || !known || (format === 'array' && field === 'pattern')) {
    throw badFile(
      path,
      1,
      'this is not a Matrix Market header',
      'The first line should read like "%%MatrixMarket matrix coordinate real general"',
    );
  }
  return { dense: format === 'array', width: NUMBERS_IN_FIELD[field], symmetry };
}

export function parseMatrixMarket(text: string, path: string): SparseMatrix {
  const lines = text.trimEnd().split('\n');
  const { dense, width, symmetry } = readBanner(lines[0], path);
  const mirror = MIRRORS[symmetry];
  let line = 1;
  function nextNumbers(count: number, what: string): number[] | undefined {
    while (line < lines.length && /^\s*(%|$)/.test(lines[line])) line++;
    if (line === lines.length) return undefined;
    const words = lines[line++].trim().split(/\s+/);
    const numbers = words.map((word) => (NUMBER.test(word) ? Number(word.replace(/d/i, 'e')) : Number.NaN));
    const wrong = numbers.findIndex((value) => !Number.isFinite(value));
    if (wrong >= 0) throw badFile(path, line, `"${words[wrong].slice(0, 40)}" is not a finite number`);
    if (words.length !== count)
      throw badFile(path, line, `${what} has ${count} numbers, not ${words.length}`, 'Check the header');
    return numbers;
  }

  const sizes = nextNumbers(dense ? 2 : 3, 'the size line');
  if (!sizes) throw badFile(path, line, 'the size line is missing');
  const [rows, cols] = sizes;
  if (sizes.some((size) => !Number.isInteger(size) || size < 0) || Math.max(rows, cols) > MAX_SPARSE_SIZE) {
    throw badFile(path, line, `the sizes must be whole numbers, and at most ${MAX_SPARSE_SIZE} rows and columns`);
  }
  if (mirror && rows !== cols) throw badFile(path, line, `a ${symmetry} matrix must be square`);
  const below = symmetry === 'skew-symmetric' ? 1 : 0;
  const count = dense ? (mirror ? (rows * (rows + 1)) / 2 - below * rows : rows * cols) : sizes[2];

  const builder = new SparseBuilder();
  let [row, col] = [below - 1, 0];
  const triangles = new Set<boolean>();
  for (let read = 0; read < count; read++) {
    const numbers = nextNumbers(width + (dense ? 0 : 2), 'an entry');
    if (!numbers) throw badFile(path, line, `the file ends after ${read} of ${count} entries`, 'It may be truncated');
    if (!dense) [row, col] = numbers.splice(0, 2).map((index) => index - 1);
    else if (++row === rows) [row, col] = [mirror ? col + 1 + below : 0, col + 1];
    if (!Number.isInteger(row) || !Number.isInteger(col) || row < 0 || col < 0 || row >= rows || col >= cols) {
      throw badFile(
        path,
        line,
        `entry (${row + 1}, ${col + 1}) lies outside the ${rows} x ${cols} matrix`,
        'Matrix Market counts from 1',
      );
    }
    const [re = 1, im = 0] = numbers;
    if (dense && re === 0 && im === 0) continue;
    builder.add(row, col, re, im);
    if (!mirror || row === col) continue;
    if (triangles.add(row > col).size > 1) {
      throw badFile(
        path,
        line,
        `a ${symmetry} file holds entries of both triangles`,
        'Keep the lower one, or call the matrix "general"',
      );
    }
    builder.add(col, row, mirror[0] * re, mirror[1] * im);
  }
  if (nextNumbers(width + (dense ? 0 : 2), 'an entry'))
    throw badFile(path, line, `there are more than the ${count} entries that the size line states`);
  return builder.build(rows, cols);
}

/** The result serves wherever a matrix is asked for. */
export function readMatrixMarket(path: string): SparseMatrix {
  return parseMatrixMarket(readText(path), path);
}
