// The levels of a periodic Hamiltonian at one k, and their evaluator for scans.
import { GreenwaveError, placed } from '../errors.js';
import { eigenWithin, independentCombinations } from '../linalg/dependence.js';
import { hermitianEigenvalues } from '../linalg/eigen.js';
import type { Evaluator } from '../scan/evaluator.js';
import { describeVariant } from './family.js';
import { denseAtK, type Hamiltonian } from './hamiltonian.js';
import { MAX_DENSE_SIZE } from './matrix-input.js';
import type { Vector3 } from './structure.js';

/** Refuses, before any work, what would fail or mislead at these points. */
export function checkBands({ size, folded, source }: Hamiltonian, points: readonly { k: Vector3 }[]): void {
  if (size > MAX_DENSE_SIZE) {
    throw new GreenwaveError('UNSUPPORTED', `${size} orbitals exceed the limit of ${MAX_DENSE_SIZE} for bands`, {
      place: source,
    });
  }
  if (folded && !points.every(({ k }) => k.every(Number.isInteger))) {
    throw new GreenwaveError('UNSUPPORTED', 'the file holds the Γ point only', {
      place: source,
      remedy: 'Ask for k = [0, 0, 0], or compute the file again with k-points',
    });
  }
}

/** For each spin, ascending. */
function levelsAt(hamiltonian: Hamiltonian, k: Vector3): number[][] {
  try {
    const overlap = hamiltonian.s && denseAtK(hamiltonian, 'overlap', k);
    const kept = overlap && hamiltonian.dependence && independentCombinations(overlap, hamiltonian.dependence);
    return hamiltonian.h.map((_, spin) => {
      const h = denseAtK(hamiltonian, spin, k);
      return Array.from(kept ? eigenWithin(h, overlap, kept).values : hermitianEigenvalues(h, overlap));
    });
  } catch (error) {
    throw placed(error, describeVariant({ k }).join());
  }
}

export const bandsEvaluator: Evaluator<Hamiltonian, Vector3, number[][]> = {
  name: 'bands',
  module: import.meta.url,
  cost: ({ size, rows, h }) => h.length * (2e-8 * rows.length + 2e-9 * size ** 3),
  prepare: (hamiltonian) => ({ evaluate: (k) => levelsAt(hamiltonian, k) }),
};
