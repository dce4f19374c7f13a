// The self-consistent ground state in plane waves.
import { kernels, resolveBackend, withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import type { Mixing } from '../../numerics/pulay.js';
import { addScaled, joinVectors, splitVector, timesEach } from '../../numerics/vectors.js';
import type { ScanOptions } from '../../scan/scan.js';
import { type Filling, type Levels, type Occupied, occupy } from '../occupations.js';
import { selfConsistent } from '../scf.js';
import { symmetricPoints } from '../symmetry.js';
import { solveBands, startingBlock } from './bands.js';
import { atomicColumns, type Basis } from './basis.js';
import { type Field, reachOf } from './grid.js';
import type { Interaction, KohnSham, Screening, WeightedBands } from './model.js';
import { symmetriser } from './symmetrise.js';

/** The bands of one k-point and spin. */
export interface Channel extends Levels, WeightedBands {
  k: Vector3;
}

export interface GroundState {
  /** By k-point, and within that by spin. */
  channels: Channel[];
  occupied: Occupied;
  /** For each spin: the density whose Hamiltonian the bands solve, and the one that they have. */
  input: Field[];
  output: Field[];
  /** Of the input. */
  interaction: Interaction;
  screening: Screening[];
  /** The estimated error of the energy in each iteration. */
  history: number[];
}

/** Of the eigenvalue of an empty band. */
export const EMPTY_TOLERANCE = 1e-7;
/** In the loop, where only the occupations of such bands matter. */
const ROUGH_TOLERANCE = 1e-4;
export const STARTING_NOISE = 0.05;
/** Kerker's screening wave number, and the least share of the step that long waves keep. */
const KERKER = { waveNumber: 0.8, floor: 0.1 };

/** The mixer sees the charge, and after it the magnetisation. */
function packed(densities: Field[]): Float64Array {
  const [up, down] = densities;
  return down ? joinVectors([1, -1].map((sign) => addScaled(up.slice(), sign, down))) : up;
}

function unpacked(vector: Float64Array, spins: number): Field[] {
  const [charge, moment] = splitVector(vector, spins);
  return moment
    ? [1, -1].map((sign) => addScaled(addScaled(new Float64Array(charge.length), 0.5, charge), sign / 2, moment))
    : [charge];
}

function mixingOf({ grid, problem: { spins, smearing, scf } }: KohnSham): Mixing {
  const both = (charge: (square: number) => number, moment: number): Float64Array =>
    joinVectors([grid.filter(charge), ...(spins === 2 ? [grid.filter(() => moment)] : [])]);
  // The Hartree energy of the residual, and a local stand-in for the magnetisation: the estimate that conv_thr bounds.
  const metric = both((square) => (square > 0 ? (2 * Math.PI * grid.volume) / square : 0), grid.volume / (2 * Math.PI));
  const kerker = (square: number): number => Math.max(KERKER.floor, square / (square + KERKER.waveNumber ** 2));
  const step = both((square) => scf.mixing * (smearing ? kerker(square) : 1), scf.mixing);
  return { history: scf.history, metric: (r) => timesEach(metric, r), precondition: (r) => timesEach(step, r) };
}

function atomicDensities({ ions, grid, problem: { species, spins, electrons } }: KohnSham): Field[] {
  const share = (spin: number, s: number): number =>
    spins === 1 ? 1 : (1 + (spin === 0 ? 1 : -1) * species[s].polarisation) / 2;
  const charge = grid.volume * ions.field('density')[0];
  // Some files hold no atomic density.
  const scale = charge > 0 ? electrons / charge : 0;
  return range(spins).map((spin) => ions.field('density', (s) => scale * share(spin, s)));
}

function startingChannels(model: KohnSham): Channel[] {
  const { problem } = model;
  const orbitals = atomicColumns(problem, 'orbitals');
  return symmetricPoints(problem.kpoints, model.latticeRotations, model.operations).flatMap(({ k, weight }) => {
    const basis: Basis = model.basis(k);
    const psi = startingBlock(basis, orbitals(basis), problem.bands, STARTING_NOISE);
    const [values, weights] = [new Float64Array(0), new Float64Array(0)];
    return range(problem.spins).map((spin) => ({
      k,
      basis,
      spin,
      weight: (2 * weight) / problem.spins,
      psi,
      values,
      weights,
    }));
  });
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

/** `start` holds a density for each spin. `onIteration` hears of each one before it is solved. */
export async function solveGroundState(
  model: KohnSham,
  options: ScanOptions,
  { start, onIteration, log }: { start?: Field[]; onIteration?: (iteration: number) => void; log?: ScfLog } = {},
): Promise<GroundState> {
  const { problem } = model;
  const backend = resolveBackend(options.backend);
  const on = <T>(work: () => T): T => withBackend(backend, work);
  const channels = on(() => startingChannels(model));
  const hamiltonianOf = (input: Float64Array): Pick<GroundState, 'input' | 'interaction' | 'screening'> =>
    on(() => {
      const densities = unpacked(input, problem.spins);
      const interaction = model.interaction(densities);
      return { input: densities, interaction, screening: model.screening(interaction.potentials) };
    });
  if (log?.solved) {
    const { input, output, bands, history } = log.solved;
    return { channels, occupied: on(() => fill(channels, bands, problem)), ...hamiltonianOf(input), output, history };
  }
  const symmetrise = symmetriser(model.grid, model.operations);
  const box = on(() =>
    kernels().fftBox(Int32Array.from(model.smooth.shape), reachOf(channels.map(({ basis }) => basis.miller))),
  );
  let last: Omit<GroundState, 'history'> | undefined;

  const step = async (input: Float64Array, tolerance: number, iteration: number) => {
    onIteration?.(iteration);
    // The mixer takes the same course again. Without its bands, such an iteration cannot be the last.
    if (log?.outputs[iteration]) return { output: log.outputs[iteration], exact: false };
    const hamiltonian = hamiltonianOf(input);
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
    const solved = await solveBands(model, hamiltonian.screening, requests, 100, options);
    last = on(() => {
      const occupied = fill(channels, solved, problem);
      const output = model.densities(box, channels);
      for (const density of output) symmetrise(density);
      return { channels, occupied, ...hamiltonian, output };
    });
    const output = packed(last.output);
    await log?.record(iteration, output);
    return { output, exact: solved.every(({ converged }) => converged) };
  };

  try {
    const first = packed(start ?? on(() => atomicDensities(model)));
    // No later step changes the charge.
    first[0] = problem.electrons / model.grid.volume;
    const advice = `Lower mixing_beta (now ${problem.scf.mixing}), raise electron_maxstep or nbnd, ${problem.smearing ? 'or widen degauss' : "or set occupations='smearing' if the gap is small"}`;
    const loop = {
      ...problem.scf,
      start: first,
      warm: start !== undefined,
      mixing: mixingOf(model),
      electrons: problem.electrons,
      advice,
      step,
    };
    const { input, history } = await selfConsistent(loop, backend);
    const state = { ...(last as Omit<GroundState, 'history'>), history };
    const bands = channels.map(({ psi, values }) => ({ psi, values }));
    await log?.finish({ input, output: state.output, bands, history });
    return state;
  } finally {
    box.dispose();
  }
}
