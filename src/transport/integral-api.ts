// The public functions for currents, densities and bands. Their code loads on first use, to keep the import quick.
import { withBackend } from '../linalg/backend.js';
import { toFamily } from '../model/families.js';
import { requireFields } from '../options.js';
import { collect, SCAN_FIELDS } from '../scan/scan.js';
import type { DensityOptions, DensityResult } from './density-matrix.js';
import type { CurrentOptions, CurrentResult, FailedFilling } from './landauer.js';
import type { LeadBand, LeadBandsOptions } from './lead-bands.js';
import { SWEEP_FIELDS } from './sweep.js';

async function requireFillingFields(options: CurrentOptions | DensityOptions): Promise<void> {
  const { RESERVOIR_FIELDS } = await import('./reservoirs.js');
  requireFields(
    options,
    ['system', 'outputs', 'leadMethod', 'solver', ...RESERVOIR_FIELDS, ...SWEEP_FIELDS, ...SCAN_FIELDS],
    'options',
  );
}

/** The steady current for each set of parameters, chemical potential and bias, in that order. */
export async function current(options: CurrentOptions): Promise<(CurrentResult | FailedFilling)[]> {
  await requireFillingFields(options);
  const { planCurrent, scanCurrent } = await import('./landauer.js');
  const plan = withBackend(options.backend, () => planCurrent(toFamily(options.system), options));
  return collect(scanCurrent(plan, options));
}

/** The occupations, in the same order. Bound states count. */
export async function densityMatrix(options: DensityOptions): Promise<(DensityResult | FailedFilling)[]> {
  await requireFillingFields(options);
  const { planDensity, scanDensity } = await import('./density-matrix.js');
  const plan = withBackend(options.backend, () => planDensity(toFamily(options.system), options));
  return collect(scanDensity(plan, options));
}

/** The energies of an infinite lead at each wave number. */
export async function leadBands(options: LeadBandsOptions): Promise<LeadBand[]> {
  requireFields(options, ['system', 'lead', 'waveNumbers', 'variant', ...SCAN_FIELDS], 'options');
  const { planLeadBands } = await import('./lead-bands.js');
  return collect(withBackend(options.backend, () => planLeadBands(toFamily(options.system), options)).results(options));
}
