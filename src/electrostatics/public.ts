export type { EnvironmentDescription } from './fem/description.js';
export { addEnvironment, type GateOptions } from './fem/gates.js';
