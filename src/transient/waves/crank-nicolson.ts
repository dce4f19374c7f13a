// Kurth, Stefanucci, Almbladh, Rubio and Gross: the infinite system's Crank-Nicolson step, on the device alone.
import { addToRows, range } from '../../linalg/matrix.js';
import { forEachEntry, locate, SparseBuilder, sparseTimes } from '../../linalg/sparse.js';
import { StaticLu } from '../../linalg/static-lu.js';
import { addBlock } from '../../transport/whole-equation.js';
import { cayleyMatrix, openSteps, type Step, type StepSetting } from './open-steps.js';
import type { Propagator } from './propagator.js';
import { type GridNumerics, stepControl } from './time-grid.js';

function cayleyStep({ drive, memories, timeStep, energyZero }: StepSetting): Step {
  const { h, deviceSize } = drive.near;
  const builder = new SparseBuilder().addMatrix(h, 0, 0, 0);
  for (const { rows, instant } of memories) addBlock(builder, rows, instant);
  const boundary = builder.build(h.rows);
  const places: number[] = [];
  forEachEntry(h, (row, col) => places.push(2 * locate(boundary, row, col)));
  const lu = new StaticLu(boundary);
  const leadRows = range(h.rows - deviceSize, deviceSize);
  let factored: Float64Array | undefined;
  let explicit = h;
  return {
    take(states, load) {
      // One factorisation serves all states, and all steps over which the Hamiltonian rests.
      if (!factored?.every((value, at) => value === drive.dh[at])) {
        const implicit = cayleyMatrix(drive, timeStep / 2, energyZero).data;
        const values = boundary.data.slice();
        for (let at = 0; at < places.length; at++) {
          values[places[at]] += implicit[2 * at];
          values[places[at] + 1] += implicit[2 * at + 1];
        }
        lu.factor(values);
        factored = drive.dh.slice();
        explicit = cayleyMatrix(drive, -timeStep / 2, energyZero);
      }
      const next = sparseTimes(explicit, states);
      addToRows(next, leadRows, 0, load);
      return lu.solveInPlace(next);
    },
    dispose: () => lu.dispose(),
  };
}

export const crankNicolson: Propagator<GridNumerics> = {
  ...stepControl,
  defaultTolerance: 1e-4,
  settings: ['timeStep'],
  prepare: (problem, drive, numerics) => openSteps(problem, drive, numerics, cayleyStep),
};
