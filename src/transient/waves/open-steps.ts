// What Crank-Nicolson and Lanczos share: equal steps of the near system, with the leads' bias, source and memory.
//
// With A, B = S ± iδH, a step is (A + M[0]) χ' = Bχ + load. The load is the wave that arrives from each lead, less the
// memory of how its first cell has deviated from the stationary state.
import { kernels } from '../../linalg/backend.js';
import { type Complex, phase } from '../../linalg/complex.js';
import { multiply } from '../../linalg/dense.js';
import {
  accumulate,
  add,
  addToRows,
  block,
  doubles,
  type Matrix,
  pickRows,
  scale,
  scaleColumns,
  zeros,
} from '../../linalg/matrix.js';
import { type SparseMatrix, sparseTimes } from '../../linalg/sparse.js';
import type { Drive } from '../drive.js';
import { stopsOf, type TransientProblem } from '../problem.js';
import { type LeadMemory, leadMemories } from './lead-memory.js';
import { type Batch, occupations, type Propagation, type Report } from './propagator.js';
import { type GridNumerics, stencilsOf } from './time-grid.js';

export interface StepSetting extends GridNumerics {
  problem: TransientProblem;
  /** Holds the Hamiltonian of the middle of the step. */
  drive: Drive;
  memories: LeadMemory[];
}

export interface Step {
  /** `load` has a row for each orbital of the leads' first cells. The step must leave no trace, as it may be a trial. */
  take(states: Matrix, load: Matrix): Matrix;
  dispose(): void;
}

/** Passes of the corrector, where the Hamiltonian depends on the density. */
const CORRECTIONS = 2;
/** Complex numbers that the history of one batch may take. */
const HISTORY = 4e6;

/** S + i factor (H - energyZero S) */
export function cayleyMatrix({ near, h, s }: Drive, factor: number, energyZero: number): SparseMatrix {
  const data = doubles(h.length);
  for (let at = 0; at < data.length; at += 2) {
    data[at] = s[at] - factor * (h[at + 1] - energyZero * s[at + 1]);
    data[at + 1] = s[at + 1] + factor * (h[at] - energyZero * s[at]);
  }
  const { rows, cols, rowStart, columns } = near.h;
  return { rows, cols, rowStart, columns, data };
}

export function openSteps(
  problem: TransientProblem,
  drive: Drive,
  numerics: GridNumerics,
  stepOf: (setting: StepSetting) => Step,
): Propagation {
  const { timeStep, energyZero } = numerics;
  const { deviceSize, h } = drive.near;
  const delta = timeStep / 2;
  const stops = stopsOf(problem);
  const stencils = stencilsOf(problem, timeStep);
  const steps = stencils.reduce((most, { first }) => Math.max(most, first + 3), 0);
  const memories = leadMemories(drive.near, delta, energyZero, steps);
  const step = stepOf({ ...numerics, problem, drive, memories });
  const loadRows = memories.map(({ rows }) => rows.map((row) => row - deviceSize));

  /** The load that keeps the stationary states stationary, in the first step. */
  function arriving(stationary: Matrix, turns: Complex[]): Matrix {
    drive.switchOff();
    const later = scaleColumns(stationary, turns);
    const load = add(
      sparseTimes(cayleyMatrix(drive, delta, energyZero), later),
      sparseTimes(cayleyMatrix(drive, -delta, energyZero), stationary),
      -1,
    );
    for (const { rows, instant } of memories) addToRows(load, rows, 0, multiply(instant, pickRows(later, rows)));
    return block(load, deviceSize, h.rows - deviceSize);
  }

  function run({ energies, stationary, packet, weights }: Batch, watched: Int32Array, report: Report): void {
    const angles = energies.map((energy) => -2 * Math.atan(delta * (energy - energyZero)));
    const turnsAt = (m: number): Complex[] => angles.map((angle) => phase(m * angle));
    const source = arriving(stationary, turnsAt(1));
    const atRest = memories.map(({ rows }) => pickRows(stationary, rows));
    const remembered = memories.map(({ rows }) => zeros(rows.length, energies.length));
    for (const { sum } of memories) kernels().memoryStart(sum, energies.length);
    let states = add(stationary, packet);
    let turns = turnsAt(0);
    const densityOf = (waves: Matrix): number[] => occupations(pickRows(waves, drive.interacting), weights);
    const initial = densityOf(states);
    const gauge = drive.angles.map(() => 0);
    const recent = new Map<number, Matrix>();
    let stop = 0;

    function advance(m: number): void {
      const load = scaleColumns(source, turns);
      for (const [lead, rows] of loadRows.entries()) addToRows(load, rows, 0, scale(remembered[lead], -1));
      drive.average(m * timeStep, (m + 1) * timeStep);
      // The paper's Cayley form of the bias phase, half before the step and half after.
      for (const [lead, bias] of drive.biases.entries()) {
        const half = 2 * Math.atan((delta * bias) / 2);
        drive.angles[lead] = gauge[lead] + half;
        gauge[lead] += 2 * half;
      }
      const before = densityOf(states);
      let next = states;
      for (let pass = 0; pass <= (before.length > 0 ? CORRECTIONS : 0); pass++) {
        drive.update(
          before.length > 0
            ? drive.meanField(
                (m + 0.5) * timeStep,
                densityOf(next).map((n, i) => (n + before[i]) / 2),
                initial,
              )
            : [],
        );
        next = step.take(states, load);
      }
      states = next;
      turns = turnsAt(m + 1);
      for (const [lead, { rows, sum }] of memories.entries()) {
        remembered[lead] = accumulate(pickRows(states, rows), scaleColumns(atRest[lead], turns), -1);
        kernels().memoryPush(sum, remembered[lead].data);
      }
    }

    for (let m = 0; stop < stops.length; m++) {
      if (m > 0) advance(m - 1);
      if (m >= stencils[stop].first - 2) recent.set(m, scaleColumns(pickRows(states, watched), turnsAt(-m)));
      recent.delete(m - 6);
      for (; stop < stops.length && stencils[stop].first + 3 <= m; stop++) {
        const { first, values, rates } = stencils[stop];
        const combined = (factors: number[]): Matrix =>
          factors.reduce(
            (sum, factor, node) => accumulate(sum, recent.get(first + node) as Matrix, factor),
            zeros(watched.length, energies.length),
          );
        drive.sample(stops[stop], stops[stop] * (1 - 1e-13));
        drive.update();
        report(stop, combined(values), drive.near.orthonormal ? undefined : combined(rates));
      }
    }
  }

  return {
    run,
    batchSize: Math.max(4, Math.min(128, Math.floor(HISTORY / (steps * loadRows.flat().length + h.rows)))),
    dispose() {
      step.dispose();
      for (const { sum } of memories) sum.dispose();
    },
  };
}
