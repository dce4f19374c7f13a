// The work of the wave-function methods that goes through the scan layer.
import { at } from '../../errors.js';
import { block, columnNorms, type Matrix, pickRows, range, sideBySide, stacked, zeros } from '../../linalg/matrix.js';
import { forEachEntry } from '../../linalg/sparse.js';
import { fermi } from '../../numerics/fermi.js';
import type { Evaluator, Prepared } from '../../scan/evaluator.js';
import { BandEdges } from '../../transport/band-edges.js';
import { Contour } from '../../transport/contour.js';
import { Scatterer } from '../../transport/scatterer.js';
import { transportCost } from '../../transport/transmission.js';
import { Drive } from '../drive.js';
import { causalRows, type NearSystem, nearSystemOf } from '../near-system.js';
import { stopsOf, type TransientProblem } from '../problem.js';
import { windowStates } from './flat-bands.js';
import { findLevels, type Levels } from './levels.js';
import type { Propagation } from './propagator.js';
import { type Numerics, PROPAGATORS, type PropagatorName } from './propagators.js';
import { fillingOf, Recorder } from './recorder.js';

export interface WaveProblem {
  problem: TransientProblem;
  method: PropagatorName;
  /** The census counts the states with this Fermi level and temperature. */
  census: { level: number; kT: number };
}

/** The scattering states of one energy, or one bound state, or the packet; and its weight in the integral. */
export interface Sample {
  energy: number;
  measure: number;
  state?: Matrix;
}

export type WavePoint =
  /** Gives for each sample, or for all `together`, its share of each observable and then of the census. */
  | { kind: 'evolve'; numerics: Numerics; samples: Sample[]; together: boolean }
  /** Gives Σ ρ_ii near the observed orbitals, from a contour, which misses no state. */
  | { kind: 'census' }
  /** Gives the levels below `top`. */
  | { kind: 'levels'; top: number; points: number }
  /** Gives all states near one energy, as bound ones. */
  | { kind: 'window'; centre: number; radius: number };

export type WaveValue = Float64Array[] | number | Levels;

class WaveWorker implements Prepared<WavePoint, WaveValue> {
  readonly #job: WaveProblem;
  readonly #near: NearSystem;
  readonly #drive: Drive;
  readonly #recorder: Recorder;
  readonly #scatterer: Scatterer;
  /** The rows of the census. States elsewhere cannot matter, and would only make the integrand oscillate. */
  readonly #counted: Uint8Array;
  /** The settings in use, and the finer ones that test them. */
  readonly #propagations = new Map<string, Propagation>();

  constructor(job: WaveProblem) {
    this.#job = job;
    this.#near = nearSystemOf(job.problem);
    this.#drive = new Drive(job.problem, this.#near);
    this.#recorder = new Recorder(job.problem, this.#drive);
    this.#counted = causalRows(
      this.#near,
      [...this.#recorder.watched, ...this.#drive.interacting],
      stopsOf(job.problem).at(-1) ?? 0,
    );
    this.#scatterer = new Scatterer(this.#near.system);
  }

  evaluate(point: WavePoint): WaveValue {
    if (point.kind === 'evolve') return this.#evolve(point.numerics, point.samples, point.together);
    if (point.kind === 'window')
      return {
        resonances: [],
        bound: windowStates(this.#near, point.centre, point.radius, 1e-3 * this.#job.problem.tolerance),
      };
    const { system } = this.#near;
    const contour = new Contour(system, {});
    try {
      const floor = contour.floor(this.#job.problem.bandBottom);
      if (point.kind === 'census') return this.#census(contour, floor);
      const cells = system.leads.map(({ cell }) => cell);
      return findLevels(
        this.#near,
        new BandEdges().breakpoints(cells, [Math.min(floor, point.top - this.#scatterer.energyScale), point.top])
          .breakpoints,
        point.points,
      );
    } finally {
      contour.dispose();
    }
  }

  dispose(): void {
    this.#scatterer.dispose();
    for (const propagation of this.#propagations.values()) propagation.dispose();
  }

  #census(contour: Contour, floor: number): number {
    const { problem, census } = this.#job;
    const trace = (data: Float64Array): Float64Array => {
      const sum = new Float64Array(1);
      forEachEntry({ ...contour.device.h, data }, (row, col, re) => {
        if (row === col) sum[0] += this.#counted[row] * re;
      });
      return sum;
    };
    return contour.equilibrium(floor, census.level, census.kT, trace, problem.tolerance).value[0];
  }

  #propagation(numerics: Numerics): Propagation {
    const key = JSON.stringify(numerics);
    const { problem, method } = this.#job;
    const propagation =
      this.#propagations.get(key) ??
      PROPAGATORS[method].prepare(problem, this.#drive, numerics, this.#recorder.watched);
    this.#propagations.delete(key);
    for (const [old, dropped] of [...this.#propagations].slice(0, -1)) {
      dropped.dispose();
      this.#propagations.delete(old);
    }
    this.#propagations.set(key, propagation);
    return propagation;
  }

  #statesOf({ energy, state }: Sample): Matrix {
    const { packet } = this.#job.problem;
    if (packet) return stacked(packet, zeros(this.#near.h.rows - packet.rows, 1));
    if (state) return state;
    const { sources, factorisation } = at(`energy ${energy}`, () => this.#scatterer.solve(energy, true));
    return factorisation.waves(sources);
  }

  #evolve(numerics: Numerics, samples: Sample[], together: boolean): Float64Array[] {
    const { problem, census } = this.#job;
    const recorder = this.#recorder;
    const length = recorder.width * problem.times.length;
    const sums = range(together ? 1 : samples.length).map(() => new Float64Array(length + 1));
    const parts = samples.map((sample) => this.#statesOf(sample));
    const states = sideBySide(...parts);
    const owners = parts.flatMap((part, index) => new Array<number>(part.cols).fill(index));
    const sumOf = (owner: number): Float64Array => sums[together ? 0 : owner];
    const counted = range(states.rows).filter((row) => this.#counted[row]);
    for (const [j, norm] of columnNorms(pickRows(states, counted)).entries()) {
      const { energy, measure } = samples[owners[j]];
      const filling =
        census.level === problem.chemicalPotential
          ? fillingOf(problem, energy)
          : fermi(energy - census.level, census.kT);
      sumOf(owners[j])[length] += filling * measure * norm ** 2;
    }
    if (states.cols === 0) return sums;
    const propagation = this.#propagation(numerics);
    // States that act on each other must keep step.
    const size = problem.interactions.length > 0 ? states.cols : propagation.batchSize;
    for (let first = 0; first < states.cols; first += size) {
      const members = owners.slice(first, first + size);
      const waves = block(states, 0, states.rows, first, members.length);
      const empty = zeros(waves.rows, waves.cols);
      const energies = members.map((owner) => samples[owner].energy);
      const measures = members.map((owner) => samples[owner].measure);
      const weights = energies.map((energy, j) => fillingOf(problem, energy) * measures[j]);
      const batch = {
        energies,
        weights,
        stationary: problem.packet ? empty : waves,
        packet: problem.packet ? waves : empty,
      };
      propagation.run(batch, recorder.watched, recorder.record(batch, measures, members.map(sumOf)));
    }
    return sums;
  }
}

export const waveEvaluator: Evaluator<WaveProblem, WavePoint, WaveValue> = {
  name: 'transient-waves',
  module: import.meta.url,
  // A batch of states over many steps is never cheap.
  cost: ({ problem }) => 0.02 + 1000 * transportCost(problem.system),
  prepare: (job) => new WaveWorker(job),
};
