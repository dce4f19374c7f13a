// SIESTA stores energies in rydberg, and changed its value of that unit by 8 parts in a million in release 5.
import { RYDBERG } from '../../model/units.js';
import type { SiestaMatrices } from './sparse.js';

/** Old releases print levels with one value, but read their input, and so the energies of TBtrans, with another. */
const OLD = { levels: 13.6058, transport: 2.17991e-18 / 1.60219e-19, kelvin: 1.38066e-23 / 2.17991e-18 };
const CURRENT = { levels: RYDBERG, transport: RYDBERG };

/** No file names its release, but the stored temperature is a round number only in the constants that made it. */
export function rydbergOf({ temperature, old }: SiestaMatrices, use: 'levels' | 'transport'): number {
  const isRound = (unit: number): boolean => {
    const hundredths = (100 * temperature) / unit;
    return hundredths >= 1 && Math.abs(hundredths - Math.round(hundredths)) < 1e-12 * hundredths;
  };
  return (old || isRound(OLD.kelvin) || isRound(1e-3 / OLD.transport) ? OLD : CURRENT)[use];
}
