// One electron, sent along a lattice vector through a frozen Hamiltonian. Places are fractions of that vector.
import { KohnSham, type Screening, totalOf } from '../dft/planewave/model.js';
import { type PlaneWaveProblem, workingBytes } from '../dft/planewave/problem.js';
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { range } from '../linalg/matrix.js';
import { innerProduct } from '../numerics/vectors.js';
import type { Evaluator } from '../scan/evaluator.js';
import { Planes } from './planes.js';
import { type Orbital, Propagator, type Stepping } from './propagator.js';

export interface Track {
  axis: number;
  centre: number;
  /** The standard deviation of the density. */
  width: number;
  /** What lies between here and the end of the cell has been transmitted. */
  detector: number;
}

export interface Sample {
  /** The charge beyond the detector. */
  beyond: number;
  /** The density on the face of the cell, through which the packet would come round. */
  edge: number;
}

export interface Packet {
  orbital: Orbital;
  /** Fractions for each unit of time. */
  velocity: number;
}

export const PACKET_TOLERANCE = 1e-8;

/** `wave` times a Gaussian, normalised, and conjugated if it would travel backwards. */
export function launch(
  propagator: Propagator,
  screening: Screening[],
  wave: Omit<Orbital, 'electrons' | 'level'>,
  track: Track,
  timeStep: number,
): Packet {
  const {
    basis,
    box,
    model: { smooth, grid, nonlocal },
  } = propagator;
  const values = new Float64Array(2 * smooth.points);
  kernels().fieldsToGrid(box, basis.miller, wave.psi, values);
  const [count, stride] = [smooth.shape[track.axis], smooth.shape.slice(0, track.axis).reduce((a, b) => a * b, 1)];
  const window = range(count).map((n) => {
    const apart = n / count - track.centre;
    return Math.exp(-(((apart - Math.round(apart)) / track.width) ** 2) / 4);
  });
  const windowed = new Float64Array(wave.psi.length);
  kernels().fieldsToWaves(
    box,
    basis.miller,
    values.map((value, at) => value * window[Math.floor(at / stride) % count]),
    windowed,
  );
  const norm = Math.sqrt(innerProduct(windowed, nonlocal.overlapped(basis, windowed)));
  const psi = windowed.map((value) => value / norm);
  const level = innerProduct(psi, propagator.apply(screening[wave.spin], psi).h);
  const orbital = { spin: wave.spin, electrons: 1, level, psi };
  // The sign of a pair of real states is arbitrary, and momentum is not velocity, so one step decides.
  const position = new Planes(grid, track.axis).sawtooth(track.centre + 0.5);
  const mean = (state: Orbital): number => grid.integral(position, totalOf(propagator.densities([state])));
  const later = propagator.step(screening, orbital, { timeStep, origin: level, tolerance: PACKET_TOLERANCE });
  const velocity = (mean(later) - mean(orbital)) / timeStep;
  if (velocity < 0) for (let i = psi.length / 2; i < psi.length; i++) psi[i] = -psi[i];
  return { orbital, velocity: Math.abs(velocity) };
}

/** The points of each profile along the cell. */
export const PROFILE_POINTS = 200;

export interface PacketProblem {
  problem: PlaneWaveProblem;
  screening: Screening[];
  stepping: Stepping;
  track: Track;
}

/** A sample at the start of a stretch and after each step, and the density across the planes at its start. */
export const travellingPacket: Evaluator<
  PacketProblem,
  { orbital: Orbital; steps: number },
  { orbital: Orbital; samples: Sample[]; profile: number[] }
> = {
  name: 'real-time-packet',
  module: import.meta.url,
  cost: () => 1,
  memory: ({ problem }) => workingBytes(problem),
  prepare({ problem, screening, stepping, track }) {
    const model = new KohnSham(problem);
    const propagator = new Propagator(model);
    const planes = new Planes(model.grid, track.axis);
    return {
      evaluate({ orbital: given, steps }) {
        const samples: Sample[] = [];
        let profile: number[] | undefined;
        for (let orbital = given; ; orbital = propagator.step(screening, orbital, stepping)) {
          const density = totalOf(propagator.densities([orbital]));
          profile ??= range(PROFILE_POINTS).map((n) => planes.density(density, n / PROFILE_POINTS));
          samples.push({ beyond: planes.charge(density, track.detector, 1), edge: planes.density(density, 0) });
          if (samples.length > steps) return { orbital, samples, profile };
        }
      },
      dispose() {
        propagator.dispose();
        model.dispose();
      },
    };
  },
};

/** The run ends when about this much of the packet has come round the cell. */
const MAX_LEAK = 0.003;
const MAX_UNCERTAINTY = 0.02;

/** How many samples go before the packet comes round; undefined while it has not. */
export function cleanSamples(samples: Sample[], velocity: number, timeStep: number): number | undefined {
  let leak = 0;
  const first = samples.findIndex(({ edge }) => {
    leak += Math.abs(edge) * velocity * timeStep;
    return leak > MAX_LEAK;
  });
  return first < 0 ? undefined : first;
}

/** The last clean value of the charge beyond the detector, and how far it has moved while one width would pass. */
export function plateau(
  samples: Sample[],
  track: Track,
  velocity: number,
  timeStep: number,
): { transmission: number; uncertainty: number } {
  const clean = samples.slice(0, cleanSamples(samples, velocity, timeStep)).map(({ beyond }) => beyond);
  const stepsFor = (distance: number): number => Math.ceil(distance / (velocity * timeStep));
  const refuse = (reason: string): GreenwaveError =>
    new GreenwaveError('INACCURATE', reason, {
      remedy: 'Lengthen the leads, narrow the packet, or move the detector towards the junction',
    });
  if (clean.length < stepsFor(track.detector - track.centre + 2 * track.width))
    throw refuse('the packet comes round the cell before it has passed the detector');
  const last = clean.slice(-1 - stepsFor(track.width));
  const transmission = last[last.length - 1];
  const uncertainty = MAX_LEAK + last.reduce((most, value) => Math.max(most, Math.abs(value - transmission)), 0);
  if (uncertainty > MAX_UNCERTAINTY)
    throw refuse(
      `the transmitted charge has no plateau: it is ${transmission.toFixed(3)} ± ${uncertainty.toFixed(3)} when the packet comes round the cell`,
    );
  return { transmission, uncertainty };
}
