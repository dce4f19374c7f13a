import { kernels } from './backend.js';
import { singular } from './dense.js';
import type { KernelObject } from './kernel-object.js';
import { copy, type Matrix, maxAbs, requireShape } from './matrix.js';
import type { Pattern } from './sparse.js';

/** General sparse LU. The ordering is found once, and serves every matrix on the pattern. */
export class SparseLu {
  readonly #size: number;
  readonly #solver: KernelObject<'SparseLu'>;

  constructor(pattern: Pattern) {
    requireShape(pattern, pattern.rows, pattern.rows);
    this.#size = pattern.rows;
    this.#solver = kernels().sparseLuAnalyse(pattern.rowStart, pattern.columns);
  }

  /** Throws SINGULAR on a zero pivot. */
  factor(data: Float64Array): this {
    if (!kernels().sparseLuFactor(this.#solver, data)) throw singular();
    return this;
  }

  solve(b: Matrix): Matrix {
    requireShape(b, this.#size, b.cols);
    const x = copy(b);
    kernels().sparseLuSolve(this.#solver, x.cols, x.data);
    if (!Number.isFinite(maxAbs(x))) throw singular();
    return x;
  }

  dispose(): void {
    this.#solver.dispose();
  }
}
