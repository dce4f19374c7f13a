export { type EigenOptions, eigen } from './api.js';
export type { EigenResult, FailedEigen } from './solve.js';
