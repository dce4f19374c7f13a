// greenwave run
import { GreenwaveError } from '../errors.js';
import { OutputFile } from '../io/output-file.js';
import { JobRun } from '../job/run.js';
import { openShard, type Share } from '../job/shard.js';
import type { BackendName } from '../linalg/backend.js';
import { type Format, json } from './formats.js';
import { catchInterrupt } from './interrupt.js';
import { say, warn } from './messages.js';
import { requireDistinct } from './paths.js';
import { profileTable } from './profile-table.js';
import { progressBar } from './progress.js';
import { type OutputFlags, Report, type Source } from './report.js';

export interface RunFlags extends OutputFlags {
  workers?: number;
  backend?: BackendName;
  checkpoint?: string;
  queue?: string;
  shard?: Share;
  profile?: boolean;
  trace?: string;
}

const silent: Format = () => ({ start: '', row: () => '', end: () => '' });

function checkShardOutput({ json, out }: RunFlags): void {
  if (out === undefined ? json : !/\.(csv|jsonl)$/i.test(out)) return;
  throw new GreenwaveError('BAD_ARGUMENT', 'a shard is a JSON document, for "greenwave merge" to read', {
    place: '--shard',
    remedy: 'Add --out FILE.json; the merge writes the other forms',
  });
}

async function contentOf(
  job: JobRun,
  path: string,
  share: Share | undefined,
): Promise<Omit<Source, 'summary' | 'signal' | 'onEnd'>> {
  if (!share) return { header: job.job.header, plan: job.job.plan, rows: job.rows() };
  return { ...(await openShard(job, share, path)), plan: { columns: [] }, formats: { shown: silent, stored: json } };
}

function writeTrace(file: OutputFile, { profiler }: JobRun): void {
  for (const text of profiler?.trace() ?? []) file.write(text);
  file.commit();
  if (profiler?.dropped) warn(`the trace leaves out the last ${profiler.dropped} calls; --profile counts them all`);
}

/** Returns the exit status. */
export async function run(path: string, flags: RunFlags): Promise<number> {
  const { out, plot, trace, checkpoint, queue, backend, workers, profile } = flags;
  if (flags.shard) checkShardOutput(flags);
  const bar = (flags.json || flags.jsonl) && process.stdout.isTTY ? undefined : await progressBar();
  const stop = new AbortController();
  const { signal } = stop;
  const options = { backend, workers, checkpoint, queue, profile, signal, onProgress: bar?.update, onWarning: warn };
  const job = await JobRun.open(path, options, trace !== undefined);
  const inputs = [...job.job.content.files].map((file): [string, string] => [file, 'an input of the job']);
  requireDistinct({ checkpoint, out, plot, trace }, [[path, 'the job'], ...inputs]);
  const content = await contentOf(job, path, flags.shard);

  // Until here there is nothing to save, and Ctrl-C ends even a long read at once.
  const interrupt = catchInterrupt(stop);
  let traceFile: OutputFile | undefined;
  let status: number;
  try {
    if (trace !== undefined) traceFile = new OutputFile(trace);
    status = await new Report(
      { ...content, signal, summary: () => job.summary(), onEnd: () => bar?.stop() },
      flags,
    ).write();
    const { resumed, profile: report } = job.summary();
    if (resumed && !flags.json) say(`${resumed} points were resumed, not computed again.`);
    if (report && !flags.json) say(profileTable(report));
    if (traceFile) writeTrace(traceFile, job);
  } finally {
    traceFile?.discard();
    interrupt.finish();
  }
  return interrupt.status ?? status;
}
