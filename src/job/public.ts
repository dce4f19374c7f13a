export { type JobDocument, type JobOptions, runJob } from './api.js';
