// What the tasks that propagate in local orbitals share: their fields, the choice of gauge and steps, and the start.
import { z } from 'zod';
import { type OrbitalState, solveOrbitals } from '../dft/orbitals/ground-state.js';
import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import { GreenwaveError } from '../errors.js';
import { AXES, dot, norm, type Vector3 } from '../model/structure.js';
import { BOHR, TIME_UNIT } from '../model/units.js';
import { clearancesOf, PolarisedModel } from '../realtime/orbitals/length-gauge.js';
import type { Gauge, Stepping } from '../realtime/orbitals/run.js';
import { type SolvedOrbitals, solveOptionsOf } from './orbital-system.js';

export const steppingFields = {
  order: z.literal([2, 4, 6]).optional(),
  substeps: z.int().min(1).max(1000).optional(),
  tolerance: z.number().min(1e-12).max(0.1).optional(),
};
export const gaugeField = z.enum(['length', 'velocity']).optional();

export type SteppingInput = z.infer<z.ZodObject<typeof steppingFields>>;

/** A state that is less converged moves by itself, and that would drown a weak signal. */
const SCF_THRESHOLD = 1e-17;
/** By order: the phase that the deepest level may gain in one substep. Its frequency then errs by about 0.1 %. */
const SUBSTEP_PHASE = { 2: 0.11, 4: 0.9, 6: 2.1 };

export function stationary<Problem extends OrbitalProblem>(problem: Problem): Problem {
  return { ...problem, scf: { threshold: SCF_THRESHOLD * Math.max(1, problem.atoms.length / 10), ...problem.scf } };
}

/** Refuses a sawtooth that would cut the orbitals. */
export function gaugeOf(problem: OrbitalProblem, given: Gauge | undefined, directions: Vector3[]): Gauge {
  const { cell } = problem;
  if (!cell) return given ?? 'length';
  if (given !== 'length') return 'velocity';
  const clearances = clearancesOf(problem, cell);
  const cut = AXES.find(
    (n) =>
      clearances[n] < 0 && directions.some((direction) => Math.abs(dot(direction, cell[n])) > 1e-6 * norm(cell[n])),
  );
  if (cut === undefined) return 'length';
  throw new GreenwaveError(
    'BAD_JOB',
    `the field has a part along lattice vector ${cut + 1}, and there the jump of the sawtooth would cut the orbitals`,
    {
      place: 'gauge',
      remedy: `Take the velocity gauge, or leave ${(-2 * BOHR * clearances[cut]).toFixed(1)} Å more vacuum`,
    },
  );
}

export function steppingOf(
  job: SteppingInput,
  timeStep: number,
  tolerance: number,
  { channels }: OrbitalState,
): Stepping {
  const filled = channels.flatMap(({ values, occupations }) => [...values.filter((_, n) => occupations[n] > 1e-2)]);
  const [deepest, origin] = [Math.min, Math.max].map((pick) => filled.reduce((a, b) => pick(a, b)));
  const order = job.order ?? 4;
  const substeps = job.substeps ?? Math.max(1, Math.ceil(((origin - deepest) * timeStep) / SUBSTEP_PHASE[order]));
  return { timeStep, order, substeps, origin, tolerance: job.tolerance ?? tolerance };
}

/** The self-consistent state in a static field. */
export async function polarisedState(solved: SolvedOrbitals, field: Vector3): Promise<OrbitalState> {
  if (norm(field) === 0) return solved.state;
  const model = solved.on(() => new PolarisedModel(solved.model, field));
  try {
    return await solveOrbitals(model, { ...solveOptionsOf(solved.options), start: solved });
  } finally {
    model.dispose();
  }
}

/** In a long step with substeps, a fast transition can beat with the step and grow. `drift` is in eV. */
export function unstable(drift: number): GreenwaveError {
  return new GreenwaveError('INACCURATE', `the run is unstable: its energy drifted by ${drift.toPrecision(2)} eV`, {
    remedy: 'Shorten timeStep, or give substeps: 1',
  });
}

/**
 * Substeps follow a core transition that the steps sample too seldom, and it then shows as a low line: weak in the dipole,
 * and at full strength in the current. Gives the remedy if that is so.
 */
export function foldingRemedy({ timeStep, substeps }: Stepping, { channels }: OrbitalState): string | undefined {
  const span = channels.reduce((most, { values }) => Math.max(most, values[values.length - 1] - values[0]), 0);
  const longest = (2 * Math.PI - 1) / span;
  if (substeps === 1 || timeStep <= longest) return undefined;
  return `Give a timeStep of at most ${(0.95 * longest * TIME_UNIT).toPrecision(2)} fs`;
}

export const FOLDING = 'this step would fold the deepest transitions into the spectrum, as false low lines';
