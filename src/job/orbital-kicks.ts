// The response of a molecule or crystal in local orbitals to a kick in each direction.

import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import { GreenwaveError } from '../errors.js';
import type { Complex } from '../linalg/complex.js';
import { scaled, type Vector3, vector } from '../model/structure.js';
import { HARTREE } from '../model/units.js';
import { KICK } from '../realtime/dipole.js';
import { Frame } from '../realtime/orbitals/frame.js';
import { carriedDipoles, dipoleResponse, steadyVelocity } from '../realtime/orbitals/kick-response.js';
import { filledOrbitals, type Gauge, type Run } from '../realtime/orbitals/run.js';
import type { ScanOptions } from '../scan/scan.js';
import type { KickTiming } from './kick-timing.js';
import { FOLDING, foldingRemedy, type SteppingInput, stationary, steppingOf, unstable } from './orbital-propagation.js';
import { historiesOf } from './orbital-stretches.js';
import { withOrbitalState } from './orbital-system.js';

/** In fs. At twice this step the static α of water errs by 1.4 %. */
export const LONGEST_STEP = 0.01;
/** The dipole of water then errs by 5e-4 of its amplitude, far less than the time step causes. */
const TOLERANCE = 0.05;
/** Times the energy of the kick. The window hides a smaller growth. */
const UNSTABLE = 100;

export interface Kicks {
  problem: OrbitalProblem;
  gauge: Gauge;
  directions: Vector3[];
  timing: KickTiming;
  frozen?: 'all' | 'exchange';
  warn?: (message: string) => void;
}

export interface KickResponse {
  /** `[direction][axis]` for a unit field, without the steady part of a current. */
  dipoles(frequency: number): Complex[][];
  /** For each direction, that part for a unit vector potential: a number of electrons. */
  steady: Vector3[];
  /** No gap parts the full levels from the empty ones. */
  metallic: boolean;
  /** For each result. */
  report: { settings: object; drift: { energy: number; norm: number } };
}

export async function kickResponse(kicks: Kicks, job: SteppingInput, options: ScanOptions): Promise<KickResponse> {
  const { gauge, directions, timing, frozen } = kicks;
  const problem = stationary(kicks.problem);
  const { run, channels, steady } = await withOrbitalState(problem, options, ({ model, state, on }) => {
    const channels = filledOrbitals(problem, state);
    const run: Run = {
      ...{ problem, gauge, pulses: [], steps: timing.steps },
      stepping: steppingOf(job, timing.timeStep, TOLERANCE, state),
      ...(frozen && { frozen: { part: frozen, densityMatrices: state.field.densityMatrices } }),
    };
    const remedy = foldingRemedy(run.stepping, state);
    if (remedy && gauge === 'velocity') throw new GreenwaveError('BAD_JOB', FOLDING, { place: 'timeStep', remedy });
    if (remedy) kicks.warn?.(`${FOLDING}. ${remedy}`);
    const frame = gauge === 'velocity' ? on(() => new Frame(model, run)) : undefined;
    const steady = directions.map((direction) =>
      frame ? on(() => steadyVelocity(frame, state.hamiltonians, channels, scaled(direction, -KICK))) : vector(() => 0),
    );
    return { run, channels, steady };
  });
  const starts = directions.map((direction) => ({
    from: { channels },
    pulses: [{ kind: 'kick' as const, strength: KICK, direction }],
  }));
  const histories = await historiesOf(run, starts, options);
  const series = histories.map((samples, n) => {
    const values = samples.map(({ velocity, dipole }) => (velocity ?? dipole) as Vector3);
    return gauge === 'velocity' ? carriedDipoles(values, steady[n], run.stepping) : values;
  });
  const { order, substeps, tolerance } = run.stepping;
  const ends = histories.map((samples) => [samples[0], samples[samples.length - 1]]);
  const drift = Math.max(...ends.map(([first, last]) => Math.abs(last.energy - first.energy)));
  if (drift > (UNSTABLE * problem.electrons * KICK ** 2) / 2) throw unstable(HARTREE * drift);
  return {
    dipoles: (frequency) => series.map((dipoles) => dipoleResponse(dipoles, run.stepping, frequency, timing.window)),
    steady: steady.map((velocity) => scaled(velocity, -1 / KICK)),
    metallic: channels.some(
      ({ occupations, spin }) =>
        occupations.some((f) => Math.abs(f - Math.round(f)) > 1e-3) ||
        filledCount(occupations) !==
          filledCount(channels.find((other) => other.spin === spin)?.occupations ?? occupations),
    ),
    report: {
      settings: { ...timing.settings, gauge, order, substeps, tolerance },
      drift: {
        energy: HARTREE * drift,
        norm: Math.max(...ends.map(([, last]) => last.detail?.normError ?? 0)),
      },
    },
  };
}

const filledCount = (occupations: Float64Array): number => occupations.filter((f) => f > 0.5).length;
