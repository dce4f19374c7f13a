export { type JobDocument, type JobOptions, runJob, scanJob } from './api.js';
export {
  type BandsOptions,
  type BandsResult,
  bands,
  type Junction,
  type JunctionOptions,
  type LeadReport,
  readJunction,
} from './file-api.js';
