// Vectors and frames in three dimensions.

export type Vector = readonly [number, number, number];
/** Three orthonormal axes. */
export type Frame = readonly [Vector, Vector, Vector];

export const AXES: Frame = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vector): number => Math.hypot(...a);
export const times = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const plus = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const distance = (a: Vector, b: Vector): number => length(minus(a, b));
export const unit = (a: Vector): Vector => [a[0] / length(a), a[1] / length(a), a[2] / length(a)];
export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The frame with its z axis along `direction`, and its x axis towards `hint`. */
export function frameAlong(direction: Vector, hint?: Vector): Frame {
  const z = unit(direction);
  const y = unit(cross(z, hint ?? AXES[Math.abs(z[0]) < 0.8 ? 0 : 1]));
  return [cross(y, z), y, z];
}

export const intoFrame = ([x, y, z]: Frame, a: Vector): Vector => [dot(x, a), dot(y, a), dot(z, a)];
export const outOfFrame = ([x, y, z]: Frame, a: Vector): Vector =>
  plus(plus(times(x, a[0]), times(y, a[1])), times(z, a[2]));
