// The device equation as one sparse matrix, for solvers that do not treat the border apart.
import { addToRows, block, type Matrix, maxAbs, pickRows, range, zeros } from '../linalg/matrix.js';
import { forEachEntry, locate, type Pattern, SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { randomMatrix } from '../numerics/random.js';
import type { DeviceEquation, Factorisation, Layout } from './solver.js';

/** Right-hand sides at a time, which bounds the memory. */
export const BATCH = 32;

export interface WholeEquation {
  matrix: SparseMatrix;
  /** Where each unknown of the border stands. Those that leads bring along follow the device. */
  places: number[];
  /** The rows of each lead's block. */
  blockRows: number[][];
  /** Equal for equations on the same pattern. */
  shape: string;
  unit: number;
}

export function addBlock(builder: SparseBuilder, rows: ArrayLike<number>, { data }: Matrix): void {
  for (let j = 0, at = 0; j < rows.length; j++)
    for (let i = 0; i < rows.length; i++, at += 2) builder.add(rows[i], rows[j], data[at], data[at + 1]);
}

export function wholeEquation(
  { pattern, contacts }: Layout,
  { values, borderSize, blocks, unit }: DeviceEquation,
): WholeEquation {
  const places = [...contacts, ...range(borderSize - contacts.length, pattern.rows)];
  const blockRows = blocks.map(({ rows }) => Array.from(rows, (row) => places[row]));
  const builder = new SparseBuilder(values.length).addMatrix({ ...pattern, data: values });
  for (const [lead, { matrix }] of blocks.entries()) addBlock(builder, blockRows[lead], matrix);
  const shape = blockRows.map((rows) => rows.length).join();
  return { matrix: builder.build(pattern.rows + borderSize - contacts.length), places, blockRows, shape, unit };
}

/** The entries of `wide` on a pattern that its own contains. */
export function restricted(wide: SparseMatrix, pattern: Pattern): Float64Array {
  const data = new Float64Array(2 * pattern.columns.length);
  let to = 0;
  forEachEntry({ ...pattern, data }, (row, col) => {
    const from = 2 * locate(wide, row, col);
    data[to++] = wide.data[from];
    data[to++] = wide.data[from + 1];
  });
  return data;
}

/** The factorisation that a solver of the whole equation gives. */
export function wholeFactorisation(
  { pattern }: Layout,
  { matrix, places, unit }: WholeEquation,
  solve: (b: Matrix) => Matrix,
  inverse: () => Float64Array,
  amplification: number = unit * maxAbs(solve(randomMatrix(matrix.rows, 1, 5))),
): Factorisation {
  function rowsOfSolution(sources: Matrix, rows: number[]): Matrix {
    const result = zeros(rows.length, sources.cols);
    for (let first = 0; first < sources.cols; first += BATCH) {
      const b = zeros(matrix.rows, Math.min(BATCH, sources.cols - first));
      addToRows(b, places, 0, block(sources, 0, sources.rows, first, b.cols));
      result.data.set(pickRows(solve(b), rows).data, 2 * first * rows.length);
    }
    return result;
  }
  return {
    amplification,
    solve: (sources) => rowsOfSolution(sources, places),
    waves: (sources) => rowsOfSolution(sources, range(pattern.rows)),
    inverse: () => restricted({ ...matrix, data: inverse() }, pattern),
  };
}
