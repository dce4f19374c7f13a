// Weston and Waintal: the deviation from each stationary state has a local source, and runs out into absorbers.
import { kernels } from '../../linalg/backend.js';
import {
  accumulate,
  add,
  block,
  type Matrix,
  maxAbs,
  pickRows,
  range,
  scaleColumns,
  zeros,
} from '../../linalg/matrix.js';
import { energyScale } from '../../model/cell.js';
import { RungeKutta } from '../../numerics/runge-kutta.js';
import { Drive } from '../drive.js';
import { type NearSystem, nearSystemOf } from '../near-system.js';
import { stopsOf, type TransientProblem } from '../problem.js';
import { type LeadEnd, topSpeed, truncate } from './absorber.js';
import { cellsReached, delays, signalSpeed } from './light-cone.js';
import { type Batch, occupations, type Propagation, type Propagator, type Report } from './propagator.js';
import { Recorder } from './recorder.js';

export type SinkNumerics = {
  absorberCells: number;
  bufferCells: number;
  /** Of an amplitude in one step, relative to the largest of its state. */
  stepTolerance: number;
};

const GROWTH = 1.5;
/** Rows times states. A batch shares the work on the drive, and its stages should stay in the last cache. */
const BATCH_ENTRIES = 24_000;
/** How often the rows that are stepped grow. */
const CONE_STEPS = 32;
const READ = { state: 0, input: 1, rate: 2 };

/** A plain lead is exact if no wave returns from its end in time. It is taken unless it is far the longer one. */
function endsOf(
  problem: TransientProblem,
  { absorberCells, bufferCells, stepTolerance }: SinkNumerics,
  detours: number[],
): LeadEnd[] {
  const digits = -Math.log(stepTolerance);
  const fixed = problem.settings.absorberCells !== undefined || problem.settings.bufferCells !== undefined;
  const duration = stopsOf(problem).at(-1) ?? 0;
  return problem.system.leads.map(({ cell }, lead) => {
    const speed = topSpeed(cell);
    // The front of a wave is an Airy function. An overlap lets it run ahead.
    const path = speed * Math.max(0, duration - detours[lead]);
    const plain = Math.ceil((path + 0.7 * Math.cbrt(speed * duration * digits ** 2)) / 2) + 2;
    if (!fixed && !cell.overlap && plain <= 2 * (absorberCells + bufferCells))
      return { buffer: plain, absorber: 0, area: 0 };
    return { buffer: bufferCells, absorber: absorberCells, area: (speed * digits) / 2 };
  });
}

/** The runs of rows that the deviation can have reached by a time. */
function rowsReached(near: NearSystem, ends: LeadEnd[], starts: number[], time: number, digits: number): Int32Array {
  const runs = [0, near.h.rows];
  let first = near.h.rows;
  for (const [lead, { cell }] of near.system.leads.entries()) {
    const cells = ends[lead].buffer + ends[lead].absorber;
    runs.push(
      first,
      first + cell.h0.rows * Math.min(cells, cellsReached(signalSpeed(cell), time, starts[lead], digits)),
    );
    first += cell.h0.rows * cells;
  }
  return Int32Array.from(runs);
}

/** The end of each lead, and the time at which a deviation first enters it. */
function leadsOf(
  problem: TransientProblem,
  drive: Drive,
  numerics: SinkNumerics,
  watched: Int32Array,
): { ends: LeadEnd[]; starts: number[] } {
  const { near } = drive;
  // An overlap has no speed limit, and a driven hopping can raise it.
  const limited = near.orthonormal && problem.drive.every(({ kind }) => kind !== 'hopping');
  const delaysOf = (rows: ArrayLike<number>): number[] =>
    limited ? delays(near, rows) : near.system.leads.map(() => 0);
  const starts = delaysOf(problem.packet ? range(near.h.rows) : drive.rows);
  const detours = delaysOf([...watched, ...drive.interacting]).map((delay, lead) => delay + starts[lead]);
  return { ends: endsOf(problem, numerics, detours), starts };
}

/** A result must not name an absorber where every lead was plain. */
function reported(problem: TransientProblem, numerics: SinkNumerics): Record<string, number> {
  const drive = new Drive(problem, nearSystemOf(problem));
  const { ends } = leadsOf(problem, drive, numerics, new Recorder(problem, drive).watched);
  const plain = ends.flatMap(({ absorber, buffer }) => (absorber > 0 ? [] : [buffer]));
  return {
    ...numerics,
    ...(plain.length === ends.length && { absorberCells: 0, bufferCells: 0 }),
    ...(plain.length > 0 && { plainCells: Math.max(...plain) }),
  };
}

function prepare(problem: TransientProblem, drive: Drive, numerics: SinkNumerics, watched: Int32Array): Propagation {
  const { near } = drive;
  const { ends, starts } = leadsOf(problem, drive, numerics, watched);
  const { h, s, origins } = truncate(near, ends);
  const none = new Float64Array(0);
  const solver = kernels().sinkCreate(
    h.rowStart,
    h.columns,
    h.data,
    near.orthonormal ? none : s.data,
    near.h.rows,
    drive.rows,
    drive.cols,
  );
  const stops = stopsOf(problem);
  const last = stops[stops.length - 1];
  // Each piece of a signal is smooth, and short where the signal is sharp.
  const edges = [...new Set([0, ...stops, ...problem.drive.flatMap((term) => term.signal.edges)])]
    .filter((time) => time <= last)
    .sort((a, b) => a - b);
  const longest = 2 / Math.max(...problem.system.leads.map(({ cell }) => energyScale(cell)));
  const interacting = Int32Array.from(drive.interacting);
  const gauge = near.orthonormal ? none : new Float64Array(2 * h.rows);

  const cone = range(near.orthonormal ? CONE_STEPS : 0, 1)
    .map((i) => (last * i) / CONE_STEPS)
    .map((until) => ({ until, runs: rowsReached(near, ends, starts, until, -Math.log(numerics.stepTolerance)) }));

  function setGauge(): void {
    const turns = range(near.h.rows - near.deviceSize, near.deviceSize).map(
      (row) => near.charges[row] * drive.angles[near.leadOf[row]],
    );
    const [cosines, sines] = [turns.map(Math.cos), turns.map(Math.sin)];
    for (let row = 0; row < h.rows; row++) {
      const own = origins[row] - near.deviceSize;
      gauge[2 * row] = own < 0 ? 1 : cosines[own];
      gauge[2 * row + 1] = own < 0 ? 0 : -sines[own];
    }
  }

  function run(batch: Batch, watched: Int32Array, report: Report): void {
    const count = batch.energies.length;
    const start = add(batch.stationary, batch.packet);
    // Waves of unit flux differ widely in size, and share one error control.
    const sizes = range(count).map((j) => maxAbs(block(start, 0, start.rows, j, 1)) || 1);
    const normalised = (states: Matrix): Float64Array =>
      scaleColumns(
        states,
        sizes.map((size) => 1 / size),
      ).data;
    kernels().sinkLoad(
      solver,
      Float64Array.from(batch.energies),
      normalised(batch.stationary),
      normalised(batch.packet),
    );
    function read(what: number, rows: Int32Array): Matrix {
      const values = zeros(rows.length, count);
      kernels().sinkRead(solver, what, rows, values.data);
      return what === READ.rate
        ? scaleColumns(values, sizes)
        : accumulate(scaleColumns(values, sizes), pickRows(batch.stationary, rows));
    }
    const initial = occupations(pickRows(start, interacting), batch.weights);
    let inside = 0;
    let passed = 0;
    const stepper = new RungeKutta(
      {
        stage(stage, time, weights) {
          while (passed < cone.length && (passed === 0 || time > cone[passed - 1].until))
            kernels().sinkConfine(solver, cone[passed++].runs);
          drive.sample(time, inside);
          if (interacting.length === 0) drive.update();
          else
            drive.update(
              drive.meanField(
                time,
                occupations(read(stage === 0 ? READ.state : READ.input, interacting), batch.weights),
                initial,
              ),
            );
          if (!near.orthonormal) setGauge();
          return kernels().sinkStage(solver, stage, weights, drive.dh, drive.ds, gauge);
        },
        begin: (weight) => kernels().sinkBegin(solver, weight),
        accept: () => kernels().sinkAccept(solver),
      },
      numerics.stepTolerance,
      longest,
    );
    let stop = 0;
    for (const [index, time] of edges.entries()) {
      const from = edges[Math.max(index - 1, 0)];
      inside = (from + time) / 2;
      stepper.advance(from, time);
      if (time === stops[stop])
        report(stop++, read(READ.state, watched), near.orthonormal ? undefined : read(READ.rate, watched));
    }
  }

  return { run, batchSize: 4 * Math.max(1, Math.floor(BATCH_ENTRIES / 4 / h.rows)), dispose: () => solver.dispose() };
}

function finer({ absorberCells, bufferCells, stepTolerance }: SinkNumerics): SinkNumerics {
  return {
    absorberCells: Math.ceil(GROWTH * absorberCells),
    bufferCells: Math.ceil(GROWTH * bufferCells) + 10,
    stepTolerance: stepTolerance / 4,
  };
}

export const sourceSink: Propagator<SinkNumerics> = {
  defaultTolerance: 1e-6,
  witnesses: [2, 7, 12],
  settings: ['absorberCells', 'bufferCells'],
  start({ tolerance, settings }) {
    const digits = Math.max(3, -Math.log10(tolerance));
    return {
      absorberCells: settings.absorberCells ?? Math.ceil(10 * digits),
      bufferCells: settings.bufferCells ?? Math.ceil(5 * digits),
      stepTolerance: tolerance / 20,
    };
  },
  finer,
  refined: (numerics, _, { settings }) =>
    settings.absorberCells === undefined && settings.bufferCells === undefined ? finer(numerics) : undefined,
  prepare,
  reported,
};
