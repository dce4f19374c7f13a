// The dipole of a molecule after a kick, stretch by stretch, and the polarizability that follows from it.
import type { GroundState } from '../dft/planewave/ground-state.js';
import { KohnSham, totalOf } from '../dft/planewave/model.js';
import { type PlaneWaveProblem, workingBytes } from '../dft/planewave/problem.js';
import type { Complex } from '../linalg/complex.js';
import { AXES, scaled, type Vector3, vector } from '../model/structure.js';
import type { Evaluator } from '../scan/evaluator.js';
import { commutatorPosition, type Dipoles, kicked, sawtoothPosition } from './kick.js';
import { type Orbital, Propagator, type Stepping } from './propagator.js';

/** In 1/bohr. A stronger kick has more of a second order, and a weaker one drowns in the drift. */
export const KICK = 1e-4;
export const SOLVER_TOLERANCE = 1e-10;
export const SCF_THRESHOLD = 1e-16;
/** Orbitals with fewer electrons stay out. */
const EMPTY = 1e-11;

export function orbitalsOf({ channels }: GroundState): Orbital[] {
  return channels.flatMap(({ basis, spin, psi, weights, values }) => {
    const rows = 2 * basis.kinetic.length;
    return Array.from(weights, (electrons, n): Orbital => {
      const complex = new Float64Array(2 * rows);
      complex.set(psi.subarray(n * rows, (n + 1) * rows));
      return { spin, electrons, level: values[n], psi: complex };
    }).filter(({ electrons }) => Math.abs(electrons) > EMPTY);
  });
}

export interface Stretch {
  orbitals: Orbital[];
  /** The direction of a kick, before the first stretch. */
  kick?: Vector3;
  steps: number;
}

/**
 * Σ r of the electrons at the start of a stretch and after each step, and the orbitals at its end.
 * `commutators` goes by axis and spin. Without it r is the sawtooth.
 */
export const kickedMolecule: Evaluator<
  { problem: PlaneWaveProblem; ground: Orbital[]; stepping: Stepping; commutators?: Dipoles[][] },
  Stretch,
  { orbitals: Orbital[]; dipoles: Vector3[] }
> = {
  name: 'real-time-dipole',
  module: import.meta.url,
  revision: 1,
  cost: () => 1,
  memory: ({ problem }) => workingBytes(problem),
  prepare({ problem, ground, stepping, commutators }) {
    const model = new KohnSham(problem);
    const propagator = new Propagator(model, ground);
    const positions = AXES.map((axis) =>
      commutators
        ? commutatorPosition(propagator, commutators[axis])
        : sawtoothPosition(
            propagator,
            vector((i) => Number(i === axis)),
          ),
    );
    return {
      evaluate({ orbitals: given, kick, steps }) {
        let orbitals = kick ? kicked(propagator, given, positions, scaled(kick, KICK)) : given;
        const dipoles: Vector3[] = [];
        for (;;) {
          const densities = propagator.densities(orbitals);
          const total = totalOf(densities);
          dipoles.push(vector((axis) => positions[axis].mean(orbitals, total)));
          if (dipoles.length > steps) return { orbitals, dipoles };
          orbitals = propagator.selfConsistentStep(orbitals, densities, stepping);
        }
      },
      dispose() {
        propagator.dispose();
        model.dispose();
      },
    };
  },
};

/**
 * The three components of α(ω) along the kick, from the dipole at 0, Δt, 2Δt and so on.
 * The plain sum is exact for the static response of Crank-Nicolson steps.
 */
export function response(
  dipoles: Vector3[],
  timeStep: number,
  frequency: number,
  window: (time: number) => number,
): Complex[] {
  const sums = AXES.map((): [number, number] => [0, 0]);
  for (const [n, dipole] of dipoles.entries()) {
    const time = n * timeStep;
    const weight = (timeStep * window(time)) / KICK;
    const [cos, sin] = [weight * Math.cos(frequency * time), weight * Math.sin(frequency * time)];
    for (const axis of AXES) {
      sums[axis][0] += cos * (dipole[axis] - dipoles[0][axis]);
      sums[axis][1] += sin * (dipole[axis] - dipoles[0][axis]);
    }
  }
  return sums;
}
