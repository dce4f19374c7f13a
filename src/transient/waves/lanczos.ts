// Verdozzi and Almbladh: the open boundary of Crank-Nicolson, with the device entering only through products H v.
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { adjointTimes, inverse, multiply, timesAdjoint } from '../../linalg/dense.js';
import {
  accumulate,
  add,
  addToRows,
  block,
  copy,
  type Matrix,
  maxAbs,
  pickRows,
  scale,
  setEntry,
  shifted,
  stacked,
  subtract,
  tabulate,
  zeros,
} from '../../linalg/matrix.js';
import { forEachEntry, SparseBuilder, type SparseMatrix, toDense } from '../../linalg/sparse.js';
import { addBlock } from '../../transport/whole-equation.js';
import { hasOverlap } from '../problem.js';
import { openSteps, type Step, type StepSetting } from './open-steps.js';
import type { Propagator } from './propagator.js';
import { type GridNumerics, stepControl } from './time-grid.js';

const MOST_VECTORS = 24;
const KRYLOV_TOLERANCE = 1e-12;

/** exp(-iH time) x. Without a fixed number of vectors, the time is halved until the error bound is met. */
function lanczosExponential(h: SparseMatrix, x: Matrix, time: number, vectors?: number): Matrix {
  const result = copy(x);
  const bound = kernels().lanczosEvolve(
    h.rowStart,
    h.columns,
    h.data,
    x.cols,
    result.data,
    time,
    vectors ?? MOST_VECTORS,
    KRYLOV_TOLERANCE,
  );
  return vectors || bound <= KRYLOV_TOLERANCE
    ? result
    : lanczosExponential(h, lanczosExponential(h, x, time / 2), time / 2);
}

/** exp(a) - 1, for a small matrix of moderate size. */
function expm1(a: Matrix): Matrix {
  if (maxAbs(a) * a.rows > 1) {
    const half = expm1(scale(a, 0.5));
    return add(multiply(half, half), half, 2);
  }
  const sum = copy(a);
  for (let order = 2, term = a; maxAbs(term) > 1e-18; order++) {
    term = scale(multiply(term, a), 1 / order);
    accumulate(sum, term);
  }
  return sum;
}

/** The times of the two exponentials that stand for (1 + iδH)⁻¹ up to δ³, in units of δ: Eq. (27). */
export const RESOLVENT_TIMES = [(1 + Math.sqrt(3)) / 2, (1 - Math.sqrt(3)) / 2];

function lanczosStep({ problem, drive, memories, timeStep, energyZero }: StepSetting): Step {
  const { h, deviceSize: size } = drive.near;
  const delta = timeStep / 2;
  const outer = h.rows - size;
  const [inner, cells] = [new SparseBuilder(), new SparseBuilder()];
  const [innerEntries, links, contacts]: [number[], number[][], number[]] = [[], [], []];
  let at = 0;
  forEachEntry(h, (row, col, re, im) => {
    if (row < size && col < size) {
      inner.add(row, col, 0);
      innerEntries.push(at, row === col ? energyZero : 0);
    } else if (row < size) {
      if (contacts.at(-1) !== row) contacts.push(row);
      links.push([at, contacts.length - 1, col - size]);
    } else if (col >= size)
      cells.add(row - size, col - size, -delta * im, delta * (re - (row === col ? energyZero : 0)));
    at += 2;
  });
  const device = inner.build(size);
  const cellsExplicit = shifted(scale(toDense(cells.build(outer)), -1), 1);
  for (const { rows, instant } of memories)
    addBlock(
      cells,
      rows.map((row) => row - size),
      instant,
    );
  const surface = inverse(shifted(toDense(cells.build(outer)), 1));
  const onContacts = tabulate(size, contacts.length, (row, j) => Number(row === contacts[j]));

  /** exp(-i time H_eff), split so that Lanczos sees only the Hermitian part: Eq. (28). */
  function split(x: Matrix, time: number, edge: Matrix, vectors?: number): Matrix {
    const absorbed = (y: Matrix): Matrix => {
      addToRows(y, contacts, 0, multiply(edge, pickRows(y, contacts)));
      return y;
    };
    return absorbed(lanczosExponential(device, absorbed(copy(x)), time, vectors));
  }

  let known: { boundary: Matrix; edge: Matrix; resolvent: Matrix } | undefined;
  return {
    take(states, load) {
      let changed = false;
      for (let i = 0; i < innerEntries.length; i += 2) {
        const [re, im] = [drive.h[innerEntries[i]] - innerEntries[i + 1], drive.h[innerEntries[i] + 1]];
        changed ||= re !== device.data[i] || im !== device.data[i + 1];
        device.data[i] = re;
        device.data[i + 1] = im;
      }
      const coupling = zeros(contacts.length, outer);
      for (const [place, row, col] of links) setEntry(coupling, row, col, [drive.h[place], drive.h[place + 1]]);
      const boundary = timesAdjoint(multiply(coupling, surface), coupling);
      if (!known || changed || maxAbs(subtract(boundary, known.boundary)) > 1e-14 * maxAbs(boundary)) {
        const edgeFor = (time: number): Matrix => expm1(scale(boundary, (-delta * time) / 2));
        // The leads act on the contacts alone, so these few columns serve all states.
        const resolvent = RESOLVENT_TIMES.reduce(
          (sum, part) => accumulate(sum, split(onContacts, part * delta, edgeFor(part * delta))),
          scale(onContacts, -1),
        );
        known = { boundary, resolvent, edge: edgeFor(timeStep) };
      }
      const [inside, outside] = [block(states, 0, size), block(states, size, outer)];
      const free = multiply(surface, accumulate(multiply(cellsExplicit, outside), load));
      const push = scale(multiply(coupling, add(free, outside)), [0, -delta]);
      const next = accumulate(
        split(inside, timeStep, known.edge, problem.settings.krylovVectors),
        multiply(known.resolvent, push),
      );
      const pull = adjointTimes(coupling, accumulate(pickRows(next, contacts), pickRows(inside, contacts)));
      return stacked(next, accumulate(free, multiply(surface, pull), [0, -delta]));
    },
    dispose() {},
  };
}

export const lanczos: Propagator<GridNumerics> = {
  ...stepControl,
  defaultTolerance: 1e-4,
  settings: ['timeStep', 'krylovVectors'],
  check({ system }) {
    if (!hasOverlap(system)) return;
    throw new GreenwaveError('UNSUPPORTED', 'the Lanczos method needs an orthonormal basis', {
      place: 'method',
      remedy: 'Use "source-sink" or "crank-nicolson"',
    });
  },
  prepare: (problem, drive, numerics) => openSteps(problem, drive, numerics, lanczosStep),
};
