// How far the populations of one k-point and spin are from those of the ground state. Occupations go from 0 to 1.
import { sumOf } from '../../numerics/vectors.js';

/** In hartree. Closer levels count as one, since how they share their electrons is the diagonaliser's choice. */
const DEGENERATE = 1e-4;

/** The same electrons in the lowest levels. */
export function lowestFilling(occupations: Float64Array): Float64Array {
  const electrons = sumOf(occupations, (f) => f);
  return occupations.map((_, n) => Math.max(0, Math.min(1, electrons - n)));
}

/** What the levels hold beyond `ground`, summed over those that have gained. The ascending `levels` tell which are one. */
export function gainOver(ground: Float64Array, levels: Float64Array, populations: Float64Array): number {
  const gains: number[] = [];
  let lowest = Number.NEGATIVE_INFINITY;
  for (const [n, population] of populations.entries()) {
    if (levels[n] - lowest > DEGENERATE) {
      lowest = levels[n];
      gains.push(0);
    }
    gains[gains.length - 1] += population - (ground[n] ?? 0);
  }
  return sumOf(gains, (gain) => Math.max(0, gain));
}
