// The bands and the projected density of states of a ground state in local orbitals.
import { SHELL_LETTERS } from '../dft/orbitals/atom/configuration.js';
import { halved } from '../dft/orbitals/ground-state.js';
import { hamiltonianOf } from '../dft/orbitals/hamiltonian.js';
import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import { uniformMesh } from '../dft/symmetry.js';
import { errorOf, GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { bandsEvaluator } from '../model/bands.js';
import { projectedDosEvaluator } from '../model/projected-dos.js';
import { ORIGIN, vectorAt } from '../model/structure.js';
import { HARTREE } from '../model/units.js';
import { addScaled, sumOf } from '../numerics/vectors.js';
import { axisPoints } from '../scan/points.js';
import { scan } from '../scan/scan.js';
import type { GroundStateJob } from './ground-state-fields.js';
import { kpointLevels } from './ground-state-result.js';
import { type BandRow, bandsWanted, type DosRow } from './ground-state-spectra.js';
import type { SolvedOrbitals } from './orbital-system.js';
import type { JobContext } from './task.js';

const noCell = (place: string): GreenwaveError =>
  new GreenwaveError('BAD_JOB', 'a molecule has no k-points', { place, remedy: 'Remove this, or give a "cell"' });

/** Empty bands that are given unless the job says how many. The highest ones of a small basis mean nothing. */
const EMPTY_BANDS = 4;

export function planOrbitalBands(
  job: NonNullable<GroundStateJob['bands']>,
  { cell, electrons, moment = 0 }: OrbitalProblem,
  context: JobContext,
): (solved: SolvedOrbitals) => Promise<BandRow[]> {
  if (!cell) throw noCell('bands');
  const usual = Math.ceil(0.6 * (electrons + Math.abs(moment))) + EMPTY_BANDS;
  const { points, count = usual } = bandsWanted(job, cell, context);
  return async ({ model, state, options }) => {
    const rows: BandRow[] = [];
    const ks = points.map(({ k }) => k);
    for await (const { index, value, error } of scan(bandsEvaluator, hamiltonianOf(model, state), ks, options)) {
      if (error) throw errorOf(error);
      const levels = value.map((list) => Float64Array.from(list.slice(0, count), (level) => level / HARTREE));
      rows.push({ ...points[index], ...kpointLevels(ks[index], levels) });
    }
    return rows;
  };
}

export function planOrbitalDos(
  { projected, mesh, smearing, energies: given }: NonNullable<GroundStateJob['dos']>,
  { cell, atoms, species, spins, kpoints }: OrbitalProblem,
): (solved: SolvedOrbitals) => Promise<DosRow[]> {
  if (mesh && !cell) throw noCell('dos.mesh');
  const axis = axisPoints(given, 'dos.energies');
  const energies = new Float64Array(axis.length).map((_, n) => axis.at(n) as number);
  const points = halved(mesh ? uniformMesh(vectorAt(mesh), ORIGIN) : kpoints);
  // A group is the orbitals of one atom with one l.
  let groups = 0;
  const byAtom = atoms.map((atom) => {
    const ls = [...new Set(species[atom.species].shells.map(({ l }) => l))].sort();
    return new Map(ls.map((l) => [l, groups++]));
  });
  const groupOf = Int32Array.from(
    atoms.flatMap((atom, a) =>
      species[atom.species].shells.flatMap(({ l }) => range(2 * l + 1).map(() => byAtom[a].get(l) ?? 0)),
    ),
  );
  return async ({ model, state, options }) => {
    const problem = { hamiltonian: hamiltonianOf(model, state), groupOf, groups, energies, smearing };
    const sums = range(spins).map(() => new Float64Array(groups * energies.length));
    const ks = points.map(({ k }) => k);
    for await (const { index, value, error } of scan(projectedDosEvaluator, problem, ks, options)) {
      if (error) throw errorOf(error);
      for (const [spin, part] of value.entries()) addScaled(sums[spin], (2 * points[index].weight) / spins, part);
    }
    return Array.from(energies, (energy, n) => {
      const rowOf = (parts: Float64Array[]): Pick<DosRow, 'dos' | 'atoms'> => {
        const ofGroup = (group: number): number => sumOf(parts, (part) => part[group * energies.length + n]);
        const shares = (own: Map<number, number>): Record<string, number> =>
          Object.fromEntries(Array.from(own, ([l, group]) => [SHELL_LETTERS[l], ofGroup(group)]));
        return { dos: sumOf(range(groups), ofGroup), ...(projected && { atoms: byAtom.map(shares) }) };
      };
      return { energy, ...rowOf(sums), ...(spins > 1 && { spins: sums.map((sum) => rowOf([sum])) }) };
    });
  };
}
