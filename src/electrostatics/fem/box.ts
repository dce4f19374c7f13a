// Boxes along the axes.
import { AXES, type Vector3 } from '../../model/structure.js';

/** The least and the largest x, then y, then z. Wall number n is the plane at entry n. */
export type Box = readonly number[];

export const sideOf = (box: Box, axis: number): number => box[2 * axis + 1] - box[2 * axis];

/** Faces, edges and corners count. */
export function touch(a: Box, b: Box): boolean {
  return a[0] <= b[1] && b[0] <= a[1] && a[2] <= b[3] && b[2] <= a[3] && a[4] <= b[5] && b[4] <= a[5];
}

export function holds(box: Box, x: number, y: number, z: number): boolean {
  return x >= box[0] && x <= box[1] && y >= box[2] && y <= box[3] && z >= box[4] && z <= box[5];
}

export function distanceTo(box: Box, point: Vector3): number {
  let square = 0;
  for (const axis of AXES) square += Math.max(0, box[2 * axis] - point[axis], point[axis] - box[2 * axis + 1]) ** 2;
  return Math.sqrt(square);
}
