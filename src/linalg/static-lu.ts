import { kernels } from './backend.js';
import type { KernelObject } from './kernel-object.js';
import type { Matrix } from './matrix.js';
import type { Pattern } from './sparse.js';

/** Sparse LU without pivoting, cheap to repeat. It is stable where the Hermitian part of the matrix is positive. */
export class StaticLu {
  readonly #lu: KernelObject<'StaticLu'>;

  /** The pattern must be symmetric, and hold the diagonal. */
  constructor({ rowStart, columns }: Pattern) {
    this.#lu = kernels().staticLuAnalyse(rowStart, columns);
  }

  /** For a Hermitian matrix, returns the number of negative eigenvalues. */
  factor(data: Float64Array): number {
    return kernels().staticLuFactor(this.#lu, data);
  }

  solveInPlace(b: Matrix): Matrix {
    kernels().staticLuSolve(this.#lu, b.cols, b.data);
    return b;
  }

  dispose(): void {
    this.#lu.dispose();
  }
}
