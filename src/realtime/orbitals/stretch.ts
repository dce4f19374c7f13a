// The points of a propagation: a stretch of steps, and the share of a thread in one pass over the k-points.
import { OrbitalModel } from '../../dft/orbitals/model.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type Arrival, crossing, type Departure } from './crossing.js';
import { Dynamics, type Passes } from './dynamics.js';
import { Frame } from './frame.js';
import type { Pulse } from './pulse.js';
import type { Moment, Run, Sample, Start } from './run.js';

export interface Stretch {
  from: Start | Moment;
  steps: number;
  /** In place of those of the run. */
  pulses?: Pulse[];
}

export interface Stretched {
  /** After each step. The first stretch begins with that of t = 0. */
  samples: Sample[];
  moment: Moment;
}

export function* passesOf(dynamics: Dynamics, { from, steps, pulses }: Stretch): Passes<Stretched> {
  let moment = 'sample' in from ? from : dynamics.begin(from, pulses);
  const samples = 'sample' in from ? [] : [moment.sample];
  for (let n = 0; n < steps; n++) {
    moment = yield* dynamics.step(moment, pulses);
    samples.push(moment.sample);
  }
  return { samples, moment: { ...moment, sample: { ...moment.sample, detail: undefined } } };
}

/** On this thread. */
export function advance(dynamics: Dynamics, stretch: Stretch): Stretched {
  const passes = passesOf(dynamics, stretch);
  let next = passes.next();
  while (!next.done) next = passes.next(next.value.here());
  return next.value;
}

/** Mostly the values of the orbitals on the points. */
const memoryOf = ({ problem }: Run): number => Math.min(1.5e9, 1e8 + 4e7 * problem.atoms.length);

export const orbitalStretch: Evaluator<Run, Stretch, Stretched> = {
  name: 'orbital-dynamics',
  module: import.meta.url,
  revision: 1,
  cost: () => 1,
  memory: memoryOf,
  prepare(run) {
    const dynamics = new Dynamics(run);
    return { evaluate: (stretch) => advance(dynamics, stretch), dispose: () => dynamics.dispose() };
  },
};

/** For fixed ions. */
export const channelPass: Evaluator<Run, { departure: Departure; guess: Float64Array[] }, Arrival> = {
  name: 'orbital-dynamics-pass',
  module: import.meta.url,
  cost: () => 1,
  memory: memoryOf,
  prepare(run) {
    const frame = new Frame(new OrbitalModel(run.problem), run);
    return {
      evaluate: ({ departure, guess }) => crossing([frame, frame], departure, run.stepping)(guess),
      dispose: () => frame.model.dispose(),
    };
  },
};
