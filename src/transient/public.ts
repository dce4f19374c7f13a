export { buildGrid, type GridOptions } from '../model/grid.js';
export { type TransientOptions, transient } from './api.js';
export type { TransientState } from './density/settings.js';
export type { DriveInput, ObservableInput, PacketInput, SignalInput } from './input.js';
export type { TransientResult } from './results.js';
