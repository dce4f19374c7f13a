// The polarizability from the dipole after a kick, in plane waves.
import type { GroundState } from '../../dft/planewave/ground-state.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { errorOf } from '../../errors.js';
import { ORIGIN, UNIT_VECTORS, type Vector3 } from '../../model/structure.js';
import {
  kickedMolecule,
  orbitalsOf,
  response,
  SCF_THRESHOLD,
  SOLVER_TOLERANCE,
  type Stretch,
} from '../../realtime/dipole.js';
import type { Dipoles, PositionKind } from '../../realtime/kick.js';
import { transitionsAt } from '../../response/planewave/transitions.js';
import { collect, type ScanOptions, scan } from '../../scan/scan.js';
import { unsupported } from '../failures.js';
import { kickTiming, timingFields } from '../kick-timing.js';
import { STATE_TOLERANCE, WHOLE } from '../planewave-response.js';
import { loadPlaneWaves, type PlaneWaveSystem, planeWaveSystem, withGroundState } from '../planewave-system.js';
import { requireGamma, STRETCHES } from '../real-time.js';
import { defineMethod } from '../spectrum-method.js';
import type { JobContext } from '../task.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';
import { positionChoice, requireMolecule, usualPosition } from './molecule.js';

/** By axis and spin. Undefined where no gap parts the full levels from the empty ones. */
async function commutatorsOf(
  problem: PlaneWaveProblem,
  { channels, occupied, screening, output }: GroundState,
  options: ScanOptions,
): Promise<Dipoles[][] | undefined> {
  const spins: Dipoles[][] = [];
  for (const { spin, psi: start } of channels) {
    const occupations = occupied.occupations[spin];
    if (occupations.some((f) => Math.abs(f - Math.round(f)) > WHOLE)) return undefined;
    const ground = {
      screening: screening[spin],
      density: output[spin],
      bands: occupations.filter((f) => f > 0.5).length,
    };
    const point = {
      k: ORIGIN,
      weight: 1,
      start,
      drive: { directions: [...UNIT_VECTORS], position: 'commutator' as const },
    };
    const [{ value, error }] = await collect(
      scan(transitionsAt, { problem, ground, tolerance: STATE_TOLERANCE }, [point], {
        ...options,
        onProgress: undefined,
      }),
    );
    if (error?.code === 'UNSUPPORTED') return undefined;
    if (error) throw errorOf(error);
    // A spin may have no electrons.
    const none = new Float64Array(0);
    spins.push(
      UNIT_VECTORS.map((_, axis) => ({ bands: value?.from.psi ?? none, forces: value?.dipoles[axis] ?? none })),
    );
  }
  return UNIT_VECTORS.map((_, axis) => spins.map((dipoles) => dipoles[axis]));
}

/** The dipole at each step, for each kick. */
async function propagate(
  system: PlaneWaveSystem,
  run: { kicks: Vector3[]; timeStep: number; steps: number; position?: PositionKind },
  context: JobContext,
  options: ScanOptions,
): Promise<{ histories: Vector3[][]; position: PositionKind }> {
  // The kick breaks the symmetry, so the ground state must be stationary without it, and far more exact than usual.
  const { scf } = system.problem;
  const problem = {
    ...system.problem,
    symmetry: 'none' as const,
    scf: { ...scf, threshold: Math.min(scf.threshold, SCF_THRESHOLD) },
  };
  const { orbitals, state } = await withGroundState({ ...system, problem }, options, async (solved) => {
    requireMolecule(solved, context.warn);
    return { orbitals: orbitalsOf(solved.state), state: solved.state };
  });
  const wanted = (run.position ?? usualPosition(problem)) === 'commutator';
  const commutators = wanted ? await commutatorsOf(problem, state, options) : undefined;
  if (run.position === 'commutator' && !commutators)
    throw unsupported('the commutator needs a gap between full and empty levels', 'Take the sawtooth', 'position');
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
      { problem, ground: orbitals, stepping, commutators },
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
  return { histories: dipoles, position: commutators ? 'commutator' : 'sawtooth' };
}

export const method = defineMethod(
  {
    system: planeWaveSystem,
    position: positionChoice,
    ...timingFields,
  },
  async (
    job,
    { frequencies, broadening: eta, directions: kicks }: PolarizabilityRequest,
    context,
  ): Promise<PolarizabilityCalculation> => {
    const system = await loadPlaneWaves(job.system, context);
    requireGamma(system.problem, 'system');
    const { timeStep, steps, window, settings } = kickTiming(job, frequencies, eta);
    return async function* (options) {
      const { histories, position } = await propagate(
        system,
        { kicks, timeStep, steps, position: job.position },
        context,
        options,
      );
      for (const frequency of frequencies)
        yield {
          dipoles: histories.map((history) => response(history, timeStep, frequency, window)),
          settings: { ...settings, position },
        };
    };
  },
);
