// The whole equation by general sparse LU: slow, but safe, and so the fall-back of every other solver.
import { GreenwaveError } from '../errors.js';
import {
  accumulate,
  addToRows,
  block,
  entry,
  type Matrix,
  maxAbs,
  pickRows,
  range,
  subtract,
  zeros,
} from '../linalg/matrix.js';
import { locate, type Pattern, SparseBuilder, type SparseMatrix, sparseTimes } from '../linalg/sparse.js';
import { SparseLu } from '../linalg/sparse-lu.js';
import { randomMatrix } from '../numerics/random.js';
import type { DeviceEquation, DeviceSolver, Factorisation, Layout } from './solver.js';

/** Right-hand sides at a time, which bounds the memory. */
const BATCH = 32;
const MAX_REFINEMENTS = 8;

export class SparseLuSolver implements DeviceSolver {
  readonly #layout: Layout;
  #analysed: { shape: string; lu: SparseLu } | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  factor(equation: DeviceEquation): Factorisation {
    const lu = this.#factored(equation);
    return this.#wrap(equation, (b) => lu.solve(b));
  }

  /**
   * Solves an equation that a bound state makes singular. `damped` is the same with a trace of absorption, and
   * refinement removes that again. Solving throws NOT_CONVERGED if the sources do reach the state.
   */
  factorAround(equation: DeviceEquation, damped: Float64Array): Factorisation {
    const exact = this.#assemble(equation);
    const lu = this.#factored({ ...equation, values: damped });
    const refined = (b: Matrix): Matrix => {
      const x = lu.solve(b);
      for (let step = 0; step < MAX_REFINEMENTS; step++) {
        const residual = subtract(b, sparseTimes(exact, x));
        if (maxAbs(residual) <= 1e-13 * (equation.unit * maxAbs(x) + maxAbs(b))) return x;
        accumulate(x, lu.solve(residual));
      }
      throw new GreenwaveError('NOT_CONVERGED', 'the state at this energy is not bound');
    };
    return this.#wrap(equation, refined, Number.POSITIVE_INFINITY);
  }

  dispose(): void {
    this.#analysed?.lu.dispose();
    this.#analysed = undefined;
  }

  /** Where each unknown of the border stands in the whole equation. */
  #places({ borderSize }: DeviceEquation): number[] {
    const { contacts, pattern } = this.#layout;
    return [...contacts, ...range(borderSize - contacts.length, pattern.rows)];
  }

  #size({ borderSize }: DeviceEquation): number {
    return this.#layout.pattern.rows + borderSize - this.#layout.contacts.length;
  }

  #assemble(equation: DeviceEquation): SparseMatrix {
    const places = this.#places(equation);
    const builder = new SparseBuilder(equation.values.length).addMatrix({
      ...this.#layout.pattern,
      data: equation.values,
    });
    for (const { rows, matrix } of equation.blocks) {
      let at = 0;
      for (const col of rows)
        for (const row of rows) builder.add(places[row], places[col], matrix.data[at++], matrix.data[at++]);
    }
    return builder.build(this.#size(equation));
  }

  #factored(equation: DeviceEquation): SparseLu {
    const matrix = this.#assemble(equation);
    const shape = equation.blocks.map(({ rows }) => rows.length).join();
    if (this.#analysed?.shape !== shape) {
      this.dispose();
      this.#analysed = { shape, lu: new SparseLu(matrix) };
    }
    return this.#analysed.lu.factor(matrix.data);
  }

  #wrap(equation: DeviceEquation, solve: (b: Matrix) => Matrix, amplification?: number): Factorisation {
    const { pattern } = this.#layout;
    const places = this.#places(equation);
    const size = this.#size(equation);
    function rowsOfSolution(sources: Matrix, rows: number[]): Matrix {
      const result = zeros(rows.length, sources.cols);
      for (let first = 0; first < sources.cols; first += BATCH) {
        const b = zeros(size, Math.min(BATCH, sources.cols - first));
        addToRows(b, places, 0, block(sources, 0, sources.rows, first, b.cols));
        result.data.set(pickRows(solve(b), rows).data, 2 * first * rows.length);
      }
      return result;
    }
    return {
      amplification: amplification ?? equation.unit * maxAbs(solve(randomMatrix(size, 1, 5))),
      solve: (sources) => rowsOfSolution(sources, places),
      waves: (sources) => rowsOfSolution(sources, range(pattern.rows)),
      inverse: () => inverseByColumns(pattern, size, solve),
    };
  }
}

function inverseByColumns(pattern: Pattern, size: number, solve: (b: Matrix) => Matrix): Float64Array {
  const result = new Float64Array(2 * pattern.columns.length);
  for (let first = 0; first < pattern.rows; first += BATCH) {
    const b = zeros(size, Math.min(BATCH, pattern.rows - first));
    for (let j = 0; j < b.cols; j++) b.data[2 * (first + j + j * size)] = 1;
    const x = solve(b);
    for (let j = 0, col = first; j < b.cols; j++, col++) {
      // The pattern is symmetric, so a row lists the entries of its column.
      for (const row of pattern.columns.subarray(pattern.rowStart[col], pattern.rowStart[col + 1])) {
        result.set(entry(x, row, j), 2 * locate(pattern, row, col));
      }
    }
  }
  return result;
}
