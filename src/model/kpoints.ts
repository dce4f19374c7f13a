// Sets of k-points with weights, in fractions of the reciprocal vectors.
import { GreenwaveError } from '../errors.js';
import { describeValue, requireFields, requireInteger, requireNumber } from '../options.js';
import { AXES, type Vector3, vector } from './structure.js';

export interface KMesh {
  /** Points along each reciprocal vector. */
  mesh: readonly number[];
  /** In steps of the mesh. Default: none, so that the mesh holds Γ. */
  shift?: readonly number[];
  /** False computes both k and -k even where they give the same. */
  timeReversal?: boolean;
}

/** A list with equal weights, a list with weights of its own, or a mesh. */
export type KSampling =
  readonly (readonly number[])[] | { points: readonly (readonly number[])[]; weights: readonly number[] } | KMesh;

export interface WeightedK {
  k: Vector3;
  /** The weights of a set add up to 1. */
  weight: number;
}

export const MAX_KPOINTS = 10_000_000;

export function toVector(value: unknown, place: string, check = requireNumber): Vector3 {
  if (Array.isArray(value) && value.length === 3) return vector((i) => check(value[i], `${place}[${i}]`));
  const found = Array.isArray(value) ? `${value.length}` : describeValue(value);
  throw new GreenwaveError('BAD_ARGUMENT', `expected a list of three numbers, not ${found}`, { place });
}

function toCounts(value: unknown, place: string): Vector3 {
  return toVector(value, place, (count, where) => requireInteger(count, where, 1));
}

function listed(points: unknown, weights: unknown, place: string): WeightedK[] {
  if (!Array.isArray(points) || points.length === 0)
    throw new GreenwaveError('BAD_ARGUMENT', 'expected a list of one or more k-points', { place });
  if (!Array.isArray(weights) || weights.length !== points.length)
    throw new GreenwaveError('SIZE_MISMATCH', `${points.length} k-points need as many weights`, { place });
  const total = weights.reduce((sum, weight, i) => sum + requireNumber(weight, `${place}.weights[${i}]`, 0), 0);
  if (total === 0) throw new GreenwaveError('BAD_ARGUMENT', 'all weights are zero', { place });
  return points.map((k, i) => ({ k: toVector(k, `${place}[${i}]`), weight: weights[i] / total }));
}

function meshed(input: KMesh, even: boolean, place: string): WeightedK[] {
  requireFields(input, ['mesh', 'shift', 'timeReversal'], place);
  const counts = toCounts(input.mesh, `${place}.mesh`);
  const shift = toVector(input.shift ?? [0, 0, 0], `${place}.shift`);
  const total = counts[0] * counts[1] * counts[2];
  if (total > MAX_KPOINTS) {
    throw new GreenwaveError('BAD_ARGUMENT', `${total} k-points exceed the limit of ${MAX_KPOINTS}`, {
      place: `${place}.mesh`,
      remedy: 'Use a coarser mesh',
    });
  }
  // Only a mesh that is shifted by half steps holds -k with every k.
  const halved = even && input.timeReversal !== false && shift.every((step) => Number.isInteger(2 * step));
  const strides = [counts[1] * counts[2], counts[2], 1];
  const points: WeightedK[] = [];
  for (let index = 0; index < total; index++) {
    const steps = vector((i) => Math.floor(index / strides[i]) % counts[i]);
    const opposite = (i: number): number => (((-steps[i] - 2 * shift[i]) % counts[i]) + counts[i]) % counts[i];
    const partner = halved ? AXES.reduce<number>((sum, i) => sum + strides[i] * opposite(i), 0) : index;
    if (partner < index) continue;
    const k = vector((i) => {
      const step = steps[i] + shift[i];
      return (step - counts[i] * Math.ceil(step / counts[i] - 0.5)) / counts[i];
    });
    points.push({ k, weight: (partner === index ? 1 : 2) / total });
  }
  return points;
}

/** `even` says that k and -k give the same, so that a mesh needs only one of them. */
export function sampleK(input: KSampling, even: boolean, place: string): WeightedK[] {
  if (Array.isArray(input)) return listed(input, new Array(input.length).fill(1), place);
  if (!Object.hasOwn(Object(input), 'points')) return meshed(input as KMesh, even, place);
  requireFields(input, ['points', 'weights'], place);
  const { points, weights } = input as { points: unknown; weights: unknown };
  return listed(points, weights, place);
}
