import { z } from 'zod';
import { errorOf } from '../../dft/outcome.js';
import { totalOf } from '../../dft/planewave/model.js';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import {
  AXES,
  dualOf,
  isFlat,
  latticeOf,
  norm,
  scaled,
  type Vector3,
  vector,
  vectorAt,
} from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import {
  kickedMolecule,
  orbitalsOf,
  response,
  SCF_THRESHOLD,
  SOLVER_TOLERANCE,
  type Stretch,
} from '../../realtime/dipole.js';
import { cutsOf } from '../../realtime/kick.js';
import { Planes } from '../../realtime/planes.js';
import { axisPoints } from '../../scan/points.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { triple } from '../kpoints.js';
import {
  failureOf,
  loadPlaneWaves,
  type PlaneWaveSystem,
  planeWaveSystem,
  type Solved,
  withGroundState,
} from '../planewave-system.js';
import { MAX_STEPS, requireGamma, STRETCHES, TIME_UNIT } from '../real-time.js';
import { axis } from '../schema.js';
import { type Column, defineTask, type JobContext, type Plan } from '../task.js';

interface PolarizabilityResult {
  frequency: number;
  /** [dipole][field], in bohr³. */
  alpha?: (Complex | null)[][];
  /** The oscillator strength for each eV, averaged over orientations, where the whole tensor is known. */
  strength?: number;
  error?: ErrorRecord;
}

const NAMES = ['x', 'y', 'z'] as const;
/** Of time × broadening. */
const WINDOWS = { exponential: (x: number) => Math.exp(-x), gaussian: (x: number) => Math.exp((-x * x) / 2) };
/** By default the run ends where the window has fallen to 1e-3. */
const USUAL_SPAN = { exponential: Math.log(1e3), gaussian: Math.sqrt(2 * Math.log(1e3)) };
/** In fs. */
const LONGEST_STEP = 0.008;
/** Of ω Δt, by default and at most. Crank-Nicolson steps lower a frequency by the share (ω Δt)² / 12. */
const PHASE = { usual: 0.25, most: 1 };
/** The density where the position jumps, over the mean density of the cell. */
const SPILL = { warn: 0.005, refuse: 0.1 };

/** For each axis of the field, its share of each kick; undefined where the kicks do not give it. */
function sharesOf(kicks: Vector3[]): (readonly number[] | undefined)[] {
  const refuse = (): GreenwaveError =>
    new GreenwaveError('BAD_JOB', 'the directions are neither distinct axes nor three independent vectors', {
      place: 'directions',
    });
  if (kicks.length === 3) {
    const rows = latticeOf((n) => kicks[n]);
    if (isFlat(rows)) throw refuse();
    return AXES.map((field) => dualOf(rows).map((row) => row[field]));
  }
  const shares = AXES.map((field) =>
    kicks.some((kick) => Math.abs(kick[field]) === 1) ? kicks.map((kick) => kick[field]) : undefined,
  );
  if (shares.filter(Boolean).length < kicks.length) throw refuse();
  return shares;
}

function requireMolecule({ model: { grid, problem }, state }: Solved, warn: JobContext['warn']): void {
  const cuts = cutsOf(problem);
  for (const n of AXES) {
    const spill = new Planes(grid, n).density(totalOf(state.output), cuts[n]) / problem.electrons;
    const reason = `between the images along lattice vector ${n}, the density is still ${(100 * spill).toPrecision(2)} % of its mean`;
    if (spill > SPILL.refuse)
      throw new GreenwaveError('UNSUPPORTED', `${reason}, so the dipole is not defined`, {
        place: 'system',
        remedy: 'Give a molecule with vacuum on all sides',
      });
    if (spill > SPILL.warn) warn(`${reason}, which spoils the dipole. Widen the cell`);
  }
}

/** The dipole at each step, for each kick. */
async function propagate(
  system: PlaneWaveSystem,
  run: { kicks: Vector3[]; timeStep: number; steps: number },
  context: JobContext,
  options: ScanOptions,
): Promise<Vector3[][]> {
  // The kick breaks the symmetry, so the ground state must be stationary without it, and far more exact than usual.
  const { scf } = system.problem;
  const problem = {
    ...system.problem,
    symmetry: 'none' as const,
    scf: { ...scf, threshold: Math.min(scf.threshold, SCF_THRESHOLD) },
  };
  const orbitals = await withGroundState({ ...system, problem }, options, async (solved) => {
    requireMolecule(solved, context.warn);
    return orbitalsOf(solved.state);
  });
  const origin = Math.max(...orbitals.filter(({ electrons }) => electrons > 1e-2).map(({ level }) => level));
  const stepping = { timeStep: run.timeStep, origin, tolerance: SOLVER_TOLERANCE };
  const dipoles = run.kicks.map((): Vector3[] => []);
  const length = Math.ceil(run.steps / STRETCHES);
  let states: Omit<Stretch, 'steps'>[] = run.kicks.map((kick) => ({ orbitals, kick }));
  for (let done = 0; done < run.steps; done += length) {
    options.onProgress?.({ done, failed: 0, total: run.steps });
    const stretches = states.map((state) => ({ ...state, steps: Math.min(length, run.steps - done) }));
    states = [];
    for await (const { index, value, error } of scan(
      kickedMolecule,
      { problem, ground: orbitals, stepping },
      stretches,
      {
        ...options,
        onProgress: undefined,
      },
    )) {
      if (error) throw errorOf(error);
      dipoles[index] = dipoles[index].concat(value.dipoles.slice(Math.sign(done)));
      states.push({ orbitals: value.orbitals });
    }
  }
  options.onProgress?.({ done: run.steps, failed: 0, total: run.steps });
  return dipoles;
}

export const task = defineTask(
  {
    system: planeWaveSystem,
    method: z.enum(['real-time']),
    frequencies: axis,
    broadening: z.number().positive(),
    directions: z
      .array(z.union([z.enum(NAMES), triple], { error: '"x", "y", "z" or three numbers' }))
      .min(1)
      .max(3)
      .optional(),
    window: z.enum(['exponential', 'gaussian']).optional(),
    timeStep: z.number().positive().optional(),
    duration: z.number().positive().optional(),
  },
  async (job, context): Promise<Plan<PolarizabilityResult>> => {
    const system = await loadPlaneWaves(job.system, context);
    requireGamma(system.problem, 'system');
    const points = axisPoints(job.frequencies, 'frequencies');
    const frequencies = range(points.length).map((n) => points.at(n) as number);
    const kicks = (job.directions ?? NAMES).map((given) =>
      typeof given === 'string'
        ? vector((n) => Number(NAMES[n] === given))
        : scaled(vectorAt(given), 1 / norm(vectorAt(given))),
    );
    const shares = sharesOf(kicks);
    const [shape, eta] = [job.window ?? 'exponential', job.broadening / HARTREE];
    const fastest = Math.hypot(
      frequencies.reduce((most, frequency) => Math.max(most, Math.abs(frequency)), 0) / HARTREE,
      eta,
    );
    const timeStep =
      job.timeStep === undefined ? Math.min(LONGEST_STEP / TIME_UNIT, PHASE.usual / fastest) : job.timeStep / TIME_UNIT;
    const inFs = (time: number): string => `${(time * TIME_UNIT).toPrecision(3)} fs`;
    if (timeStep * fastest > PHASE.most)
      throw new GreenwaveError('BAD_JOB', 'the step is too long for the highest frequency', {
        place: 'timeStep',
        remedy: `Give about ${inFs(PHASE.usual / fastest)}`,
      });
    const steps = Math.ceil(
      (job.duration === undefined ? USUAL_SPAN[shape] / eta : job.duration / TIME_UNIT) / timeStep,
    );
    if (steps > MAX_STEPS)
      throw new GreenwaveError('BAD_JOB', `the run would take ${steps} steps`, {
        remedy: 'Raise broadening or timeStep, which are in eV and fs',
      });
    const window = (time: number): number => WINDOWS[shape](eta * time);
    if (window(steps * timeStep) > 0.02)
      throw new GreenwaveError('BAD_JOB', 'the run would end before the broadening has damped the signal', {
        place: 'duration',
        remedy: `Give about ${inFs(USUAL_SPAN[shape] / eta)}, or raise broadening`,
      });
    const known = AXES.filter((n) => shares[n]);
    const entries = known.flatMap((field) =>
      AXES.flatMap((dipole) =>
        ['re', 'im'].map(
          (name, part): Column<PolarizabilityResult> => ({
            name: `${name} alpha ${NAMES[dipole]}${NAMES[field]}`,
            value: (row) => row.alpha?.[dipole][field]?.[part],
            detail: dipole !== field,
          }),
        ),
      ),
    );
    return {
      adaptive: true,
      columns: [
        { name: 'frequency', value: (row) => row.frequency },
        ...entries,
        ...(known.length === 3 ? [{ name: 'strength', value: (row: PolarizabilityResult) => row.strength }] : []),
      ],
      plot: (rows) => ({
        kind: 'curves',
        x: { label: 'Frequency', unit: 'eV' },
        y: { label: 'Im α', unit: 'bohr³' },
        curves: known.map((n) => ({
          name: NAMES[n].repeat(2),
          x: frequencies,
          y: rows.map((row) => row.alpha?.[n][n]?.[1]),
        })),
      }),
      async *results(options): AsyncGenerator<PolarizabilityResult> {
        const outcome = await propagate(system, { kicks, timeStep, steps }, context, options).catch(failureOf);
        for (const frequency of frequencies) {
          if ('error' in outcome) {
            yield { frequency, ...outcome };
            continue;
          }
          const responses = outcome.map((dipoles) => response(dipoles, timeStep, frequency / HARTREE, window));
          const alpha = AXES.map((dipole) =>
            shares.map((share): Complex | null => {
              const part = (p: number): number =>
                sumOf(share ?? [], (factor, kick) => factor * responses[kick][dipole][p]);
              return share ? [part(0), part(1)] : null;
            }),
          );
          const strength = (2 * frequency * sumOf(AXES, (n) => alpha[n][n]?.[1] ?? 0)) / (3 * Math.PI * HARTREE ** 2);
          yield { frequency, alpha, ...(known.length === 3 && { strength }) };
        }
      },
    };
  },
);
