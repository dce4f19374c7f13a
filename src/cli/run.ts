// greenwave run
import { once } from 'node:events';
import { resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { OutputFile } from '../io/output-file.js';
import { openJob } from '../job/open.js';
import type { BackendName } from '../linalg/backend.js';
import { formatOf, json, table } from './formats.js';
import { progressBar } from './progress.js';

export interface RunFlags {
  json?: boolean;
  out?: string;
  workers?: number;
  backend?: BackendName;
}

const FAILURES_SHOWN = 5;

async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** Returns the exit status. */
export async function run(path: string, flags: RunFlags): Promise<number> {
  if (flags.out !== undefined && resolve(flags.out) === resolve(path)) {
    throw new GreenwaveError('BAD_ARGUMENT', 'this would overwrite the job', {
      place: '--out',
      remedy: 'Choose another name',
    });
  }
  const fileFormat = flags.out === undefined ? undefined : formatOf(flags.out);
  const { header, plan } = await openJob(path, {
    backend: flags.backend,
    onWarning: (message) => console.error(`warning: ${message}`),
  });
  const file = flags.out === undefined ? undefined : new OutputFile(flags.out);
  const stored = fileFormat?.(header, plan.columns);
  const shown = (flags.json ? json : table)(header, plan.columns);
  const bar = flags.json && process.stdout.isTTY ? undefined : await progressBar();
  const failures: string[] = [];
  let [rows, failed] = [0, 0];
  try {
    let pending = shown.start;
    if (stored) file?.write(stored.start);
    for await (const row of plan.results({
      backend: header.backend,
      workers: flags.workers,
      onProgress: bar?.update,
    })) {
      rows++;
      if (row.error && ++failed <= FAILURES_SHOWN) failures.push(`${row.error.code}: ${row.error.message}`);
      if (stored) file?.write(stored.row(row));
      pending += shown.row(row);
      if (pending.length < 1 << 16) continue;
      await print(pending);
      pending = '';
    }
    bar?.stop();
    if (stored) file?.write(stored.end());
    file?.commit();
    await print(pending + shown.end());
  } finally {
    bar?.stop();
    file?.discard();
  }
  if (failed > 0) console.error([`${failed} of ${rows} points failed:`, ...failures].join('\n  '));
  return failed > 0 ? 3 : 0;
}
