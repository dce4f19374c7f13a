// The stabilised transfer matrix of Usuki et al., in the form that inverts no hopping and so takes unequal slices.
// From slice to slice it carries ψ_n = C₁ + C₂ ψ_{n+1}, in which no wave grows. It costs slices × width³.
import { GreenwaveError } from '../errors.js';
import { inverse, multiply, product } from '../linalg/dense.js';
import {
  accumulate,
  addToRows,
  entry,
  type Matrix,
  maxAbs,
  pickRows,
  range,
  scale,
  subtract,
  zeros,
} from '../linalg/matrix.js';
import {
  forEachEntry,
  type Pattern,
  SparseBuilder,
  type SparseMatrix,
  sparseTimes,
  toDense,
} from '../linalg/sparse.js';
import { randomMatrix } from '../numerics/random.js';
import type { DeviceEquation, DeviceSolver, Factorisation, Layout } from './solver.js';

/** A slice that is nearly singular by itself spoils the sweep. A larger backward error shows that. */
const MAX_RESIDUAL = 1e-11;

/** Layers of equal distance from the first lead, so that only neighbours couple. What it cannot reach follows. */
function slicesOf({ rows, rowStart, columns }: Pattern, start: number[]): number[][] {
  const seen = new Uint8Array(rows);
  const slices: number[][] = [];
  for (let slice = start, unseen = 0; unseen >= 0; ) {
    if (slice.length === 0) {
      unseen = seen.indexOf(0, unseen);
      if (unseen >= 0) slice = [unseen];
      continue;
    }
    slices.push(slice);
    for (const row of slice) seen[row] = 1;
    slice = [...new Set(slice.flatMap((row) => [...columns.subarray(rowStart[row], rowStart[row + 1])]))].filter(
      (row) => !seen[row],
    );
  }
  return slices;
}

class Sweep {
  readonly #slices: number[][];
  /** The slice of each unknown, and its place there. */
  readonly #sliceOf: Int32Array;
  readonly #placeOf: Int32Array;
  /** A_{n,n-1}, the inverse of slice n with all before it, and C₂. */
  readonly #back: SparseMatrix[] = [];
  readonly #green: Matrix[] = [];
  readonly #ratio: Matrix[] = [];

  constructor(matrix: SparseMatrix, start: number[]) {
    const slices = slicesOf(matrix, start);
    const [sliceOf, placeOf] = [new Int32Array(matrix.rows), new Int32Array(matrix.rows)];
    for (const [n, slice] of slices.entries())
      for (const [place, row] of slice.entries()) [sliceOf[row], placeOf[row]] = [n, place];
    const blocks = slices.map(() => range(3).map(() => new SparseBuilder()));
    forEachEntry(matrix, (row, col, re, im) =>
      blocks[sliceOf[row]][1 + sliceOf[col] - sliceOf[row]].add(placeOf[row], placeOf[col], re, im),
    );
    for (const [n, { length }] of slices.entries()) {
      const [back, own, onward] = blocks[n].map((builder, side) =>
        builder.build(length, slices[n + side - 1]?.length ?? 0),
      );
      const green = inverse(n === 0 ? toDense(own) : accumulate(toDense(own), sparseTimes(back, this.#ratio[n - 1])));
      this.#back.push(back);
      this.#green.push(green);
      this.#ratio.push(product(green, 'N', toDense(onward), 'N', -1));
    }
    this.#slices = slices;
    this.#sliceOf = sliceOf;
    this.#placeOf = placeOf;
  }

  /** Forward for C₁, and back for the wave. */
  solve(sources: Matrix): Matrix {
    const waves: Matrix[] = [];
    for (const [n, slice] of this.#slices.entries()) {
      const load = pickRows(sources, slice);
      waves.push(
        multiply(this.#green[n], n === 0 ? load : accumulate(load, sparseTimes(this.#back[n], waves[n - 1]), -1)),
      );
    }
    const result = zeros(sources.rows, sources.cols);
    for (let n = waves.length - 1; n >= 0; n--) {
      if (n + 1 < waves.length) product(this.#ratio[n], 'N', waves[n + 1], 'N', 1, waves[n]);
      addToRows(result, this.#slices[n], 0, waves[n]);
    }
    return result;
  }

  /** From the last slice back, where the sweep's inverse is the true one. */
  inverseOn({ rows, rowStart, columns }: Pattern): Float64Array {
    const result = new Float64Array(2 * columns.length);
    const [sliceOf, placeOf] = [this.#sliceOf, this.#placeOf];
    const read = (block: Matrix, to: number, from: number): void => {
      for (const row of this.#slices[to].filter((unknown) => unknown < rows)) {
        for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
          if (sliceOf[columns[at]] === from) result.set(entry(block, placeOf[row], placeOf[columns[at]]), 2 * at);
      }
    };
    const last = this.#slices.length - 1;
    let whole = this.#green[last];
    read(whole, last, last);
    for (let n = last - 1; n >= 0; n--) {
      const below = scale(multiply(whole, sparseTimes(this.#back[n + 1], this.#green[n])), -1);
      read(below, n + 1, n);
      read(multiply(this.#ratio[n], whole), n, n + 1);
      whole = accumulate(multiply(this.#ratio[n], below), this.#green[n]);
      read(whole, n, n);
    }
    return result;
  }
}

export class TransferMatrixSolver implements DeviceSolver {
  readonly #layout: Layout;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  factor({ values, borderSize, blocks, unit }: DeviceEquation): Factorisation {
    const { pattern, contacts } = this.#layout;
    const places = [...contacts, ...range(borderSize - contacts.length, pattern.rows)];
    const builder = new SparseBuilder(values.length).addMatrix({ ...pattern, data: values });
    const touched = blocks.map(({ rows }) => Array.from(rows, (row) => places[row]));
    for (const [lead, rows] of touched.entries())
      for (const [j, col] of rows.entries())
        for (const [i, row] of rows.entries()) builder.add(row, col, ...entry(blocks[lead].matrix, i, j));
    const matrix = builder.build(pattern.rows + borderSize - contacts.length);
    const sweep = new Sweep(matrix, touched[0]);

    const probe = randomMatrix(matrix.rows, 1, 5);
    const answer = sweep.solve(probe);
    if (!(maxAbs(subtract(sparseTimes(matrix, answer), probe)) <= MAX_RESIDUAL * (1 + unit * maxAbs(answer))))
      throw new GreenwaveError('INACCURATE', 'the transfer matrix met a level of a part of the device');
    const solution = (sources: Matrix, rows: number[]): Matrix => {
      const spread = zeros(matrix.rows, sources.cols);
      addToRows(spread, places, 0, sources);
      return pickRows(sources.cols === 0 ? spread : sweep.solve(spread), rows);
    };
    return {
      amplification: unit * maxAbs(answer),
      solve: (sources) => solution(sources, places),
      waves: (sources) => solution(sources, range(pattern.rows)),
      inverse: () => sweep.inverseOn(pattern),
    };
  }

  dispose(): void {}
}
