// Wannier90's transport matrices _ht*.dat: real, column by column, in eV from the Fermi level.
import { GreenwaveError } from '../../errors.js';
import { add, adjoint, type Matrix, maxAbs, range, scale, subtract, zeros } from '../../linalg/matrix.js';
import { SparseBuilder, type SparseMatrix, sparseAdjoint, toSparse } from '../../linalg/sparse.js';
import { MAX_DENSE_SIZE } from '../../model/matrix-input.js';
import { type LeadInput, type OpenSystem, toOpenSystem } from '../../model/system.js';
import type { Cursor } from '../cursor.js';
import { type Files, stemOf } from '../files.js';
import type { Seed } from './seed.js';

const COLUMNS = new Array(6).fill(12);
/** What Wannier90 gives its leads, in eV. */
const BROADENING = 5e-4;
/** In eV. The files round to 1e-6. */
const ROUNDING = 1e-4;

export interface HtOptions {
  broadening?: number;
  /** Whether _htL.dat serves for both leads. */
  sameLead?: boolean;
}

/** ⟨layer|H|layer⟩ and ⟨layer|H|the next layer to the right⟩ */
interface Layers {
  h0: Matrix;
  h1: Matrix;
}

function readMatrix(cursor: Cursor, sizes: 1 | 2): Matrix {
  const [rows, second] = cursor.row(sizes, 'the size of a matrix', sizes);
  const cols = sizes === 1 ? rows : second;
  if (Math.min(rows, cols) < 1 || Math.max(rows, cols) > MAX_DENSE_SIZE)
    throw cursor.fault(`a size should be 1 to ${MAX_DENSE_SIZE}`);
  cursor.requireRoom(rows * cols, `${rows * cols} matrix elements`);
  const matrix = zeros(rows, cols);
  for (let read = 0; read < rows * cols; ) {
    const count = cursor.numbers(COLUMNS);
    if (count === 0 || read + count > rows * cols)
      throw cursor.fault(`the matrix should have ${rows * cols} elements, not ${read + count}`, 'It may be truncated');
    for (const value of cursor.values.subarray(0, count)) matrix.data[2 * read++] = value;
  }
  return matrix;
}

function readSymmetric(cursor: Cursor): Matrix {
  const matrix = readMatrix(cursor, 1);
  const gap = maxAbs(subtract(matrix, adjoint(matrix)));
  if (gap > ROUNDING)
    throw cursor.fault(`the matrix that ends here misses being symmetric by ${gap.toPrecision(2)} eV`);
  return scale(add(matrix, adjoint(matrix)), 0.5);
}

function whole<T>(cursor: Cursor, read: (cursor: Cursor) => T): T {
  cursor.title();
  const value = read(cursor);
  cursor.requireEnd('the matrix elements that the sizes state');
  return value;
}

function readLayers(cursor: Cursor): Layers {
  const [h0, h1] = [readSymmetric(cursor), readMatrix(cursor, 1)];
  if (h0.rows !== h1.rows) throw cursor.fault(`the two matrices have different sizes, ${h0.rows} and ${h1.rows}`);
  return { h0, h1 };
}

function leadOf(h0: Matrix, outward: Matrix, row: number, size: number, broadening: number): LeadInput {
  const h1 = toSparse(outward);
  return { h0: toSparse(h0), h1, coupling: new SparseBuilder().addMatrix(h1, row).build(size, h0.rows), broadening };
}

function between(h: SparseMatrix, left: Layers, right: Layers, broadening: number): OpenSystem {
  const leads = [
    leadOf(left.h0, adjoint(left.h1), 0, h.rows, broadening),
    leadOf(right.h0, right.h1, h.rows - right.h0.rows, h.rows, broadening),
  ];
  return toOpenSystem({ device: { h }, leads });
}

/** As in Wannier90, the first layer of each lead is not broadened, and the DOS is that of the conductor. */
function conductor(seed: Seed, options: Required<HtOptions>, files: Files): OpenSystem {
  const read = <T>(part: string, parse: (cursor: Cursor) => T): T =>
    whole(seed.need(`_ht${part}.dat`, 'for transport through the conductor'), parse);
  const left = read('L', readLayers);
  const right = options.sameLead ? left : read('R', readLayers);
  if (options.sameLead && seed.find('_htR.dat'))
    files.warn(
      `${seed.name}_htL.dat serves for both leads, as in Wannier90; set "sameLead" to false to use ${seed.name}_htR.dat`,
    );
  const centre = read('C', readSymmetric);
  const [toLeft, toRight] = ['LC', 'CR'].map((part) => read(part, (cursor) => readMatrix(cursor, 2)));
  const [first, last] = [left.h0.rows, left.h0.rows + centre.rows];
  for (const [part, lead, layer, inner] of [
    ['LC', toLeft.rows, left.h0.rows, toLeft.cols],
    ['CR', toRight.cols, right.h0.rows, toRight.rows],
  ] as const) {
    if (lead === layer && inner <= centre.rows) continue;
    const reason = `it couples ${lead} functions of the lead to ${inner} of the conductor, which have ${layer} and ${centre.rows}`;
    throw new GreenwaveError('SIZE_MISMATCH', reason, {
      place: `${seed.name}_ht${part}.dat:2`,
      remedy: 'The files come from different runs, or the leads differ and "sameLead" should be false',
    });
  }
  const builder = new SparseBuilder()
    .addMatrix(toSparse(left.h0))
    .addMatrix(toSparse(centre), first, first)
    .addMatrix(toSparse(right.h0), last, last);
  for (const [block, row, col] of [
    [toLeft, 0, first],
    [toRight, last - toRight.rows, last],
  ] as const)
    builder.addMatrix(toSparse(block), row, col).addMatrix(sparseAdjoint(toSparse(block)), col, row);
  const system = between(builder.build(last + right.h0.rows), left, right, options.broadening);
  return { ...system, interior: Int32Array.from(range(centre.rows, first)) };
}

/** The perfect wire of _htB.dat, or the conductor between its leads. The name of `file` decides, and else the .win. */
export function readTransportMatrices(file: string, seed: Seed, options: HtOptions, files: Files): OpenSystem {
  const { broadening = BROADENING, sameLead = seed.win?.flag('tran_use_same_lead') ?? true } = options;
  const named = stemOf(file, /_ht[a-z]+\.dat$/i) !== undefined;
  const bulk = named
    ? stemOf(file, /_htB\.dat$/i) !== undefined
    : !/^lcr/i.test(seed.win?.get('transport_mode')?.word() ?? '');
  if (!bulk) return conductor(seed, { broadening, sameLead }, files);
  const layers = whole(seed.need('_htB.dat', 'for transport without a "direction"'), readLayers);
  return between(toSparse(layers.h0), layers, layers, broadening);
}
