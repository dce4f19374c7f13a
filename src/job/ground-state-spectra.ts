// The band structure and the density of states that the task ground-state can add.
import { z } from 'zod';
import { levelsAt } from '../dft/planewave/levels.js';
import type { PlaneWaveProblem } from '../dft/planewave/problem.js';
import { starsOf, symmetricPoints, uniformMesh } from '../dft/symmetry.js';
import { GreenwaveError } from '../errors.js';
import { readPwBands } from '../io/espresso/input.js';
import { range } from '../linalg/matrix.js';
import type { Hamiltonian } from '../model/hamiltonian.js';
import { addLevels } from '../model/level-density.js';
import { type LatticeVectors, latticeOf, ORIGIN, scaled, vectorAt } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import { axisPoints } from '../scan/points.js';
import { type BandPoint, bandPoints, loadBandPoints } from './band-points.js';
import { type KpointLevels, kpointLevels } from './ground-state-result.js';
import { type AnySolved, solverOf } from './planewave-system.js';
import { axis, fields } from './schema.js';
import type { JobContext } from './task.js';

const count = z.int().min(1).max(5000).optional();
export const bandsField = z.union([fields({ kpoints: bandPoints, count }), fields({ file: z.string(), count })], {
  error: '{ kpoints }, or { file } with a pw.x input',
});
export const dosField = fields({
  energies: axis,
  projected: z.boolean().optional(),
  smearing: z.number().positive(),
  mesh: z.array(z.int().min(1).max(100)).length(3).optional(),
});

export type BandRow = BandPoint & KpointLevels;

export interface DosRow {
  energy: number;
  /** States for each cell and eV, of both spins. */
  dos: number;
  /** Mulliken's shares, for each atom by the letter of l. */
  atoms?: Record<string, number>[];
  spins?: Pick<DosRow, 'dos' | 'atoms'>[];
}

export function bandsWanted(
  job: z.infer<typeof bandsField>,
  cell: LatticeVectors,
  context: JobContext,
): { points: BandPoint[]; count?: number } {
  const file = 'file' in job ? readPwBands(job.file, cell, context) : undefined;
  // Given k-points need only the cell of a Hamiltonian.
  const lattice = { cell: latticeOf((n) => scaled(cell[n], BOHR)) } as Hamiltonian;
  const points: BandPoint[] =
    'kpoints' in job
      ? loadBandPoints(job.kpoints, { file: '' }, lattice, context)
      : (file?.ks ?? []).map((k) => ({ k }));
  return { points, count: job.count ?? file?.count };
}

/** Reads and checks now, and computes later. */
export function planBands(
  job: z.infer<typeof bandsField>,
  problem: PlaneWaveProblem,
  context: JobContext,
): (solved: AnySolved) => Promise<BandRow[]> {
  const { points, count = problem.bands } = bandsWanted(job, problem.cell, context);
  return async (solved) => {
    const levels = await levelsAt(
      problem,
      solverOf(solved),
      points.map(({ k }) => k),
      count,
      solved.options,
    );
    return points.map((point, n) => ({ ...point, ...kpointLevels(point.k, levels[n]) }));
  };
}

/** Standard deviations above the last energy, up to which every level is found. */
const DOS_MARGIN = 5;
const MAX_DOS_BANDS = 2000;

export function planDos(
  job: z.infer<typeof dosField>,
  problem: PlaneWaveProblem,
): (solved: AnySolved) => Promise<DosRow[]> {
  const axisOf = axisPoints(job.energies, 'dos.energies');
  const energies = range(axisOf.length).map((n) => axisOf.at(n) as number);
  const top = (energies.reduce((a, b) => Math.max(a, b)) + DOS_MARGIN * job.smearing) / HARTREE;
  const tooHigh = (): GreenwaveError =>
    new GreenwaveError('BAD_JOB', 'the energies reach higher than the plane waves resolve', {
      place: 'dos.energies',
      remedy: 'End them lower, in eV',
    });
  if (top > problem.cutoff / 2) throw tooHigh();
  return async (solved) => {
    const { latticeRotations, operations } = solved.model;
    const mesh = job.mesh ? uniformMesh(vectorAt(job.mesh), ORIGIN) : problem.kpoints;
    let points = problem.spinors
      ? starsOf(mesh, latticeRotations)
      : symmetricPoints(mesh, latticeRotations, operations);
    const sums = range(problem.spins).map(() => new Float64Array(energies.length));
    for (let bands = problem.bands + 4; points.length > 0; bands *= 2) {
      if (bands > Math.max(MAX_DOS_BANDS, 2 * problem.bands + 8)) throw tooHigh();
      const levels = await levelsAt(
        problem,
        solverOf(solved),
        points.map(({ k }) => k),
        bands,
        solved.options,
      );
      const complete = levels.map((bySpin) => bySpin.every((values) => values[bands - 1] > top));
      for (const [n, { weight }] of points.entries())
        for (const [spin, values] of complete[n] ? levels[n].entries() : [])
          addLevels(
            sums[spin],
            energies,
            Array.from(values, (level) => HARTREE * level),
            problem.spinors ? weight : (2 * weight) / problem.spins,
            job.smearing,
          );
      points = points.filter((_, n) => !complete[n]);
    }
    return energies.map((energy, n) => ({
      energy,
      dos: sumOf(sums, (sum) => sum[n]),
      ...(sums.length > 1 && { spins: sums.map((sum) => ({ dos: sum[n] })) }),
    }));
  };
}
