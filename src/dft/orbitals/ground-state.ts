// The self-consistent state. The Hamiltonian is mixed, so each iteration has the exact energy of its density matrix.
import { GreenwaveError } from '../../errors.js';
import { type BackendName, withBackend } from '../../linalg/backend.js';
import { adjointTimes, multiply } from '../../linalg/dense.js';
import { columnNorms, pickColumns, range } from '../../linalg/matrix.js';
import { latticeOf, vector } from '../../model/structure.js';
import { joinVectors, splitVector, sumOf } from '../../numerics/vectors.js';
import { bandEdges, electronsOf, type Levels, type Occupied, occupy, type Smearing } from '../occupations.js';
import { type ScfStep, selfConsistent } from '../scf.js';
import { irreduciblePoints, type WeightedPoint } from '../symmetry.js';
import type { MeanField, OrbitalModel } from './model.js';
import type { OrbitalProblem } from './problem.js';
import { BlochSpace, type Channel, densityMatricesOf } from './states.js';

export type EigenChannel = Channel & Levels;

export interface OrbitalState {
  /** For each k-point, each spin. */
  channels: EigenChannel[];
  occupied: Occupied;
  /** Those of which the channels are the eigenstates. */
  hamiltonians: Float64Array[];
  /** Of the channels. */
  field: MeanField;
  /** With -TS. */
  energy: number;
  history: number[];
}

export interface SolveOptions {
  backend: BackendName;
  /** A state of the same atoms nearby. */
  start?: { model: OrbitalModel; state: OrbitalState };
  /** Keeps the output of each iteration, so that a later run need not repeat it. */
  log?: { outputs: Float64Array[]; record(iteration: number, output: Float64Array): Promise<void> };
  /** Awaited before each iteration. It may throw. */
  onIteration?(done: number, most: number): void | Promise<void>;
}

/** The threshold is for each ten atoms, on the sum of the squared changes of H. */
const DEFAULTS = { threshold: 1e-10, maxIterations: 150, mixing: 0.4, history: 16 };

/** Prescribed occupations refer to the levels of a ground state, which this keeps symmetric where a shell is open. */
const ORDERING: Smearing = { kind: 'fermi-dirac', width: 0.004 };

/** Joins k with -k. */
export const halved = (points: WeightedPoint[]): WeightedPoint[] =>
  irreduciblePoints(points, [latticeOf((i) => vector((j) => Number(i === j)))]);

/** The highest level with electrons, the lowest with room, and the gap. */
export function edgesOf(problem: OrbitalProblem, { channels, occupied }: OrbitalState): ReturnType<typeof bandEdges> {
  if (!problem.occupations) return bandEdges(channels, occupied, problem);
  const where = (test: (f: number) => boolean): number[] =>
    channels.flatMap(({ values, occupations }) => [...values.filter((_, n) => test(occupations[n]))]);
  const highest = where((f) => f > 0).reduce((a, b) => Math.max(a, b));
  const lowest = where((f) => f < 1).reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  return { highest, lowest, gap: Math.max(0, lowest - highest) };
}

/** Each occupation goes to the new states that overlap most with the states that had it. */
function followed({ vectors, space }: Omit<Channel, 'occupations'>, before: Channel): Float64Array {
  const occupations = new Float64Array(vectors.cols);
  const images = multiply(space.overlap, vectors);
  for (const value of [...new Set(before.occupations)].filter((f) => f > 0).sort((a, b) => b - a)) {
    const holders = range(before.occupations.length).filter((n) => before.occupations[n] === value);
    const overlaps = columnNorms(adjointTimes(pickColumns(before.vectors, holders), images));
    const free = range(vectors.cols).filter((n) => occupations[n] === 0);
    for (const n of free.sort((a, b) => overlaps[b] - overlaps[a]).slice(0, holders.length)) occupations[n] = value;
  }
  return occupations;
}

function firstMatrices(model: OrbitalModel): Float64Array[] {
  const { species, atoms, electrons, spins } = model.problem;
  const { restart } = model.problem;
  if (restart) return restart.matrices.map((matrix) => model.pairs.adopt(restart.pairs, matrix));
  const share = electrons / (spins * sumOf(atoms, (atom) => species[atom.species].charge));
  const signs = spins === 1 ? [0] : [1, -1];
  return signs.map((sign) => model.atomicMatrix((s) => share * (1 + sign * species[s].polarisation)));
}

/** The density matrices of a nearby geometry, with their states made orthonormal in this one. */
function carriedOver(model: OrbitalModel, spaces: BlochSpace[], channels: Channel[]): Float64Array[] {
  const moved = channels.map((channel, c) => {
    const space = spaces[Math.floor(c / model.problem.spins)];
    const used = range(channel.occupations.length).filter((n) => Math.abs(channel.occupations[n]) > 1e-12);
    const occupations = Float64Array.from(used, (n) => channel.occupations[n]);
    return { ...channel, space, occupations, vectors: space.orthonormal(pickColumns(channel.vectors, used)) };
  });
  return densityMatricesOf(model, moved);
}

export async function solveOrbitals(model: OrbitalModel, options: SolveOptions): Promise<OrbitalState> {
  const { problem } = model;
  const { spins, occupations: prescribed } = problem;
  const { backend, start, onIteration } = options;
  const on = <T>(work: () => T): T => withBackend(backend, work);
  const threshold = problem.scf.threshold ?? DEFAULTS.threshold * Math.max(1, problem.atoms.length / 10);
  const { maxIterations = DEFAULTS.maxIterations, mixing = DEFAULTS.mixing, history = DEFAULTS.history } = problem.scf;
  const filling = prescribed ? { ...problem, smearing: ORDERING } : problem;
  const kpoints = halved(problem.kpoints);
  const spaces = on(() => kpoints.map(({ k }) => new BlochSpace(model, k)));
  const needed = range(spins).map((spin) => Math.ceil(prescribed?.[spin].length ?? electronsOf(problem, spin) - 1e-9));
  for (const space of spaces) space.requireLevels(Math.max(...needed));

  // The potential of a spin without electrons changes nothing, and that of a GGA is noise.
  const empty = problem.moment === undefined ? -1 : needed.indexOf(0);
  const metric = (residual: Float64Array): Float64Array =>
    empty < 0 ? residual : residual.slice().fill(0, empty * model.pairs.length, (empty + 1) * model.pairs.length);

  function stateOf(input: Float64Array, before?: Channel[]): Omit<OrbitalState, 'history'> {
    const hamiltonians = splitVector(input, spins);
    const levels = spaces.flatMap((space, n) =>
      hamiltonians.map((h, spin) => ({ space, spin, weight: (2 * kpoints[n].weight) / spins, ...space.states(h) })),
    );
    const occupied = before
      ? { occupations: levels.map((channel, c) => followed(channel, before[c])), smearingEnergy: 0 }
      : occupy(levels, filling);
    const channels = levels.map((channel, c) => ({ ...channel, occupations: occupied.occupations[c] }));
    const field = model.meanField(densityMatricesOf(model, channels));
    return { channels, occupied, hamiltonians, field, energy: field.energy + occupied.smearingEnergy };
  }

  async function converge(matrices: Float64Array[], holders?: Channel[]): Promise<OrbitalState> {
    let before = holders;
    // Occupations that follow their states need the states of every iteration.
    const log = holders ? undefined : options.log;
    const known = log?.outputs ?? [];
    const { last, history: errors } = await selfConsistent<ScfStep & { state?: Omit<OrbitalState, 'history'> }>(
      {
        start: joinVectors(on(() => model.meanField(matrices)).hamiltonians),
        warm: true,
        mixing: {
          history,
          metric,
          precondition: (residual) => residual.map((x) => mixing * x),
        },
        electrons: problem.electrons,
        threshold,
        maxIterations,
        advice: 'Lower scf.mixing or raise scf.maxIterations; a metal or a partly filled shell needs "smearing"',
        async step(input, _, iteration) {
          if (iteration < known.length - 1) return { output: known[iteration], exact: false };
          await onIteration?.(iteration, maxIterations);
          const state = on(() => stateOf(input, before));
          before &&= state.channels;
          const output = joinVectors(state.field.hamiltonians);
          if (iteration >= known.length) await log?.record(iteration, output);
          return { state, output, exact: true };
        },
      },
      backend,
    );
    if (!last.state) throw new GreenwaveError('INTERNAL', 'the loop ended on a stored iteration');
    return { ...last.state, history: errors };
  }

  if (start)
    return converge(
      on(() => carriedOver(model, spaces, start.state.channels)),
      prescribed && start.state.channels,
    );
  const ground = await converge(on(() => firstMatrices(model)));
  if (!prescribed) return ground;
  const promoted = ground.channels.map((channel) => ({
    ...channel,
    occupations: channel.values.map((_, n) => prescribed[channel.spin][n] ?? 0),
  }));
  return converge(
    on(() => densityMatricesOf(model, promoted)),
    promoted,
  );
}
