import { resolve } from 'node:path';
import { z } from 'zod';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import { writeCube } from '../../io/cube.js';
import { groundStateText } from '../../io/ground-state-file.js';
import { OutputFile } from '../../io/output-file.js';
import type { PlotDescription } from '../../io/plot/description.js';
import { range } from '../../linalg/matrix.js';
import { elementOf, speciesOf } from '../../model/elements.js';
import { norm } from '../../model/structure.js';
import { addScaled } from '../../numerics/vectors.js';
import {
  chargeAndMagnetisation,
  type GroundStateSummary,
  magnetisationValues,
  summarise,
} from '../ground-state-result.js';
import { type BandRow, bandsField, type DosRow, dosField, planBands, planDos } from '../ground-state-spectra.js';
import { planOrbitals } from '../orbital-ground-state.js';
import { orbitalForms } from '../orbital-system.js';
import { type AnySolved, failureOf, loadPlaneWaves, planeWaveSystem, withAnyGroundState } from '../planewave-system.js';
import { fields } from '../schema.js';
import { type Column, defineTask, type JobContext, type Plan } from '../task.js';

type GroundStateResult = Partial<GroundStateSummary> & { bands?: BandRow[]; dos?: DosRow[]; error?: ErrorRecord };

function cubeOf(quantity: 'density' | 'magnetization' | 'potential', solved: AnySolved, file: OutputFile): void {
  const { model, state, on } = solved;
  const { problem, grid } = model;
  const onGrid = (field: Float64Array): Float64Array => on(() => grid.values([field]));
  const moment = problem.spinors ? 'Size of the magnetisation' : 'Spin up minus spin down';
  const [title, values] = {
    density: () => ['Valence density, electrons/bohr^3', onGrid(chargeAndMagnetisation(solved).charge)] as const,
    magnetization: () => [`${moment}, electrons/bohr^3`, magnetisationValues(solved)] as const,
    potential: () =>
      [
        'Local ionic and Hartree potential energy, hartree',
        onGrid(addScaled(model.local.slice(), 1, state.interaction.hartree)),
      ] as const,
  }[quantity]();
  const symbols = range(119).map(elementOf);
  const species = problem.species.map(({ pseudopotential: { element, valence } }) => ({
    atomicNumber: Math.max(0, symbols.indexOf(speciesOf(element))),
    charge: valence,
  }));
  writeCube(file, { ...problem, title, species, shape: grid.shape, values });
}

function plotOf([{ bands, dos, scfErrors = [] }]: GroundStateResult[]): PlotDescription {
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

const path = z.string().optional();

export const task = defineTask(
  {
    system: z.union([planeWaveSystem, ...orbitalForms], { error: '{ file }, or { atoms, basis }' }),
    bands: bandsField.optional(),
    dos: dosField.optional(),
    cube: fields({ density: path, magnetization: path, potential: path }).optional(),
    save: path,
  },
  async (job, outer): Promise<Plan> => {
    const taken = new Set<string>();
    const context: JobContext = {
      ...outer,
      resolve(name) {
        taken.add(resolve(outer.resolve(name)));
        return outer.resolve(name);
      },
    };
    if ('basis' in job.system) return planOrbitals(job.system, job, context);
    const system = await loadPlaneWaves(job.system, context, { spinors: true });
    const { problem } = system;
    const bands = job.bands && planBands(job.bands, problem, context);
    const dos = job.dos && planDos(job.dos, problem);
    const magnetic = problem.spins === 2 || problem.spinors !== undefined;
    if (job.cube?.magnetization !== undefined && !magnetic)
      throw new GreenwaveError('BAD_JOB', 'there is no magnetisation without nspin = 2', {
        place: 'cube.magnetization',
      });
    // A stored state may be brought up to date in place. No other input may be overwritten.
    const pathOf = (name: string): string => resolve(outer.resolve('.'), name);
    if (system.stored && job.save !== undefined && pathOf(job.save) === resolve(system.stored.path))
      taken.delete(pathOf(job.save));
    const wanted = [
      {
        place: 'save',
        name: job.save,
        write: ({ model, state }: AnySolved, file: OutputFile) => file.write(groundStateText(model, state.input)),
      },
      ...(['density', 'magnetization', 'potential'] as const).map((quantity) => ({
        place: `cube.${quantity}`,
        name: job.cube?.[quantity],
        write: cubeOf.bind(undefined, quantity),
      })),
    ].flatMap(({ place, name, write }) => {
      if (name === undefined) return [];
      const target = pathOf(name);
      if (taken.has(target))
        throw new GreenwaveError('BAD_JOB', `the job already uses the file ${name}`, {
          place,
          remedy: 'Choose another name',
        });
      taken.add(target);
      new OutputFile(target).discard();
      return [{ target, write }];
    });
    const column = (name: 'totalEnergy' | 'gap' | 'fermiLevel' | 'moment'): Column<GroundStateResult> => ({
      name,
      value: (row) => row[name],
    });
    const plan: Plan<GroundStateResult> = {
      adaptive: true,
      columns: [
        column('totalEnergy'),
        column('gap'),
        ...(problem.smearing && problem.moment === undefined ? [column('fermiLevel')] : []),
        ...(magnetic ? [column('moment')] : []),
        { name: 'largest force', value: (row) => row.forces?.reduce((most, force) => Math.max(most, norm(force)), 0) },
        { name: 'iterations', value: (row) => row.scfErrors?.length },
      ],
      plot: plotOf,
      async *results(options): AsyncGenerator<GroundStateResult> {
        yield await withAnyGroundState<GroundStateResult>(system, options, async (solved) => {
          for (const { target, write } of wanted) {
            const file = new OutputFile(target);
            try {
              write(solved, file);
              file.commit();
            } finally {
              file.discard();
            }
          }
          return {
            ...(await summarise(solved, context.warn)),
            ...(bands && { bands: await bands(solved) }),
            ...(dos && { dos: await dos(solved) }),
          };
        }).catch(failureOf);
      },
    };
    return plan;
  },
);
