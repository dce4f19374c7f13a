// The fields of the task ground-state beside its system, and the table and plot that both engines share.
import { z } from 'zod';
import type { Filling } from '../dft/occupations.js';
import { GreenwaveError } from '../errors.js';
import type { PlotDescription } from '../io/plot/description.js';
import { range } from '../linalg/matrix.js';
import { norm } from '../model/structure.js';
import type { GroundStateSummary } from './ground-state-result.js';
import { type BandRow, bandsField, type DosRow, dosField } from './ground-state-spectra.js';
import { fields } from './schema.js';
import type { Column } from './task.js';

const path = z.string().optional();
const cube = fields({
  density: path,
  magnetization: path,
  potential: path,
  orbitals: z.record(z.string(), z.string()).optional(),
});
export type CubeInput = z.infer<typeof cube>;

const flagOr = <T extends z.ZodType>(form: T, error: string): z.ZodOptional<z.ZodUnion<[z.ZodBoolean, T]>> =>
  z.union<[z.ZodBoolean, T]>([z.boolean(), form], { error }).optional();

export const groundStateFields = {
  bands: bandsField.optional(),
  dos: dosField.optional(),
  cube: cube.optional(),
  save: path,
  relax: flagOr(
    fields({
      force: z.number().positive().optional(),
      steps: z.int().min(1).optional(),
      fixed: z.array(z.int().min(0)).optional(),
    }),
    'true, or { force, steps, fixed }',
  ),
  esp: flagOr(
    fields({ distance: z.number().min(1).max(10).optional(), thickness: z.number().min(0.02).max(3).optional() }),
    'true, or { distance, thickness }',
  ),
};
export type GroundStateJob = z.infer<z.ZodObject<typeof groundStateFields>>;

type Shown = Partial<
  Pick<GroundStateSummary, 'totalEnergy' | 'gap' | 'fermiLevel' | 'moment' | 'forces' | 'scfErrors'>
> & { bands?: BandRow[]; dos?: DosRow[] };

type Spins = Filling & { spinors?: unknown };
const isMagnetic = ({ spins, spinors }: Spins): boolean => spins === 2 || spinors !== undefined;

export function groundStateColumns(problem: Spins): Column<Shown>[] {
  const { smearing, moment } = problem;
  const column = (name: 'totalEnergy' | 'gap' | 'fermiLevel' | 'moment'): Column<Shown> => ({
    name,
    value: (row) => row[name],
  });
  return [
    column('totalEnergy'),
    column('gap'),
    ...(smearing && moment === undefined ? [column('fermiLevel')] : []),
    ...(isMagnetic(problem) ? [column('moment')] : []),
    { name: 'largest force', value: (row) => row.forces?.reduce((most, force) => Math.max(most, norm(force)), 0) },
    { name: 'iterations', value: (row) => row.scfErrors?.length },
  ];
}

export function requireSpin({ cube }: GroundStateJob, problem: Spins, remedy: string): void {
  if (cube?.magnetization !== undefined && !isMagnetic(problem))
    throw new GreenwaveError('BAD_JOB', 'there is no magnetisation without two spins', {
      place: 'cube.magnetization',
      remedy,
    });
}

export function groundStatePlot([{ bands, dos, scfErrors = [] }]: Shown[]): PlotDescription {
  if (bands) {
    const ticks = bands.flatMap(({ distance: at = 0, label }) => (label ? [{ at, label }] : []));
    return {
      kind: 'bands',
      x: { label: bands[0].distance === undefined ? 'k-point' : 'k' },
      y: { label: 'Energy', unit: 'eV' },
      positions: bands.map(({ distance }, index) => distance ?? index),
      energies: bands.map((row) => row.spins?.flatMap((spin) => spin.energies) ?? row.energies),
      ticks: ticks.length > 0 ? ticks : undefined,
    };
  }
  return dos
    ? {
        kind: 'curves',
        x: { label: 'Energy', unit: 'eV' },
        y: { label: 'Density of states', unit: '1/eV' },
        curves: [{ name: 'dos', x: dos.map((row) => row.energy), y: dos.map((row) => row.dos) }],
      }
    : {
        kind: 'curves',
        x: { label: 'Iteration' },
        y: { label: 'log₁₀ of the SCF error in eV' },
        curves: [{ name: 'error', x: range(scfErrors.length, 1), y: scfErrors.map(Math.log10) }],
      };
}
