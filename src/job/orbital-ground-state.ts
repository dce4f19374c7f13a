// The task ground-state in local orbitals.
import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import { relaxation } from '../dft/orbitals/relax.js';
import { espCharges } from '../dft/orbitals/sampling.js';
import type { ChargeFit } from '../electrostatics/esp.js';
import { type ErrorRecord, GreenwaveError } from '../errors.js';
import { orbitalStateText } from '../io/orbital-state-file.js';
import type { PlotDescription } from '../io/plot/description.js';
import { range } from '../linalg/matrix.js';
import { scaled } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import { failureOf } from './failures.js';
import { type GroundStateJob, groundStateColumns, groundStatePlot, requireSpin } from './ground-state-fields.js';
import type { BandRow, DosRow } from './ground-state-spectra.js';
import { planCubes } from './orbital-cubes.js';
import { type OrbitalSummary, summariseOrbitals } from './orbital-result.js';
import { planOrbitalBands, planOrbitalDos } from './orbital-spectra.js';
import {
  loadOrbitals,
  type OrbitalInput,
  type SolvedOrbitals,
  solveOptionsOf,
  withOrbitalState,
} from './orbital-system.js';
import { OutputFiles } from './output-files.js';
import type { JobContext, Plan } from './task.js';

interface Result extends Partial<OrbitalSummary> {
  bands?: BandRow[];
  dos?: DosRow[];
  esp?: ChargeFit & { points: number };
  /** Where the relaxation ended, as a system lists them. */
  atoms?: [string, number, number, number][];
  relaxation?: { energy: number; largestForce: number }[];
  error?: ErrorRecord;
}
type Finish = (solved: SolvedOrbitals) => Promise<Result>;

/** In eV and Å. */
const RELAX = { force: 0.02, steps: 200 };
const ESP = { distance: 2.5, thickness: 0.1 };

const settingsOf = <T extends object>(field: boolean | T | undefined): Partial<T> | undefined =>
  field === true ? {} : field || undefined;

function withRelaxation(job: GroundStateJob, { atoms, species }: OrbitalProblem, finish: Finish): Finish {
  const settings = settingsOf(job.relax);
  if (!settings) return finish;
  const { force = RELAX.force, steps = RELAX.steps, fixed = [] } = settings;
  const wrong = fixed.find((a) => a >= atoms.length);
  if (wrong !== undefined)
    throw new GreenwaveError('BAD_JOB', `there is no atom ${wrong} (from 0) among ${atoms.length}`, {
      place: 'relax.fixed',
    });
  const free = range(atoms.length).filter((a) => !fixed.includes(a) && species[atoms[a].species].charge > 0);
  return async (solved) => {
    const course: Required<Pick<Result, 'atoms' | 'relaxation'>> = { atoms: [], relaxation: [] };
    try {
      for await (const { model, state, largestForce } of relaxation(solved, free, solveOptionsOf(solved.options))) {
        const largest = (largestForce * HARTREE) / BOHR;
        course.atoms = model.problem.atoms.map((atom) => [species[atom.species].label, ...scaled(atom.position, BOHR)]);
        course.relaxation.push({ energy: HARTREE * state.energy, largestForce: largest });
        if (largest <= force) return { ...(await finish({ ...solved, model, state })), ...course };
        if (course.relaxation.length > steps) break;
      }
      const left = course.relaxation[steps].largestForce.toPrecision(2);
      throw new GreenwaveError('NOT_CONVERGED', `a force of ${left} eV/Å is left after ${steps} steps`, {
        remedy: 'Go on from the "atoms" of this result. Where the forces no longer fall, take a finer mesh',
      });
    } catch (error) {
      return { ...failureOf(error), ...course };
    }
  };
}

/** In bohr. */
function espShellOf(job: GroundStateJob, { cell }: OrbitalProblem): [from: number, to: number] | undefined {
  const settings = settingsOf(job.esp);
  if (!settings) return undefined;
  if (cell)
    throw new GreenwaveError('BAD_JOB', 'ESP charges need a molecule', { place: 'esp', remedy: 'Remove the "cell"' });
  const { distance = ESP.distance, thickness = ESP.thickness } = settings;
  return [distance / BOHR, (distance + thickness) / BOHR];
}

function plotOf({ atoms, species }: OrbitalProblem, rows: Result[]): PlotDescription {
  const [{ bands, dos, relaxation: course }] = rows;
  const plot = groundStatePlot(rows);
  if (bands || plot.kind !== 'curves') return plot;
  if (course && !dos) {
    const curves = [{ name: 'force', x: range(course.length), y: course.map((step) => Math.log10(step.largestForce)) }];
    return { kind: 'curves', x: { label: 'Step' }, y: { label: 'log₁₀ of the largest force in eV/Å' }, curves };
  }
  const shares = dos?.[0].atoms;
  if (!dos || !shares) return plot;
  const projections = species.flatMap(({ label, charge }, s) => {
    const own = range(atoms.length).filter((a) => atoms[a].species === s);
    return Object.keys(shares[own[0]] ?? {}).map((letter) => ({
      name: `${label}${charge > 0 ? '' : ' ghost'} ${letter}`,
      x: plot.curves[0].x,
      y: dos.map((row) => sumOf(own, (a) => row.atoms?.[a][letter] ?? 0)),
    }));
  });
  return { ...plot, curves: [...plot.curves, ...projections] };
}

export async function planOrbitals(
  system: OrbitalInput,
  job: GroundStateJob,
  outer: JobContext,
): Promise<Plan<Result>> {
  const files = new OutputFiles<SolvedOrbitals>(outer);
  const { context } = files;
  const loaded = await loadOrbitals(system, context);
  const shell = espShellOf(job, loaded);
  const { integration } = loaded;
  const problem =
    shell && integration.kind === 'mesh' ? { ...loaded, integration: { ...integration, clearance: shell[1] } } : loaded;
  const bands = job.bands && planOrbitalBands(job.bands, problem, context);
  const dos = job.dos && planOrbitalDos(job.dos, problem);
  requireSpin(job, problem, 'Give a "moment" or "moments"');
  files.add(
    'save',
    job.save,
    ({ model, state }, file) => file.write(orbitalStateText(model, state.field.densityMatrices)),
    system.restart,
  );
  planCubes(job.cube ?? {}, problem, files);
  const finish = withRelaxation(job, problem, async (solved) => {
    const { model, state, on } = solved;
    files.write(solved);
    const esp = shell && on(() => espCharges(model, state.field, ...shell));
    return {
      ...on(() => summariseOrbitals(model, state, context.warn)),
      ...(esp && { esp: { ...esp, rms: HARTREE * esp.rms } }),
      ...(bands && { bands: await bands(solved) }),
      ...(dos && { dos: await dos(solved) }),
    };
  });
  return {
    adaptive: true,
    columns: [
      ...groundStateColumns(problem),
      ...(job.relax ? [{ name: 'steps', value: ({ relaxation: course }: Result) => course && course.length - 1 }] : []),
    ],
    plot: (rows) => plotOf(problem, rows),
    async *results(options): AsyncGenerator<Result> {
      yield await withOrbitalState(problem, options, finish).catch(failureOf);
    },
  };
}
