// About the inverse of Sternheimer's equations without their coupling.
//
// Far above the frequency, H - ε is close to the kinetic energy. Among the transitions that is useless, and the solver
// would take thousands of iterations. Rough empty bands up to the frequency then steer it. No result depends on them.
import { addCombination, columnCount, overlaps } from '../../dft/planewave/basis.js';
import type { KohnSham, Screening } from '../../dft/planewave/model.js';
import { type Complex, minus, over, times } from '../../linalg/complex.js';
import { splitVector, timesEach } from '../../numerics/vectors.js';
import type { Channel } from './channel.js';
import { lowestBands } from './lowest-bands.js';

/** In hartree: how far the rough bands reach beyond the frequency, and the error of their levels. */
const MARGIN = 0.2;
const ROUGH = 1e-4;
/** Beyond twice the filled ones. */
const MOST_BANDS = 80;

/** Applies to the blocks of q and p, for the real and then the imaginary part, and writes into `results`. */
export type Steering = (z: Complex, residuals: Float64Array[], results: Float64Array[]) => void;

export function steeringOf(model: KohnSham, screening: Screening, channel: Channel, highest: number): Steering {
  const { basis, levels, filled, preconditioner } = channel;
  const top = levels[levels.length - 1] + highest + MARGIN;
  const given = columnCount(basis, filled);
  const most = Math.min(2 * given + MOST_BANDS, basis.kinetic.length >> 2);
  // Free electrons above the mean potential tell about how many there are.
  const floor = screening.values.reduce((sum, value) => sum + value) / screening.values.length;
  const free = basis.kinetic.filter((energy) => energy < top - floor).length * (basis.real ? 2 : 1);
  const solved = (count: number, known: Float64Array): ReturnType<typeof lowestBands> => {
    const bands = lowestBands(model, screening, basis, new Float64Array(count).fill(ROUGH), known);
    return bands.values[count - 1] > top || count >= most
      ? bands
      : solved(Math.min(most, Math.ceil(1.3 * count)), bands.psi);
  };
  const { values, psi } = solved(Math.max(given + 1, Math.min(most, free + 2)), filled);
  const dual = model.nonlocal.ultrasoft ? model.nonlocal.overlapped(basis, psi) : psi;
  const energies = Array.from(levels).flatMap((_, n) => Array.from(values, (level, m) => channel.energy(n, m, level)));
  return (z, residuals, results) => {
    const along = residuals.map((residual) => overlaps(basis, psi, residual));
    const mixed = splitVector(new Float64Array(4 * along[0].length), 4);
    for (const [pair, energy] of energies.entries()) {
      // The inverse of [[Δ, -z], [-z, Δ]].
      const determinant = minus([energy ** 2, 0], times(z, z));
      const [own, other] = [over([energy, 0], determinant), over(z, determinant)];
      for (let at = 2 * pair; at < 2 * pair + 2; at++) {
        for (let kind = 0; kind < 2; kind++) {
          const [a, b, c, d] = [along[kind][at], along[2 + kind][at], along[1 - kind][at], along[3 - kind][at]];
          mixed[kind][at] = own[0] * a - own[1] * b + other[0] * c - other[1] * d;
          mixed[2 + kind][at] = own[0] * b + own[1] * a + other[0] * d + other[1] * c;
        }
      }
    }
    for (const [part, result] of results.entries()) {
      result.set(timesEach(preconditioner, addCombination(basis, residuals[part].slice(), -1, dual, along[part])));
      const back = overlaps(basis, dual, result);
      addCombination(
        basis,
        result,
        1,
        psi,
        mixed[part].map((value, at) => value - back[at]),
      );
    }
  };
}
