// Atomic charges that reproduce an electrostatic potential: O. Coulaud et al., INRIA report 8221 (2013), section 2.2.
import { GreenwaveError } from '../errors.js';
import { adjointTimes } from '../linalg/dense.js';
import { svd } from '../linalg/eigen.js';
import { entry, range, tabulate } from '../linalg/matrix.js';
import type { Vector3 } from '../model/structure.js';
import { sumOf } from '../numerics/vectors.js';

export interface ChargeFit {
  charges: number[];
  /** How many combinations of charges the potential fixes, their sum included. */
  rank: number;
  /** Of the potential that the charges miss. */
  rms: number;
}

/** Relative to the largest singular value. */
const NEGLIGIBLE = 1e-9;

const distance = (points: Float64Array, p: number, [x, y, z]: Vector3): number =>
  Math.sqrt((points[3 * p] - x) ** 2 + (points[3 * p + 1] - y) ** 2 + (points[3 * p + 2] - z) ** 2);

/** The indices of the points whose nearest nucleus is between `from` and `to` away. */
export function shellOf(points: Float64Array, nuclei: Vector3[], from: number, to: number): number[] {
  const shell: number[] = [];
  for (let p = 0; p < points.length / 3; p++) {
    let least = Number.POSITIVE_INFINITY;
    for (let a = 0; a < nuclei.length && least >= from; a++) least = Math.min(least, distance(points, p, nuclei[a]));
    if (least >= from && least <= to) shell.push(p);
  }
  return shell;
}

/** Least squares with a fixed sum. The rectangular matrix is factored, since its square would lose half the digits. */
export function fitCharges(points: Float64Array, potential: Float64Array, nuclei: Vector3[], total: number): ChargeFit {
  const count = nuclei.length;
  if (potential.length < count) {
    throw new GreenwaveError('BAD_ARGUMENT', `${potential.length} points cannot fix ${count} charges`, {
      remedy: 'Sample a thicker shell',
    });
  }
  const missed = (charges: number[], p: number): number =>
    potential[p] - sumOf(nuclei, (nucleus, a) => charges[a] / distance(points, p, nucleus));
  const charges = nuclei.map(() => total / count);
  const means = potential.map((_, p) => sumOf(nuclei, (nucleus) => 1 / distance(points, p, nucleus)) / count);
  // With the mean of its columns taken out, the matrix acts only on changes of the charges that keep their sum.
  const { u, values, v } = svd(
    tabulate(potential.length, count, (p, a) => 1 / distance(points, p, nuclei[a]) - means[p]),
  );
  const parts = adjointTimes(
    u,
    tabulate(potential.length, 1, (p) => missed(charges, p)),
  );
  const kept = range(count - 1).filter((n) => values[n] > NEGLIGIBLE * values[0]);
  for (const n of kept) {
    const [re, im] = entry(parts, n, 0);
    for (const a of range(count)) charges[a] += (entry(v, a, n)[0] * re - entry(v, a, n)[1] * im) / values[n];
  }
  const rms = Math.sqrt(sumOf(potential, (_, p) => missed(charges, p) ** 2) / potential.length);
  return { charges, rank: kept.length + 1, rms };
}
