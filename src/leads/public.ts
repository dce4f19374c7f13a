export {
  type ComplexBand,
  type ComplexRows,
  complexBands,
  type LeadGreen,
  type LeadGreenOptions,
  type LeadOptions,
  leadGreenFunction,
  type ModeList,
  type SelfEnergy,
  type SelfEnergyOptions,
  selfEnergy,
} from './api.js';
