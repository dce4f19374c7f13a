// Without spin-orbit coupling a collinear magnetisation stays collinear, and nothing holds its direction. The errors of
// the first, loose bands would turn it for good, so the loop keeps it on its axis.
import { AXES, norm, scaled, type Vector3, vector } from '../../model/structure.js';
import { addScaled, innerProduct, sumOf } from '../../numerics/vectors.js';
import type { Field } from '../planewave/grid.js';

/** The share of the square of a magnetisation that rounding may leave off its axis. */
const ROUNDING = 1e-12;

/** Undefined where the three components vanish, or point along no single axis. */
export function commonAxis(moments: Field[]): Vector3 | undefined {
  const products = moments.map((a) => vector((axis) => innerProduct(a, moments[axis])));
  const longest = products.reduce((a, b) => (norm(a) > norm(b) ? a : b));
  const total = sumOf(AXES, (axis) => products[axis][axis]);
  const collinear = Math.hypot(...products.flat()) > (1 - ROUNDING) * total;
  return collinear ? scaled(longest, 1 / norm(longest)) : undefined;
}

export function alongAxis(moments: Field[], axis: Vector3): Field[] {
  const along = new Float64Array(moments[0].length);
  for (const n of AXES) addScaled(along, axis[n], moments[n]);
  return axis.map((share) => along.map((value) => share * value));
}
