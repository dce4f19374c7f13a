// Evenly spaced nodes.
import { GreenwaveError } from '../errors.js';
import { type LatticeVectors, type Vector3, volumeOf } from '../model/structure.js';
import type { WeightedPoints } from './poisson.js';

/** Node (i, j, k) lies at origin + i steps[0] + j steps[1] + k steps[2], and i runs fastest. */
export interface Mesh {
  origin: Vector3;
  steps: LatticeVectors;
  shape: Vector3;
}

/** A calculation needs some 200 bytes for each. */
const MAX_NODES = 60_000_000;

export function nodesOf({ origin, steps: [a, b, c], shape }: Mesh): WeightedPoints {
  const count = shape[0] * shape[1] * shape[2];
  if (count > MAX_NODES) {
    throw new GreenwaveError('BAD_ARGUMENT', `a mesh of ${shape.join(' x ')} exceeds the limit of ${MAX_NODES} nodes`, {
      remedy: 'Use a wider spacing or less vacuum',
    });
  }
  const points = new Float64Array(3 * count);
  for (let k = 0, at = 0; k < shape[2]; k++)
    for (let j = 0; j < shape[1]; j++)
      for (let i = 0; i < shape[0]; i++)
        for (let axis = 0; axis < 3; axis++) points[at++] = origin[axis] + i * a[axis] + j * b[axis] + k * c[axis];
  return { points, weights: new Float64Array(count).fill(Math.abs(volumeOf([a, b, c]))) };
}
