export type { CellInput } from './cell.js';
export type { MatrixEntry, MatrixInput } from './matrix-input.js';
export type { DeviceInput, LeadInput, SystemInput } from './system.js';
