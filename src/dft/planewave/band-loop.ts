// The self-consistent loop over plane-wave bands, whether they are of one spin each or spinors.
import { kernels, resolveBackend, withBackend } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { range } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { Mixing } from '../../numerics/pulay.js';
import { joinVectors, timesEach } from '../../numerics/vectors.js';
import type { ScanOptions } from '../../scan/scan.js';
import { type Filling, type Levels, type Occupied, occupy } from '../occupations.js';
import { selfConsistent } from '../scf.js';
import type { BandRequest, Bands } from './bands.js';
import { type Field, type Grid, reachOf } from './grid.js';
import type { KohnSham, WeightedBands } from './model.js';

/** The bands of one k-point and spin. */
export interface Channel extends Levels, WeightedBands {
  k: Vector3;
}

/** How a treatment of spin goes from densities to bands and back. */
export interface SpinTreatment<Hamiltonian> {
  model: KohnSham;
  /** Where the orbitals are transformed. */
  grid: Grid;
  filling: Filling;
  channels(): Channel[];
  atomicDensities(): Field[];
  /** The mixer sees the charge, and after it each component of the magnetisation. */
  packed(densities: Field[]): Float64Array;
  hamiltonianOf(packed: Float64Array): Hamiltonian;
  solve(hamiltonian: Hamiltonian, requests: BandRequest[], options: ScanOptions): Promise<Bands[]>;
  densities(box: KernelObject<'FftBox'>, channels: Channel[]): Field[];
}

export interface LoopState {
  /** By k-point, and within that by spin. */
  channels: Channel[];
  occupied: Occupied;
  /** The densities of the bands. */
  output: Field[];
  /** The estimated error of the energy in each iteration. */
  history: number[];
}

export interface LoopHooks {
  /** Densities to begin with. */
  start?: Field[];
  /** Hears of each iteration before it is solved. */
  onIteration?: (iteration: number) => void;
  log?: ScfLog;
}

/** Of the eigenvalue of an empty band. */
export const EMPTY_TOLERANCE = 1e-7;
/** In the loop, where only the occupations of such bands matter. */
const ROUGH_TOLERANCE = 1e-4;
/** Kerker's screening wave number, and the least share of the step that long waves keep. */
const KERKER = { waveNumber: 0.8, floor: 0.1 };

function mixingOf({ grid, problem: { smearing, scf } }: KohnSham, components: number): Mixing {
  const both = (charge: (square: number) => number, moment: number): Float64Array =>
    joinVectors([grid.filter(charge), ...range(components - 1).map(() => grid.filter(() => moment))]);
  // The Hartree energy of the residual, and a local stand-in for the magnetisation: the estimate that conv_thr bounds.
  const metric = both((square) => (square > 0 ? (2 * Math.PI * grid.volume) / square : 0), grid.volume / (2 * Math.PI));
  const kerker = (square: number): number => Math.max(KERKER.floor, square / (square + KERKER.waveNumber ** 2));
  const step = both((square) => scf.mixing * (smearing ? kerker(square) : 1), scf.mixing);
  return { history: scf.history, metric: (r) => timesEach(metric, r), precondition: (r) => timesEach(step, r) };
}

/** A ground state as plain data, without what its model gives again. */
export interface SolvedLoop {
  input: Float64Array;
  output: Field[];
  bands: Pick<Channel, 'psi' | 'values'>[];
  history: number[];
}

/** Keeps the course of a loop, so that a later run need not repeat it. */
export interface ScfLog {
  /** The output densities of the iterations that are known. */
  outputs: Float64Array[];
  solved?: SolvedLoop;
  record(iteration: number, output: Float64Array): Promise<void>;
  finish(solved: SolvedLoop): Promise<void>;
}

/** Gives the channels their bands and weights. */
function fill(channels: Channel[], bands: SolvedLoop['bands'], filling: Filling): Occupied {
  for (const [c, { psi, values }] of bands.entries()) Object.assign(channels[c], { psi, values });
  const occupied = occupy(channels, filling);
  for (const [c, occupations] of occupied.occupations.entries()) {
    const count = occupations.findLastIndex((f) => Math.abs(f) > 1e-14) + 1;
    channels[c].weights = occupations.slice(0, count).map((f) => f * channels[c].weight);
  }
  return occupied;
}

export async function iterateBands<Hamiltonian>(
  treatment: SpinTreatment<Hamiltonian>,
  options: ScanOptions,
  { start, onIteration, log }: LoopHooks,
): Promise<Hamiltonian & LoopState> {
  const { model, filling } = treatment;
  const { problem } = model;
  const backend = resolveBackend(options.backend);
  const on = <T>(work: () => T): T => withBackend(backend, work);
  const channels = on(() => treatment.channels());
  if (log?.solved) {
    const { input, output, bands, history } = log.solved;
    return on(() => ({
      channels,
      occupied: fill(channels, bands, filling),
      ...treatment.hamiltonianOf(input),
      output,
      history,
    }));
  }
  const box = on(() =>
    kernels().fftBox(Int32Array.from(treatment.grid.shape), reachOf(channels.map(({ basis }) => basis.miller))),
  );
  let last: (Hamiltonian & Omit<LoopState, 'history'>) | undefined;

  const step = async (input: Float64Array, tolerance: number, iteration: number) => {
    onIteration?.(iteration);
    // The mixer takes the same course again. Without its bands, such an iteration cannot be the last.
    if (log?.outputs[iteration]) return { output: log.outputs[iteration], exact: false };
    const hamiltonian = on(() => treatment.hamiltonianOf(input));
    const loosest = Math.max(tolerance, problem.exactEmptyBands ? EMPTY_TOLERANCE : ROUGH_TOLERANCE);
    const requests = channels.map(({ basis, spin, psi }, c) => {
      const occupations = last?.occupied.occupations[c] ?? new Float64Array(problem.bands).fill(1);
      return {
        basis,
        spin,
        start: psi,
        tolerances: occupations.map((f) => Math.min(loosest, tolerance / Math.abs(f))),
      };
    });
    const solved = await treatment.solve(hamiltonian, requests, options);
    last = on(() => {
      const occupied = fill(channels, solved, filling);
      return { channels, occupied, ...hamiltonian, output: treatment.densities(box, channels) };
    });
    const output = treatment.packed(last.output);
    await log?.record(iteration, output);
    return { output, exact: solved.every(({ converged }) => converged) };
  };

  try {
    const first = treatment.packed(start ?? on(() => treatment.atomicDensities()));
    // No later step changes the charge.
    first[0] = problem.electrons / model.grid.volume;
    const advice = `Lower mixing_beta (now ${problem.scf.mixing}), raise electron_maxstep or nbnd, ${problem.smearing ? 'or widen degauss' : "or set occupations='smearing' if the gap is small"}`;
    const loop = {
      ...problem.scf,
      start: first,
      warm: start !== undefined,
      mixing: mixingOf(model, first.length / model.grid.length),
      electrons: problem.electrons,
      advice,
      step,
    };
    const { input, history } = await selfConsistent(loop, backend);
    const state = { ...(last as NonNullable<typeof last>), history };
    const bands = channels.map(({ psi, values }) => ({ psi, values }));
    await log?.finish({ input, output: state.output, bands, history });
    return state;
  } finally {
    box.dispose();
  }
}
