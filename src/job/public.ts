export { type JobDocument, type JobOptions, runJob, scanJob } from './api.js';
