export type { CellInput } from './cell.js';
export type { Family } from './families.js';
export type { Variant } from './family.js';
export type { KSampling } from './kpoints.js';
export type { MatrixEntry, MatrixInput } from './matrix-input.js';
export type { DeviceInput, LeadInput, SystemInput } from './system.js';
