// greenwave merge
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { JobRun } from '../job/run.js';
import { ShardSet } from '../job/shard-set.js';
import { backendInfo } from '../linalg/backend.js';
import { catchInterrupt } from './interrupt.js';
import { warn } from './messages.js';
import { requireDistinct } from './paths.js';
import { type OutputFlags, Report } from './report.js';

export interface MergeFlags extends OutputFlags {
  job?: string;
}

const NAME_THE_JOB = 'Name the job that the shards ran with --job FILE';

/** The job says how points become rows. It is looked for where it ran, and then beside the shards. */
function findJob(recorded: string, shard: string): string {
  const found = [recorded, join(dirname(shard), basename(recorded))].find((path) => existsSync(path));
  if (found) return found;
  throw new GreenwaveError('FILE_ACCESS', 'the job file is no longer there', { place: recorded, remedy: NAME_THE_JOB });
}

async function write(shards: ShardSet, paths: string[], flags: MergeFlags): Promise<number> {
  const { backend, shard } = shards.header;
  const path = flags.job ?? findJob(shard.jobFile, paths[0]);
  const stop = new AbortController();
  const { signal } = stop;
  // The same back end, where it is here, prepares the very same points.
  const usable = backendInfo().available.includes(backend) ? backend : undefined;
  const run = await JobRun.open(path, { backend: usable, signal, onWarning: warn });
  if ((await run.fingerprint()) !== shard.job) {
    const reason = 'this job, or one of its input files, is not what the shards ran';
    throw new GreenwaveError('FOREIGN_FILE', reason, { place: path, remedy: NAME_THE_JOB });
  }
  const { header, plan, content } = run.job;
  const read = [path, ...content.files, ...paths].map((file): [string, string] => [file, 'an input of the merge']);
  requireDistinct({ out: flags.out, plot: flags.plot }, read);
  const interrupt = catchInterrupt(stop);
  try {
    const source = { header: { ...header, backend }, plan, rows: run.rows(shards), signal };
    const status = await new Report({ ...source, summary: () => ({}), onEnd: () => {} }, flags).write();
    return interrupt.status ?? status;
  } finally {
    interrupt.finish();
  }
}

/** Returns the exit status. */
export async function merge(paths: string[], flags: MergeFlags): Promise<number> {
  const shards = await ShardSet.open(paths, warn);
  try {
    return await write(shards, paths, flags);
  } finally {
    await shards.close();
  }
}
