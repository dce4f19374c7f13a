import { requireFields } from '../options.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import type { Header, OpenOptions } from './open.js';
import type { Row } from './task.js';

export interface JobOptions extends OpenOptions, ScanOptions {}

/** What `greenwave run --json` prints. The fields of a result depend on the task. */
export interface JobDocument extends Header {
  results: (Row & Record<string, unknown>)[];
}

/** Runs a job, given as the path of its file or as an object. */
export async function runJob(job: string | object, options: JobOptions = {}): Promise<JobDocument> {
  requireFields(options, [...SCAN_FIELDS, 'folder', 'onWarning'], 'options');
  // The schema and YAML libraries take longer to load than all the rest.
  const { openJob } = await import('./open.js');
  const { header, plan } = await openJob(job, options);
  return {
    ...header,
    results: (await collect(plan.results({ ...options, backend: header.backend }))) as JobDocument['results'],
  };
}
