// The density of states of a Hamiltonian at one k, shared among groups of orbitals as Mulliken did.
import { multiply } from '../linalg/dense.js';
import { eigenWithin, independentCombinations } from '../linalg/dependence.js';
import { identity } from '../linalg/matrix.js';
import { addScaled } from '../numerics/vectors.js';
import type { Evaluator } from '../scan/evaluator.js';
import { denseAtK, type Hamiltonian } from './hamiltonian.js';
import { addLevels } from './level-density.js';
import type { Vector3 } from './structure.js';

export interface ProjectedDosProblem {
  hamiltonian: Hamiltonian;
  /** The group of each orbital, and how many there are. */
  groupOf: Int32Array;
  groups: number;
  energies: Float64Array;
  /** The standard deviation. */
  smearing: number;
}

/** For each spin, a run of energies for each group. Each level counts once. */
function projectedDos(problem: ProjectedDosProblem, k: Vector3): Float64Array[] {
  const { hamiltonian, groupOf, groups, energies, smearing } = problem;
  const { size, s, dependence } = hamiltonian;
  const overlap = s ? denseAtK(hamiltonian, 'overlap', k) : identity(size);
  const kept = dependence === undefined ? undefined : independentCombinations(overlap, dependence);
  return hamiltonian.h.map((_, spin) => {
    const { values, vectors } = eigenWithin(denseAtK(hamiltonian, spin, k), overlap, kept);
    const [c, sc] = [vectors.data, multiply(overlap, vectors).data];
    const sums = new Float64Array(groups * energies.length);
    for (const [n, level] of values.entries()) {
      const peak = new Float64Array(energies.length);
      addLevels(peak, energies, [level], 1, smearing);
      if (peak.every((value) => value === 0)) continue;
      const shares = new Float64Array(groups);
      for (let i = 0, at = 2 * n * size; i < size; i++, at += 2)
        shares[groupOf[i]] += c[at] * sc[at] + c[at + 1] * sc[at + 1];
      for (const [group, share] of shares.entries()) addScaled(sums.subarray(group * energies.length), share, peak);
    }
    return sums;
  });
}

export const projectedDosEvaluator: Evaluator<ProjectedDosProblem, Vector3, Float64Array[]> = {
  name: 'projected-dos',
  module: import.meta.url,
  cost: ({ hamiltonian: { size, rows, h } }) => h.length * (2e-8 * rows.length + 6e-9 * size ** 3),
  prepare: (problem) => ({ evaluate: (k) => projectedDos(problem, k) }),
};
