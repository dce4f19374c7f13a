// What the methods of linear response in plane waves share: their checks, the ground state and its transitions.
import type { GroundState } from '../dft/planewave/ground-state.js';
import type { KohnSham } from '../dft/planewave/model.js';
import type { PlaneWaveProblem } from '../dft/planewave/problem.js';
import { errorOf } from '../errors.js';
import { norm, ORIGIN } from '../model/structure.js';
import type { Driven } from '../response/planewave/liouvillian.js';
import { type Drive, type Ground, isReal, type Kernel, type Perturbation } from '../response/planewave/perturbation.js';
import { responsePoints } from '../response/planewave/symmetry.js';
import { type TransitionsPoint, transitionsAt } from '../response/planewave/transitions.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { unsupported } from './failures.js';
import { openModel, type PlaneWaveSystem, type Solved, withGroundState } from './planewave-system.js';

/** The response is of first order in the error of the density, where the energy is of second. In hartree. */
const SCF_THRESHOLD = 1e-11;
/** Of the bands and of the dipoles. */
export const STATE_TOLERANCE = 1e-7;
/** Occupations that are this close to 0 or 1 are those of an insulator. */
export const WHOLE = 1e-5;

/** All that a method is asked. */
export interface ResponseJob {
  system: PlaneWaveSystem;
  kernel: Kernel;
  tammDancoff: boolean;
  drives: Drive[];
  /** Each is one response, and names its drive by the index. */
  responses: Driven[];
  /** Refuses a ground state that does not fit the task. */
  check?(solved: Solved): void;
}

export function requireClosedShell({ spins }: PlaneWaveProblem, remedy: string): void {
  if (spins !== 1) throw unsupported('this method needs a closed shell, and the system has spin', remedy);
}

function groundOf(
  { smearing, electrons }: PlaneWaveProblem,
  { channels, occupied, screening, output }: GroundState,
): Ground {
  const ground = { screening: screening[0], density: output[0] };
  const bands = Math.round(electrons / 2);
  const gapped = occupied.occupations.every((list) => list.every((f, n) => Math.abs(f - Number(n < bands)) < WHOLE));
  if (gapped || !smearing || !occupied.fermiLevels)
    return { ...ground, bands, highest: channels.reduce((top, { values }) => Math.max(top, values[bands - 1]), -1e3) };
  if (occupied.occupations.some((list) => list[list.length - 1] > 1e-3))
    throw unsupported('the highest band of the ground state holds electrons', 'Raise nbnd');
  const most = Math.max(...occupied.occupations.map((list) => list.filter((f) => Math.abs(f) > WHOLE).length));
  return { ...ground, bands: most, metal: { fermiLevel: occupied.fermiLevels[0], smearing } };
}

function requireFitting({ metal }: Ground, drives: Drive[]): void {
  if (!metal) return;
  if (drives.some((drive) => !('q' in drive)))
    throw unsupported(
      'levels are partly filled, as in an open shell or a metal, and a uniform field would drive a current among them',
      'Give a closed shell; for a metal, ask for ε at a small finite q',
    );
  if (!['gaussian', 'fermi-dirac'].includes(metal.smearing.kind))
    throw unsupported(
      `${metal.smearing.kind} smearing gives some transitions a negative weight`,
      "Set smearing = 'gaussian' or 'fermi-dirac'",
    );
}

export interface Perturbed {
  ground: Ground;
  /** One for each drive. */
  perturbations: Perturbation[];
}

const keyOf = (drive: Drive): string => JSON.stringify(drive);

/** The transitions of each drive. What is `known` from an earlier run is not computed again. */
export async function perturbed(
  { system, drives, check }: ResponseJob,
  options: ScanOptions,
  known?: Perturbed,
  tolerance = STATE_TOLERANCE,
): Promise<Perturbed> {
  const { scf } = system.problem;
  const problem = { ...system.problem, scf: { ...scf, threshold: Math.min(scf.threshold, SCF_THRESHOLD) } };
  const found = new Map(known?.perturbations.map((perturbation) => [keyOf(perturbation.drive), perturbation]));
  const missing = new Map(drives.filter((drive) => !found.has(keyOf(drive))).map((drive) => [keyOf(drive), drive]));
  const pointsOf = (model: KohnSham, start?: Float64Array): TransitionsPoint[] =>
    [...missing.values()].flatMap((drive) =>
      isReal(problem, drive)
        ? [{ k: ORIGIN, weight: 1, drive, start }]
        : responsePoints(model, drive).map((point) => ({ ...point, drive })),
    );
  const withoutLoop = (ground: Ground): { ground: Ground; points: TransitionsPoint[] } => {
    const { model, free } = openModel(problem, options);
    try {
      return { ground, points: pointsOf(model) };
    } finally {
      free();
    }
  };
  const { ground, points } = known
    ? withoutLoop(known.ground)
    : await withGroundState({ ...system, problem }, options, async (solved) => {
        check?.(solved);
        const start = solved.state.channels.find(({ k }) => norm(k) === 0)?.psi;
        return { ground: groundOf(problem, solved.state), points: pointsOf(solved.model, start) };
      });
  requireFitting(ground, drives);
  for (const [key, drive] of missing) found.set(key, { drive, transitions: [] });
  // A worker gains nothing for one point.
  const workers = points.length === 1 && !options.pool ? 0 : options.workers;
  for await (const { point, value, error } of scan(transitionsAt, { problem, ground, tolerance }, points, {
    ...options,
    workers,
  })) {
    if (error) throw errorOf(error);
    if (value) found.get(keyOf(point.drive))?.transitions.push(value);
  }
  return { ground, perturbations: drives.map((drive) => found.get(keyOf(drive)) as Perturbation) };
}
