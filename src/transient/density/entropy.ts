// Entropies of parts of the device, in units of Boltzmann's constant, for fermions with a Gaussian state.
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import { hermitianEigen, hermitianEigenvalues } from '../../linalg/eigen.js';
import { block, type Matrix, pickColumns, pickRows, scaleColumns } from '../../linalg/matrix.js';
import { toDense } from '../../linalg/sparse.js';
import type { NearSystem } from '../near-system.js';

/** S^(-1/2) */
export function lowdin(overlap: Matrix): Matrix {
  const { values, vectors } = hermitianEigen(overlap);
  return timesAdjoint(
    scaleColumns(
      vectors,
      values.map((value) => value ** -0.5),
    ),
    vectors,
  );
}

export class Entropy {
  /** Column i holds the overlaps of the near system's orbitals with Löwdin's orbital i of the device. */
  readonly #duals: Matrix | undefined;

  constructor({ s, orthonormal, deviceSize }: NearSystem) {
    if (orthonormal) return;
    const columns = block(toDense(s), 0, s.rows, 0, deviceSize);
    this.#duals = multiply(columns, lowdin(block(columns, 0, deviceSize)));
  }

  /** -tr [σ ln σ + (1 - σ) ln (1 - σ)] on some orbitals, from ρ of the near system. */
  of(rho: Matrix, orbitals: number[]): number {
    const duals = this.#duals && pickColumns(this.#duals, orbitals);
    const part = duals ? adjointTimes(duals, multiply(rho, duals)) : pickRows(pickColumns(rho, orbitals), orbitals);
    // The error of a run may carry a filling just beyond 0 or 1.
    return hermitianEigenvalues(part).reduce(
      (sum, n) => (n > 0 && n < 1 ? sum - n * Math.log(n) - (1 - n) * Math.log1p(-n) : sum),
      0,
    );
  }
}
