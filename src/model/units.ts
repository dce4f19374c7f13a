// Physical constants (CODATA 2018), in eV, Å, seconds and amperes.

export const BOHR = 0.529177210903;
export const RYDBERG = 13.605693122994;
export const HARTREE = 2 * RYDBERG;
/** Coulombs. */
export const ELEMENTARY_CHARGE = 1.602176634e-19;
/** eV s */
export const PLANCK = 6.62607015e-34 / ELEMENTARY_CHARGE;
/** eV / K */
export const BOLTZMANN = 1.380649e-23 / ELEMENTARY_CHARGE;
/** e²/h in siemens: the conductance of one channel of one spin, and so the amperes that it carries for each eV. */
export const CONDUCTANCE_QUANTUM = ELEMENTARY_CHARGE / PLANCK;
/** The atomic unit of time, in fs. */
export const TIME_UNIT = (1e15 * PLANCK) / (2 * Math.PI * HARTREE);
/** The atomic mass unit, in electron masses. */
export const DALTON = 1822.888486209;
