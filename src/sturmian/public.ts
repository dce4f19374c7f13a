export { type SturmianIntegralsOptions, type SturmianStatesOptions, sturmianIntegrals, sturmianStates } from './api.js';
export type { SturmianResult, SturmianState } from './curve.js';
export type { SturmianIntegrals } from './integrals.js';
