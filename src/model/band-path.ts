// k-points along straight lines between corners.
import { GreenwaveError } from '../errors.js';
import { MAX_KPOINTS } from './kpoints.js';
import { dualOf, type LatticeVectors, moved, norm, toCartesian, type Vector3 } from './structure.js';

export interface Corner {
  k: Vector3;
  label?: string;
}

export type Segment = readonly [from: Corner, to: Corner];

export interface PathPoint extends Corner {
  /** Along the path, in 1/Å. A jump between segments adds nothing. */
  distance: number;
}

/** Either about `count` points in all, or `firstSteps` on the first segment and the same density on the others. */
export type PathDensity = { count: number } | { firstSteps: number };

/** Without a cell, distances are those between the fractions. */
export function pathPoints(segments: readonly Segment[], density: PathDensity, cell?: LatticeVectors): PathPoint[] {
  const lengths = segments.map(([from, to]) => {
    const step = moved(to.k, from.k, -1);
    return cell ? 2 * Math.PI * norm(toCartesian(step, dualOf(cell))) : norm(step);
  });
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (lengths.includes(0)) throw new GreenwaveError('BAD_ARGUMENT', 'a segment of the path begins where it ends');
  const perLength = 'count' in density ? (density.count - 1) / total : density.firstSteps / lengths[0];
  if (!(perLength * total <= MAX_KPOINTS))
    throw new GreenwaveError('BAD_ARGUMENT', `the path exceeds the limit of ${MAX_KPOINTS} k-points`);
  const points: PathPoint[] = [];
  let distance = 0;
  segments.forEach(([from, to], index) => {
    const steps = Math.max(1, Math.round(perLength * lengths[index]));
    const span = moved(to.k, from.k, -1);
    const last = points.at(-1);
    if (!last || norm(moved(last.k, from.k, -1)) > 0) points.push({ ...from, distance });
    for (let step = 1; step < steps; step++)
      points.push({ k: moved(from.k, span, step / steps), distance: distance + (lengths[index] * step) / steps });
    distance += lengths[index];
    points.push({ ...to, distance });
  });
  return points;
}
