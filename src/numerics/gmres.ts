// The one GMRES: several linear systems, each in its own Krylov space, advanced in step.
import { abs, type Complex, conj, minus, over, plus, stretch, times } from '../linalg/complex.js';
import { multiply } from '../linalg/dense.js';
import { block, type Matrix, setBlock, sideBySide, tabulate, toComplexList, zeros } from '../linalg/matrix.js';
import { Krylov } from './krylov.js';

export interface GmresSettings {
  /** Of the residual, as a share of the right-hand side. */
  tolerance: number;
  maxIterations: number;
}

export interface GmresOutcome {
  /** A column for each system. */
  solutions: Matrix;
  residuals: number[];
  iterations: number[];
}

/** The least-squares problem of one Krylov space, kept triangular by Givens rotations. */
class Minimiser {
  readonly #columns: Complex[][] = [];
  readonly #rotations: [cos: Complex, sin: Complex][] = [];
  readonly #right: Complex[];

  constructor(readonly norm: number) {
    this.#right = [[norm, 0]];
  }

  get residual(): number {
    return this.norm > 0 ? abs(this.#right[this.#columns.length]) / this.norm : 0;
  }

  add(column: Complex[]): void {
    const turn = (list: Complex[], n: number): void => {
      const [[cos, sin], a, b] = [this.#rotations[n], list[n], list[n + 1]];
      list[n] = plus(times(conj(cos), a), times(conj(sin), b));
      list[n + 1] = minus(times(cos, b), times(sin, a));
    };
    const last = this.#columns.length;
    for (let n = 0; n < last; n++) turn(column, n);
    const length = Math.hypot(...column[last], ...column[last + 1]);
    this.#rotations.push([stretch(column[last], 1 / length), stretch(column[last + 1], 1 / length)]);
    this.#right.push([0, 0]);
    turn(column, last);
    turn(this.#right, last);
    this.#columns.push(column);
  }

  coefficients(): Matrix {
    const rest = this.#right.slice(0, -1);
    for (let n = rest.length - 1; n >= 0; n--) {
      rest[n] = over(rest[n], this.#columns[n][n]);
      for (let i = 0; i < n; i++) rest[i] = minus(rest[i], times(this.#columns[n][i], rest[n]));
    }
    return tabulate(rest.length, 1, (n) => rest[n]);
  }
}

/** `apply` gets a column for each of the `systems` that are still open. The caller judges the residuals. */
export function gmres(
  apply: (x: Matrix, systems: number[]) => Matrix,
  right: Matrix,
  { tolerance, maxIterations }: GmresSettings,
): GmresOutcome {
  const size = right.rows;
  const runs = Array.from({ length: right.cols }, (_, system) => {
    const krylov = new Krylov({ size, hermitian: false, apply: (x) => apply(x, [system]) }, maxIterations);
    return { system, krylov, minimiser: new Minimiser(krylov.start(block(right, 0, size, system, 1))) };
  });
  for (;;) {
    const open = runs.filter(
      ({ krylov, minimiser }) => krylov.open && krylov.length < krylov.capacity && minimiser.residual > tolerance,
    );
    if (open.length === 0) break;
    const images = apply(
      sideBySide(...open.map(({ krylov }) => krylov.next)),
      open.map(({ system }) => system),
    );
    for (const [n, { krylov, minimiser }] of open.entries()) {
      krylov.step(block(images, 0, size, n, 1));
      minimiser.add(toComplexList(krylov.lastColumn.data));
    }
  }
  const solutions = zeros(size, right.cols);
  for (const { system, krylov, minimiser } of runs)
    if (krylov.length > 0) setBlock(solutions, 0, system, multiply(krylov.basis, minimiser.coefficients()));
  return {
    solutions,
    residuals: runs.map(({ minimiser }) => minimiser.residual),
    iterations: runs.map(({ krylov }) => krylov.length),
  };
}
