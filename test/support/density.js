// Single runs of the density-matrix methods, without the refined runs that estimate their error.

import { buildModel } from 'greenwave';
import { withEquation } from '#dist/transient/density/equation.js';
import { transientRequest } from '#dist/transient/problem-input.js';
import { bond } from './systems.js';
import { column } from './transients.js';
import { difference } from './validation.js';

export const problemOf = (job) => transientRequest(job).problem;

/** The numbers of all probes at all times, the steady ones on demand, and the last state. */
export function runModel(modelOf, job, stepTolerance = 1e-9) {
  const problem = problemOf(job);
  const { terms, steady } = modelOf(problem, 0);
  return withEquation(terms, (equation) => ({
    terms,
    values: equation.march(problem, stepTolerance),
    last: equation.state(terms.k.rows),
    steady: () => steady(problem.times.at(-1)),
  }));
}

/** Two columns of a square lattice that repeats after `cells` rows. The first column is a barrier. */
export function sheet(cells) {
  return buildModel({
    lattice: 'square',
    shape: { cells: [2, cells] },
    periodic: [[0, cells]],
    onsite: '0.6 * (abs(x) < 0.5)',
    hoppings: -1,
    leads: [{ direction: '-x' }, { direction: '+x' }],
  });
}

/** A level with pairing between a normal lead and one with the pairing `gap`, under a step and an AC bias. */
export function pairedJob(gap) {
  const hopping = [
    [0, 0, -1],
    [1, 1, 1],
  ];
  const lead = (pairing) => ({
    size: 2,
    h0: [[0, 0, 0.3], [1, 1, -0.3], ...bond(0, 1, pairing)],
    h1: hopping,
    coupling: hopping,
  });
  return {
    system: {
      device: { size: 2, h: [[0, 0, 0.5], [1, 1, -0.5], ...bond(0, 1, 0.4, 0.3)] },
      leads: [lead(0), lead(gap)],
    },
    holes: { device: [1], leads: [[1], [1]] },
    kT: 0.3,
    drive: [
      { lead: 0, potential: 0.4 },
      { lead: 1, potential: '-0.5 * sin(t)' },
      { orbitals: 'all', potential: 0.2 },
    ],
    observe: { left: { leadCurrent: 0 }, right: { leadCurrent: 1 }, n: { density: 'all' } },
  };
}

/** For each name, the largest error against `exact`, in units of the estimate. */
export const errorsOverEstimates = (rows, exact) =>
  Object.keys(rows[0].errorEstimate).map(
    (name) => difference(column(rows, name), column(exact, name)) / rows[0].errorEstimate[name],
  );

/** A uniform chain of `sites` sites between two leads of the same kind. */
export function uniformChain(sites, level, hopping) {
  const lead = (row) => ({ size: 1, h0: [[0, 0, level]], h1: [[0, 0, hopping]], coupling: [[row, 0, hopping]] });
  const h = Array.from({ length: sites }, (_, i) => i).flatMap((i) => [
    [i, i, level],
    ...(i > 0
      ? [
          [i, i - 1, hopping],
          [i - 1, i, hopping],
        ]
      : []),
  ]);
  return { device: { size: sites, h }, leads: [lead(0), lead(sites - 1)] };
}
