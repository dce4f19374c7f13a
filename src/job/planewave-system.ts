// The ab initio system of a job, and its ground state.
import { z } from 'zod';
import type { LoopHooks, LoopState } from '../dft/planewave/band-loop.js';
import { type BandSolver, bandSolver } from '../dft/planewave/bands.js';
import { type GroundState, solveGroundState } from '../dft/planewave/ground-state.js';
import { KohnSham } from '../dft/planewave/model.js';
import type { PlaneWaveProblem } from '../dft/planewave/problem.js';
import { spinorSolver } from '../dft/spinor/bands.js';
import { type SpinorState, solveSpinorState } from '../dft/spinor/ground-state.js';
import { readPwInput } from '../io/espresso/input.js';
import { readGroundState, restoredDensities, type StoredDensity } from '../io/ground-state-file.js';
import { resolveBackend, withBackend } from '../linalg/backend.js';
import { type ScanOptions, SESSION } from '../scan/scan.js';
import { Session } from '../scan/session.js';
import { atomsFields } from './atoms-fields.js';
import { scfLog } from './scf-log.js';
import { fields } from './schema.js';
import type { JobContext } from './task.js';

const restart = z.string().optional();
const energy = z.number().positive();
/** A union, because its error can say more than the type. */
const cutoff = z.union([energy, z.never()], {
  error: 'the cutoff of the plane waves in eV, or else a "basis" such as dzp for local orbitals',
});
const atomsForm = fields(
  { ...atomsFields, cutoff, densityCutoff: energy.optional(), restart },
  { basis: 'Plane waves have a "cutoff" in its place. For local orbitals, where the task has them, give no cutoff' },
);
export type PlaneWaveAtoms = z.infer<typeof atomsForm>;

/** To spread into a union with other forms. */
export const planeWaveForms = [fields({ file: z.string(), restart }), atomsForm] as const;
export const planeWaveSystem = z.union(planeWaveForms, { error: '{ file }, or { atoms, cutoff }' });

export interface PlaneWaveSystem {
  problem: PlaneWaveProblem;
  stored?: StoredDensity;
}

export async function loadPlaneWaves(
  system: z.infer<typeof planeWaveSystem>,
  context: JobContext,
  accepted: { spinors?: boolean } = {},
): Promise<PlaneWaveSystem> {
  const problem =
    'file' in system
      ? await readPwInput(system.file, context, accepted)
      : (await import('./planewave-atoms.js')).planeWaveAtoms(system, context);
  return {
    problem,
    stored: system.restart === undefined ? undefined : readGroundState(context.resolve(system.restart)),
  };
}

export interface Solved<State = GroundState> {
  model: KohnSham;
  state: State;
  /** For further scans of bands. */
  options: ScanOptions;
  /** Runs synchronous work on the job's back end. */
  on<T>(work: () => T): T;
}

/** Of a task that accepts spinors too. */
export type AnySolved = Solved<GroundState | SpinorState>;

/** The model of a problem, with threads for its bands. The caller frees it. */
export function openModel(problem: PlaneWaveProblem, given: ScanOptions): Omit<Solved, 'state'> & { free(): void } {
  const backend = resolveBackend(given.backend);
  const on = <R>(step: () => R): R => withBackend(backend, step);
  const model = on(() => new KohnSham(problem));
  // The orbitals of every iteration belong neither in a checkpoint nor in a queue. The log keeps the densities.
  const session = new Session({ profiler: given[SESSION]?.parts.profiler });
  const free = (): void => {
    session.close();
    model.dispose();
  };
  return { model, options: { ...given, backend, onProgress: undefined, [SESSION]: session }, on, free };
}

async function withState<State extends LoopState, T>(
  solve: (model: KohnSham, options: ScanOptions, hooks: LoopHooks) => Promise<State>,
  { problem, stored }: PlaneWaveSystem,
  given: ScanOptions,
  work: (solved: Solved<State>) => Promise<T>,
): Promise<T> {
  const { model, options, on, free } = openModel(problem, given);
  try {
    const state = await solve(model, options, {
      log: await scfLog(problem, given),
      start: stored && restoredDensities(model, stored),
      onIteration: (done) => given.onProgress?.({ done, failed: 0, total: problem.scf.maxIterations }),
    });
    given.onProgress?.({ done: state.history.length, failed: 0, total: state.history.length });
    return await work({ model, state, options, on });
  } finally {
    free();
  }
}

/** Solves the system, and frees it after `work`. */
export function withGroundState<T>(
  system: PlaneWaveSystem,
  given: ScanOptions,
  work: (solved: Solved) => Promise<T>,
): Promise<T> {
  return withState(solveGroundState, system, given, work);
}

export function withAnyGroundState<T>(
  system: PlaneWaveSystem,
  given: ScanOptions,
  work: (solved: AnySolved) => Promise<T>,
): Promise<T> {
  return system.problem.spinors
    ? withState(solveSpinorState, system, given, work)
    : withGroundState(system, given, work);
}

export function solverOf({ model, state }: AnySolved): BandSolver {
  return 'screening' in state ? bandSolver(model, state.screening) : spinorSolver(model, state.hamiltonian);
}
