export {
  type PreparedTransport,
  prepareTransport,
  scanTransmission,
  type TransmissionOptions,
  type TransportOptions,
  transmission,
} from './api.js';
export type { FailedEnergy, TransmissionResult } from './tally.js';
