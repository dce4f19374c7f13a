export { type BackendInfo, type BackendName, backendInfo } from './backend.js';
export type { Complex } from './complex.js';
