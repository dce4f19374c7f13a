import { z } from 'zod';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import { CUBE_TITLES, cubeSpecies, writeCube } from '../../io/cube.js';
import { groundStateText } from '../../io/ground-state-file.js';
import type { OutputFile } from '../../io/output-file.js';
import { resolveBackend, withBackend } from '../../linalg/backend.js';
import { addScaled } from '../../numerics/vectors.js';
import { failureOf } from '../failures.js';
import {
  type GroundStateJob,
  groundStateColumns,
  groundStateFields,
  groundStatePlot,
  requireSpin,
} from '../ground-state-fields.js';
import {
  chargeAndMagnetisation,
  type GroundStateSummary,
  magnetisationValues,
  summarise,
} from '../ground-state-result.js';
import { type BandRow, type DosRow, planBands, planDos } from '../ground-state-spectra.js';
import { orbitalForms } from '../orbital-fields.js';
import { OutputFiles } from '../output-files.js';
import {
  type AnySolved,
  loadPlaneWaves,
  planeWaveForms,
  type planeWaveSystem,
  withAnyGroundState,
} from '../planewave-system.js';
import { defineTask, type JobContext, type Plan } from '../task.js';

type GroundStateResult = Partial<GroundStateSummary> & { bands?: BandRow[]; dos?: DosRow[]; error?: ErrorRecord };

function cubeOf(quantity: 'density' | 'magnetization' | 'potential', solved: AnySolved, file: OutputFile): void {
  const { model, state, on } = solved;
  const { problem, grid } = model;
  const onGrid = (field: Float64Array): Float64Array => on(() => grid.values([field]));
  const moment = problem.spinors ? 'Size of the magnetisation, electrons/bohr^3' : CUBE_TITLES.magnetization;
  const [title, values] = {
    density: () => [CUBE_TITLES.density, onGrid(chargeAndMagnetisation(solved).charge)] as const,
    magnetization: () => [moment, magnetisationValues(solved)] as const,
    potential: () =>
      [CUBE_TITLES.potential, onGrid(addScaled(model.local.slice(), 1, state.interaction.hartree))] as const,
  }[quantity]();
  writeCube(file, { ...problem, title, species: cubeSpecies(problem.species), shape: grid.shape, values });
}

async function planPlaneWaves(
  input: z.infer<typeof planeWaveSystem>,
  job: GroundStateJob,
  outer: JobContext,
): Promise<Plan<GroundStateResult>> {
  const local = {
    relax: job.relax,
    esp: job.esp,
    'dos.projected': job.dos?.projected,
    'cube.orbitals': job.cube?.orbitals,
  };
  const [place] = Object.entries(local).find(([, value]) => value) ?? [];
  if (place)
    throw new GreenwaveError('UNSUPPORTED', 'this needs local orbitals', {
      place,
      remedy: 'Give the system a "basis"',
    });
  const files = new OutputFiles<AnySolved>(outer);
  const { context } = files;
  const system = await loadPlaneWaves(input, context, { spinors: true });
  const { problem } = system;
  const bands = job.bands && planBands(job.bands, problem, context);
  const dos = job.dos && planDos(job.dos, problem);
  requireSpin(job, problem, 'Set nspin = 2');
  files.add(
    'save',
    job.save,
    ({ model, state }, file) => file.write(groundStateText(model, state.input)),
    input.restart,
  );
  for (const quantity of ['density', 'magnetization', 'potential'] as const)
    files.add(`cube.${quantity}`, job.cube?.[quantity], cubeOf.bind(undefined, quantity));
  return {
    adaptive: true,
    columns: groundStateColumns(problem),
    plot: groundStatePlot,
    async *results(options): AsyncGenerator<GroundStateResult> {
      yield await withAnyGroundState<GroundStateResult>(system, options, async (solved) => {
        files.write(solved);
        return {
          ...(await summarise(solved, context.warn)),
          ...(bands && { bands: await bands(solved) }),
          ...(dos && { dos: await dos(solved) }),
        };
      }).catch(failureOf);
    },
  };
}

export const task = defineTask(
  {
    system: z.union([...planeWaveForms, ...orbitalForms], { error: '{ file }, { atoms, basis } or { atoms, cutoff }' }),
    ...groundStateFields,
  },
  async ({ system, ...job }, context): Promise<Plan> => {
    if (!('basis' in system)) return planPlaneWaves(system, job, context);
    const backend = resolveBackend();
    const { planOrbitals } = await import('../orbital-ground-state.js');
    return withBackend(backend, () => planOrbitals(system, job, context));
  },
);
