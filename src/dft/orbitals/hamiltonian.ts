// A ground state as an ordinary Hamiltonian with its overlap, in eV and Å.
import { emptyTerms, type Hamiltonian } from '../../model/hamiltonian.js';
import { latticeOf, scaled, type Vector3 } from '../../model/structure.js';
import { BOHR, HARTREE } from '../../model/units.js';
import { edgesOf, type OrbitalState } from './ground-state.js';
import type { OrbitalModel } from './model.js';
import type { OrbitalProblem } from './problem.js';
import { sizeOf } from './radial-table.js';

/** Without one level for both spins, the middle of the gap. */
function fermiLevelOf({ problem }: OrbitalModel, state: OrbitalState): number {
  const { fermiLevels } = state.occupied;
  if (fermiLevels && problem.moment === undefined) return fermiLevels[0];
  const { highest, lowest } = edgesOf(problem, state);
  return Number.isFinite(highest + lowest) ? (highest + lowest) / 2 : Number.isFinite(highest) ? highest : lowest;
}

/** The cell and the sites, without any term. */
export function frameOf({ cell, atoms, species, spins, dependence }: OrbitalProblem): Hamiltonian {
  const firstOrbital = new Int32Array(atoms.length + 1);
  for (const [a, atom] of atoms.entries()) firstOrbital[a + 1] = firstOrbital[a] + sizeOf(species[atom.species].shells);
  return {
    ...emptyTerms(0, spins, true),
    translations: [],
    source: 'system',
    size: firstOrbital[atoms.length],
    spinDegeneracy: spins === 1 ? 2 : 1,
    timeReversal: true,
    dependence,
    cell: cell && latticeOf((axis) => scaled(cell[axis], BOHR)),
    sites: { positions: atoms.map(({ position }) => scaled(position, BOHR)), firstOrbital },
    suppliers: { cell: 'Give the atoms a "cell"' },
  };
}

export function hamiltonianOf(model: OrbitalModel, state: OrbitalState): Hamiltonian {
  const { pairs, fixed, problem } = model;
  const { sizes, firstOrbital } = pairs;
  const { spins } = problem;
  const terms = emptyTerms(pairs.length, spins, false);
  const translations: Vector3[] = [];
  const known = new Map<string, number>();
  for (const { first, second, cell: translation, offset } of pairs.list) {
    const index = known.get(`${translation}`) ?? translations.push(translation) - 1;
    known.set(`${translation}`, index);
    for (let j = 0, term = offset; j < sizes[second]; j++)
      for (let i = 0; i < sizes[first]; i++, term++) {
        terms.rows[term] = firstOrbital[first] + i;
        terms.cols[term] = firstOrbital[second] + j;
        terms.cells[term] = index;
        for (let spin = 0; spin < spins; spin++) terms.h[spin][2 * term] = HARTREE * state.hamiltonians[spin][term];
      }
  }
  return {
    ...frameOf(problem),
    ...terms,
    translations,
    s: fixed.overlap,
    fermiLevel: HARTREE * fermiLevelOf(model, state),
  };
}
