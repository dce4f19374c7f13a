import { GreenwaveError } from '../errors.js';
import { describeValue, requireFields } from '../options.js';
import { collect, SCAN_FIELDS } from '../scan/scan.js';
import type { Header } from './open.js';
import type { JobOptions, JobRun, Summary } from './run.js';
import type { Row } from './task.js';

export type { JobOptions };

/** The fields of a result depend on the task. */
type Result = Row & Record<string, unknown>;

/** What `greenwave run --json` prints. */
export interface JobDocument extends Header, Summary {
  results: Result[];
}

const JOB_FIELDS = [...SCAN_FIELDS, 'folder', 'onWarning', 'checkpoint', 'queue'];

async function open(job: string | object, options: JobOptions, known: string[]): Promise<JobRun> {
  requireFields(options, known, 'options');
  if (options.checkpoint !== undefined && typeof options.checkpoint !== 'string') {
    const reason = `expected a path, not ${describeValue(options.checkpoint)}`;
    throw new GreenwaveError('BAD_ARGUMENT', reason, { place: 'checkpoint' });
  }
  // The schema and YAML libraries take longer to load than all the rest.
  const { JobRun } = await import('./run.js');
  return JobRun.open(job, options);
}

/** Runs a job, given as the path of its file or as an object. */
export async function runJob(job: string | object, options: JobOptions = {}): Promise<JobDocument> {
  const run = await open(job, options, [...JOB_FIELDS, 'profile']);
  const results = (await collect(run.rows())) as Result[];
  return { ...run.job.header, results, ...run.summary() };
}

/** Yields the results of `runJob` one by one, at the pace of the consumer and in constant memory. */
export async function* scanJob(
  job: string | object,
  options: Omit<JobOptions, 'profile'> = {},
): AsyncGenerator<Result> {
  yield* (await open(job, options, JOB_FIELDS)).rows() as AsyncGenerator<Result>;
}
