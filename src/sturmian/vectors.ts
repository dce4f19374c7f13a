// Directions and frames in three dimensions.
import {
  cross,
  dot,
  type LatticeVectors,
  moved,
  norm,
  toCartesian,
  UNIT_VECTORS,
  type Vector3,
} from '../model/structure.js';

/** Three orthonormal axes. */
export type Frame = LatticeVectors;

export const plus = (a: Vector3, b: Vector3): Vector3 => moved(a, b);
export const minus = (a: Vector3, b: Vector3): Vector3 => moved(a, b, -1);
export const distance = (a: Vector3, b: Vector3): number => norm(minus(a, b));

export function unit(a: Vector3): Vector3 {
  const length = norm(a);
  return [a[0] / length, a[1] / length, a[2] / length];
}

/** The frame with its z axis along `direction`, and its x axis towards `hint`. */
export function frameAlong(direction: Vector3, hint?: Vector3): Frame {
  const z = unit(direction);
  const y = unit(cross(z, hint ?? UNIT_VECTORS[Math.abs(z[0]) < 0.8 ? 0 : 1]));
  return [cross(y, z), y, z];
}

export const intoFrame = ([x, y, z]: Frame, a: Vector3): Vector3 => [dot(x, a), dot(y, a), dot(z, a)];
export const outOfFrame = (frame: Frame, a: Vector3): Vector3 => toCartesian(a, frame);
