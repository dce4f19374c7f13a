// The state of auxiliary modes as plain JSON. It holds the runs that measure the error too, each with its own modes.
import { type Matrix, toComplexList } from '../../linalg/matrix.js';
import { forEachEntry, type SparseMatrix, toSparse } from '../../linalg/sparse.js';
import { refuse } from '../../options.js';
import type { TransientProblem } from '../problem.js';
import type { ModeModel } from './mode-equations.js';
import type { ModeState } from './mode-start.js';
import type { TransientState } from './settings.js';

const FORMAT = 1;
/** Over k-points: `fingerprint` holds their weights, and `runs` a state of the first format for each. */
const ZONE_FORMAT = 2;

export interface StoredRun extends ModeState {
  model: ModeModel;
  settings: Record<string, number>;
}

export interface Restart {
  time: number;
  runs: StoredRun[];
}

/** Arrays are little-endian doubles in base 64. */
interface Written {
  settings: Record<string, number>;
  fermiPoles: number;
  leads: Record<'constant' | 'slope' | 'basis' | 'vectors' | 'poles' | 'signs', string>[];
  matrix: string;
  occupations: string;
}

/** Sums that any change of the equilibrium moves, and rounding does not. */
function fingerprintOf({ system, chemicalPotential, kT }: TransientProblem): number[] {
  const sumOf = (matrix?: SparseMatrix): number => {
    let sum = 0;
    if (matrix) {
      forEachEntry(matrix, (row, col, re, im) => {
        sum += re * Math.cos(row + Math.SQRT2 * col) + im * Math.sin(Math.E * row + col + 1);
      });
    }
    return sum;
  };
  const ofLeads = system.leads.flatMap(({ cell, coupling, couplingOverlap }) => [
    coupling,
    couplingOverlap,
    ...[cell.h0, cell.h1, cell.overlap?.s0, cell.overlap?.s1].map((part) => part && toSparse(part)),
  ]);
  return [system.h.rows, chemicalPotential, kT, ...[system.h, system.s, ...ofLeads].map(sumOf)];
}

const written = (values: ArrayLike<number>): string => Buffer.from(Float64Array.from(values).buffer).toString('base64');

export function joinStates(states: TransientState[], weights: number[]): TransientState {
  return { format: ZONE_FORMAT, time: states[0].time, fingerprint: weights, runs: states };
}

/** The state of each k-point, still unchecked. */
export function splitStates(value: unknown, weights: number[], place: string): TransientState[] {
  const { format, time, fingerprint, runs } = (value ?? {}) as TransientState;
  requireKnown(format, place);
  const matches =
    format === ZONE_FORMAT &&
    [fingerprint, runs].every((list) => Array.isArray(list) && list.length === weights.length) &&
    weights.every((weight, i) => Math.abs(weight - fingerprint[i]) < 1e-12);
  if (!matches) refuse(place, 'this is not the state of a run over the same kpoints', 'Keep those as they were');
  const states = runs as TransientState[];
  return states.every((state) => state?.time === time && state.runs?.length === states[0].runs?.length)
    ? states
    : damagedAt(place);
}

function damagedAt(place: string): never {
  refuse(place, 'this is not a whole stored state', 'Give the `state` of the last result of a run with keepState');
}

function requireKnown(format: unknown, place: string): void {
  if (typeof format === 'number' && format > ZONE_FORMAT)
    refuse(place, `its format is ${format}, and this release reads up to ${ZONE_FORMAT}`, 'Update greenwave');
}

/** `levels` holds, for each run, its end at each k-point. */
export function storeState(problem: TransientProblem, levels: StoredRun[][]): TransientState {
  const { zone, times } = problem;
  const stateOf = (member: TransientProblem, i: number): TransientState =>
    storeMember(
      { ...member, times },
      levels.map((ends) => ends[i]),
    );
  if (!zone) return stateOf(problem, 0);
  return joinStates(
    zone.map((point, i) => stateOf(point.problem, i)),
    zone.map(({ weight }) => weight),
  );
}

function storeMember(problem: TransientProblem, runs: StoredRun[]): TransientState {
  return {
    format: FORMAT,
    time: problem.times[problem.times.length - 1] * problem.hbar,
    fingerprint: fingerprintOf(problem),
    runs: runs.map(
      ({ model, settings, matrix, occupations }): Written => ({
        settings,
        fermiPoles: model.fermiPoles,
        leads: model.leads.map(({ constant, slope, basis, vectors, poles, signs }) => ({
          constant: written(constant.data),
          slope: written(slope.data),
          basis: written(basis.data),
          vectors: written(vectors.data),
          poles: written(poles.flat()),
          signs: written(signs),
        })),
        matrix: written(matrix.data),
        occupations: written(occupations),
      }),
    ),
  };
}

export function restartOf(value: unknown, place: string, problem: TransientProblem): Restart {
  const damaged = (): never => damagedAt(place);
  const { format, time, fingerprint, runs } = (value ?? {}) as TransientState;
  requireKnown(format, place);
  if (format === ZONE_FORMAT) refuse(place, 'it belongs to a run over kpoints', 'Give the same kpoints');
  if (
    format !== FORMAT ||
    !(time >= 0) ||
    !Array.isArray(fingerprint) ||
    !Array.isArray(runs) ||
    ![2, 3].includes(runs.length)
  )
    damaged();
  const own = fingerprintOf(problem);
  if (
    own.length !== fingerprint.length ||
    own.some((sum, i) => !(Math.abs(sum - fingerprint[i]) <= 1e-10 * (1 + Math.abs(sum))))
  )
    refuse(place, 'it belongs to another system, chemical potential or temperature', 'Keep those as they were');
  const from = Math.min(time / problem.hbar, problem.times[0]);
  if (time / problem.hbar - from > 1e-14 * from)
    refuse('times', `the stored state is at t = ${time}`, 'Ask for none before that');

  const read = (text: unknown, length?: number): Float64Array => {
    const bytes = Uint8Array.from(Buffer.from(typeof text === 'string' ? text : damaged(), 'base64'));
    if (bytes.length % 8 !== 0 || (length !== undefined && bytes.length !== 8 * length)) damaged();
    const data = new Float64Array(bytes.buffer);
    return data.every(Number.isFinite) ? data : damaged();
  };
  const matrixOf = (text: unknown, rows: number, cols: number): Matrix =>
    Number.isInteger(rows) && Number.isInteger(cols) ? { rows, cols, data: read(text, 2 * rows * cols) } : damaged();
  const { system } = problem;
  const restored = (run: Partial<Written> | null): StoredRun => {
    const { settings, fermiPoles, leads: stored, matrix, occupations } = run ?? {};
    if (
      !settings ||
      !fermiPoles ||
      !Number.isInteger(fermiPoles) ||
      fermiPoles < 0 ||
      stored?.length !== system.leads.length
    )
      return damaged();
    const leads = stored.map((lead, index) => {
      const width = system.leads[index].cell.h0.rows;
      const [rank, signs] = [read(lead?.basis).length / (2 * width), [...read(lead.signs)]];
      return {
        constant: matrixOf(lead.constant, width, width),
        slope: matrixOf(lead.slope, width, width),
        basis: matrixOf(lead.basis, width, rank),
        vectors: matrixOf(lead.vectors, rank, signs.length),
        poles: toComplexList(read(lead.poles, 2 * signs.length)),
        signs,
      };
    });
    const size = leads.reduce((sum, { basis, signs }) => sum + basis.rows + signs.length, system.h.rows);
    const height = leads.reduce((sum, { basis }) => sum + fermiPoles * basis.cols, size);
    return {
      model: { leads, fermiPoles },
      settings,
      matrix: matrixOf(matrix, height, size),
      occupations: read(occupations, system.h.rows),
    };
  };
  return { time: from, runs: (runs as Written[]).map(restored) };
}
