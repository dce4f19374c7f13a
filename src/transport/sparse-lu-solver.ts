// The whole equation by general sparse LU: slow, but safe, and so the fall-back of every other solver.
import { GreenwaveError } from '../errors.js';
import { accumulate, entry, type Matrix, maxAbs, subtract, zeros } from '../linalg/matrix.js';
import { locate, type Pattern, sparseTimes } from '../linalg/sparse.js';
import { SparseLu } from '../linalg/sparse-lu.js';
import type { DeviceEquation, DeviceSolver, Factorisation, Layout } from './solver.js';
import { BATCH, type WholeEquation, wholeEquation, wholeFactorisation } from './whole-equation.js';

const MAX_REFINEMENTS = 8;

function inverseByColumns(pattern: Pattern, solve: (b: Matrix) => Matrix): Float64Array {
  const result = new Float64Array(2 * pattern.columns.length);
  for (let first = 0; first < pattern.rows; first += BATCH) {
    const b = zeros(pattern.rows, Math.min(BATCH, pattern.rows - first));
    for (let j = 0; j < b.cols; j++) b.data[2 * (first + j + j * b.rows)] = 1;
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

export class SparseLuSolver implements DeviceSolver {
  readonly #layout: Layout;
  #analysed: { shape: string; lu: SparseLu } | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  factor(equation: DeviceEquation): Factorisation {
    const whole = wholeEquation(this.#layout, equation);
    const lu = this.#factored(whole);
    const solve = (b: Matrix): Matrix => lu.solve(b);
    return wholeFactorisation(this.#layout, whole, solve, () => inverseByColumns(whole.matrix, solve));
  }

  /**
   * Solves an equation that a bound state makes singular. `damped` is the same with a trace of absorption, and
   * refinement removes that again. Solving throws NOT_CONVERGED if the sources do reach the state.
   */
  factorAround(equation: DeviceEquation, damped: Float64Array): Factorisation {
    const whole = wholeEquation(this.#layout, equation);
    const lu = this.#factored(wholeEquation(this.#layout, { ...equation, values: damped }));
    const refined = (b: Matrix): Matrix => {
      const x = lu.solve(b);
      for (let step = 0; step < MAX_REFINEMENTS; step++) {
        const residual = subtract(b, sparseTimes(whole.matrix, x));
        if (maxAbs(residual) <= 1e-13 * (equation.unit * maxAbs(x) + maxAbs(b))) return x;
        accumulate(x, lu.solve(residual));
      }
      throw new GreenwaveError(
        'NOT_CONVERGED',
        'the equation has no solution, because a state lies exactly at this energy',
        {
          remedy: 'Move the energy slightly, or add a broadening',
        },
      );
    };
    return wholeFactorisation(
      this.#layout,
      whole,
      refined,
      () => inverseByColumns(whole.matrix, refined),
      Number.POSITIVE_INFINITY,
    );
  }

  dispose(): void {
    this.#analysed?.lu.dispose();
    this.#analysed = undefined;
  }

  #factored({ matrix, shape }: WholeEquation): SparseLu {
    if (this.#analysed?.shape !== shape) {
      this.dispose();
      this.#analysed = { shape, lu: new SparseLu(matrix) };
    }
    return this.#analysed.lu.factor(matrix.data);
  }
}
