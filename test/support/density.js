// Single runs of the density-matrix methods, without the refined runs that estimate their error.
import { withEquation } from '#dist/transient/density/equation.js';
import { transientRequest } from '#dist/transient/problem-input.js';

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
