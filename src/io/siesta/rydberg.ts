// SIESTA stores energies in rydberg, and changed its value of that unit by 8 parts in a million in release 5.
import { BOLTZMANN, RYDBERG } from '../../model/units.js';
import type { SiestaMatrices } from './sparse.js';

export const OLD_RYDBERG = 13.6058;

/** What one meV and one kelvin of the input became, in rydberg. */
const RELEASES = [
  { rydberg: RYDBERG, units: [1e-3 / RYDBERG, BOLTZMANN / RYDBERG] },
  { rydberg: OLD_RYDBERG, units: [1.60219e-22 / 2.17991e-18, 1.38066e-23 / 2.17991e-18] },
];

/** No file names its release, but the stored temperature is a round number only in the constants that made it. */
export function rydbergOf({ temperature, old }: SiestaMatrices): number {
  if (old) return OLD_RYDBERG;
  const isRound = (value: number): boolean => value >= 1 && Math.abs(value - Math.round(value)) < 1e-10 * value;
  return RELEASES.find(({ units }) => units.some((unit) => isRound((100 * temperature) / unit)))?.rydberg ?? RYDBERG;
}
