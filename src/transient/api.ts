import { withBackend } from '../linalg/backend.js';
import { requireFields } from '../options.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import { type ObservableInput, TRANSIENT_FIELDS, type TransientInput } from './input.js';
import type { TransientResult } from './results.js';

export interface TransientOptions<Name extends string = string> extends TransientInput, ScanOptions {
  observe: Readonly<Record<Name, ObservableInput>>;
}

/** Currents, occupations and Green's functions in time, of a system that is in equilibrium until t = 0. */
export async function transient<Name extends string>(
  options: TransientOptions<Name>,
): Promise<TransientResult<Name>[]> {
  requireFields(options, [...TRANSIENT_FIELDS, ...SCAN_FIELDS], 'options');
  // Loaded on use, to keep the import of the package short.
  const [{ transientRequest }, { transientResults }] = await Promise.all([
    import('./problem-input.js'),
    import('./results.js'),
  ]);
  return collect(
    transientResults(
      withBackend(options.backend, () => transientRequest(options)),
      options,
    ),
  );
}
