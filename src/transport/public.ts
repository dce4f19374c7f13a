export {
  type PreparedTransport,
  prepareTransport,
  scanTransmission,
  type TransmissionOptions,
  type TransportOptions,
  transmission,
} from './api.js';
export type { DensityOptions, DensityResult } from './density-matrix.js';
export { current, densityMatrix, leadBands } from './integral-api.js';
export type { CurrentOptions, CurrentResult, FailedFilling } from './landauer.js';
export type { LeadBand, LeadBandsOptions } from './lead-bands.js';
export { systemMatrices } from './matrices.js';
export type { FailedEnergy, TransmissionResult } from './tally.js';
