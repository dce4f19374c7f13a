import { GreenwaveError } from '../errors.js';
import { requireFields, requireInteger, requireNumber } from '../options.js';

/** The points of a scan. An array will do; a long scan makes them on demand. */
export interface Points<Point> {
  readonly length: number;
  at(index: number): Point | undefined;
}

/** A list of values, or `count` equal steps with both ends included. */
export type Axis = ArrayLike<number> | { from: number; to: number; count: number };

export function axisPoints(axis: Axis, place: string): Points<number> {
  if (Array.isArray(axis) || ArrayBuffer.isView(axis)) {
    return Array.from(axis as ArrayLike<number>, (value, index) => requireNumber(value, `${place}[${index}]`));
  }
  requireFields(axis, ['from', 'to', 'count'], place);
  const steps = axis as Exclude<Axis, ArrayLike<number>>;
  const from = requireNumber(steps.from, `${place}.from`);
  const to = requireNumber(steps.to, `${place}.to`);
  const last = requireInteger(steps.count, `${place}.count`, 1) - 1;
  if (last === 0 && from !== to) {
    throw new GreenwaveError('BAD_ARGUMENT', 'one point cannot include two different ends', {
      place,
      remedy: 'Raise count, or give a list',
    });
  }
  // This form is exact at both ends, and at the middle of a symmetric range.
  const between = (index: number): number => (from * (last - index) + to * index) / last;
  return { length: last + 1, at: (index) => (index === 0 ? from : index === last ? to : between(index)) };
}

/** For an axis that is needed whole. */
export function axisValues(axis: Axis, place: string): number[] {
  const points = axisPoints(axis, place);
  return Array.from({ length: points.length }, (_, n) => points.at(n) as number);
}
