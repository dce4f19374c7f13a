// The fields of a transient that only the density-matrix methods take: as users write them, and checked.
import type { Complex } from '../../linalg/complex.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { MatrixInput } from '../../model/matrix-input.js';
import type { Restart } from './stored-state.js';

export const STARTS = ['equilibrium', 'self-consistent', 'separate', 'steady'] as const;

/** The end of a run, as plain JSON, from which another can go on. */
export interface TransientState {
  format: number;
  time: number;
  /** Tells whether a job has the same system. */
  fingerprint: number[];
  /** Private to the format. */
  runs: unknown[];
}

interface Reservoir {
  chemicalPotential?: number;
  kT?: number;
  rate?: number;
}

interface Common {
  /** For each lead. */
  lorentzians?: number;
  fermiPoles?: number;
  /** Only states within this of the Fermi level are followed. */
  energyWindow?: number;
  /** Default: `equilibrium`. */
  start?: (typeof STARTS)[number];
  /** What is added to the device's Hamiltonian, from its density matrix as rows of [re, im]. */
  meanField?: (density: Complex[][], time: number) => MatrixInput;
  /** Each orbital of a pair [up, down] gains the potential U times the occupation of the other. */
  hubbard?: readonly { pairs: readonly (readonly [number, number])[]; U: number }[];
  /** The rate at which the device's density matrix relaxes to its equilibrium. Users give it in 1 / time. */
  damping?: number;
  /** It names what a plot shows: `true` is Γ. */
  showFit?: boolean | 'transmission';
  keepState?: boolean;
  /** The driven cells of each lead. */
  leadCells?: number;
  /** At which they relax. Users give it in 1 / time. */
  rate?: number;
  steadyState?: boolean;
  contactCells?: number;
  krylovOrder?: number;
  /** The complex energy of the test basis, below the real axis. */
  shift?: Complex;
}

export interface DensityInput extends Common {
  /** Orbital i gains the potential Σ chargeResponse[i][j] (n_j - n_j(0)). */
  chargeResponse?: MatrixInput;
  /** Each adds to the Hamiltonian `h` times the charge that its `orbitals` have gained. */
  chargeDerivatives?: readonly { orbitals: readonly number[]; h: MatrixInput }[];
  /** ρ at t = 0: of the device, or of the device followed by each finite lead. */
  initialDensity?: { size?: number; rho: MatrixInput };
  showStates?: boolean;
  /** One for each lead. `h` replaces it by a finite one of `size` orbitals, which begin with those of the first cell. */
  reservoirs?: readonly (Reservoir & { size?: number; h?: MatrixInput })[];
  restart?: TransientState;
}

export interface DensitySettings extends Common {
  chargeResponse?: SparseMatrix;
  chargeDerivatives?: { orbitals: number[]; h: SparseMatrix }[];
  initialDensity?: SparseMatrix;
  /** At these times. */
  showStates?: number[];
  reservoirs?: (Reservoir & { h?: SparseMatrix })[];
  restart?: Restart;
}

export const AUXILIARY_MODE_FIELDS = [
  'lorentzians',
  'fermiPoles',
  'energyWindow',
  'start',
  'hubbard',
  'chargeResponse',
  'chargeDerivatives',
  'damping',
  'meanField',
  'showFit',
  'keepState',
  'restart',
] as const;

export const DENSITY_FIELDS = [
  ...AUXILIARY_MODE_FIELDS,
  'leadCells',
  'rate',
  'reservoirs',
  'initialDensity',
  'showStates',
  'steadyState',
  'contactCells',
  'krylovOrder',
  'shift',
] as const satisfies (keyof DensityInput)[];
