export {
  type PreparedTransport,
  prepareTransport,
  scanTransmission,
  type TransmissionOptions,
  type TransportOptions,
  transmission,
} from './api.js';
export { type DensityOptions, type DensityResult, densityMatrix } from './density-matrix.js';
export { type CurrentOptions, type CurrentResult, current, type FailedFilling } from './landauer.js';
export { type LeadBand, type LeadBandsOptions, leadBands } from './lead-bands.js';
export { systemMatrices } from './matrices.js';
export type { FailedEnergy, TransmissionResult } from './tally.js';
