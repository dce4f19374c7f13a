// Entries of A⁻¹, and of A⁻¹ Σ A⁻†, on the pattern of A.
import { GreenwaveError } from '../errors.js';
import { kernels } from './backend.js';
import type { KernelObject } from './kernel-object.js';
import { locate, type Pattern, type SparseMatrix } from './sparse.js';

export interface SelectedEntries {
  retarded: Float64Array;
  /** Empty where no Σ is given. */
  lesser: Float64Array;
}

/** The diagonal of A G needs no entry off the pattern, and must be 1. */
export function requireInverse(a: SparseMatrix, green: Float64Array): void {
  for (let row = 0; row < a.rows; row++) {
    let [re, im, size] = [-1, 0, 1];
    for (let at = a.rowStart[row]; at < a.rowStart[row + 1]; at++) {
      const mirror = 2 * locate(a, a.columns[at], row);
      const termRe = a.data[2 * at] * green[mirror] - a.data[2 * at + 1] * green[mirror + 1];
      const termIm = a.data[2 * at] * green[mirror + 1] + a.data[2 * at + 1] * green[mirror];
      re += termRe;
      im += termIm;
      size += Math.abs(termRe) + Math.abs(termIm);
    }
    if (!(Math.abs(re) + Math.abs(im) < 1e-8 * size)) {
      throw new GreenwaveError('INACCURATE', `the Green's function fails its test at orbital ${row}`, {
        remedy: 'Move the energy slightly, or add a broadening',
      });
    }
  }
}

/** Li and Darve's FIND. The tree serves every matrix on the pattern, which must be symmetric and hold the diagonal. */
export class Find {
  readonly #tree: KernelObject<'ClusterTree'>;

  /** Each of `denseBlocks` lists rows that are all coupled, and so belong in one leaf. */
  constructor(pattern: Pattern, denseBlocks: ArrayLike<number>[]) {
    const groups = new Int32Array(pattern.rows).fill(-1);
    // Small blocks do no harm when they are cut, and the kernel takes a limited number.
    const large = denseBlocks.filter((rows) => rows.length > 8).slice(0, 500);
    for (const [group, rows] of large.entries()) for (let i = 0; i < rows.length; i++) groups[rows[i]] = group;
    this.#tree = kernels().findAnalyse(pattern.rowStart, pattern.columns, groups);
  }

  /** `unit` is a typical entry of A, and `sigma` lies on its pattern. */
  entries(
    a: SparseMatrix,
    unit: number,
    sigma: Float64Array = new Float64Array(0),
  ): SelectedEntries & { multiplications: number } {
    const [retarded, lesser] = [new Float64Array(a.data.length), new Float64Array(sigma.length)];
    const multiplications = kernels().findEntries(this.#tree, a.data, sigma, unit, retarded, lesser);
    requireInverse(a, retarded);
    return { retarded, lesser, multiplications };
  }

  dispose(): void {
    this.#tree.dispose();
  }
}
