// Meshes and jobs for the finite elements.
import { runJob } from 'greenwave';
import { distanceTo } from '#dist/electrostatics/fem/box.js';
import { readEnvironment } from '#dist/electrostatics/fem/environment.js';
import { Octree } from '#dist/electrostatics/fem/octree.js';
import { frameOf } from '#dist/electrostatics/fem/starting-mesh.js';

export const cube = (side) => [0, 1, 2].map(() => [-side / 2, side / 2]);

export const inBohr = (description) => readEnvironment({ unit: 'bohr', ...description }, 'environment');

/** Cells no larger than `share` times their distance from a point, or times `core`. */
export function gradedTree(environment, point, share, core) {
  const tree = new Octree(frameOf(environment));
  tree.refineWhile((cell) => tree.sizeOf(cell) > share * Math.max(core, distanceTo(cell.box, point)));
  return tree;
}

/** The results of a job. A failed one is thrown. */
export async function resultsOf(job, options = {}) {
  const { results } = await runJob(job, { workers: 0, ...options });
  for (const { error } of results) if (error) throw Object.assign(new Error(error.message), error);
  return results;
}

export const electrostatics = (environment, job = {}, options = {}) =>
  resultsOf({ task: 'electrostatics', environment, ...job }, options);
