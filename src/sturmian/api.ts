// The entry points. The rest loads with the first call, to keep imports fast.
import { withBackend } from '../linalg/backend.js';
import { requireFields } from '../options.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import type { SturmianResult } from './curve.js';
import type { IntegralsRequest, SturmianIntegrals } from './integrals.js';
import type { StatesRequest } from './read-molecule.js';

export interface SturmianStatesOptions extends StatesRequest, ScanOptions {}
export interface SturmianIntegralsOptions extends IntegralsRequest, ScanOptions {}

const SHARED_FIELDS = ['scheme', 'tolerance', 'units', ...SCAN_FIELDS];
const STATES_FIELDS = [
  'system',
  'distances',
  'roots',
  'multiplicity',
  'symmetry',
  'spinProjection',
  'configurations',
  'form',
];

/** The lowest states of an atom or molecule with few electrons: one result for each distance. */
export async function sturmianStates(options: SturmianStatesOptions): Promise<SturmianResult[]> {
  requireFields(options, [...STATES_FIELDS, ...SHARED_FIELDS], 'options');
  const { planStates } = await import('./curve.js');
  return collect(withBackend(options.backend, () => planStates(options)).results(options));
}

/** One- and two-electron integrals over Coulomb Sturmians that share an exponent. */
export async function sturmianIntegrals(options: SturmianIntegralsOptions): Promise<SturmianIntegrals> {
  requireFields(options, ['orbitals', 'exponent', 'atoms', 'quartets', ...SHARED_FIELDS], 'options');
  const { computeIntegrals, readIntegrals } = await import('./integrals.js');
  return computeIntegrals(
    withBackend(options.backend, () => readIntegrals(options)),
    options,
  );
}
