// From a job file or object to its plan.
import { dirname, isAbsolute, join } from 'node:path';
import { GreenwaveError, placed } from '../errors.js';
import { readDocument } from '../io/document.js';
import { type BackendName, resolveBackend, withBackend } from '../linalg/backend.js';
import { phase } from '../linalg/profile.js';
import { version } from '../version.js';
import type { JobContent } from './fingerprint.js';
import { FORMAT, loadTask, type Plan } from './task.js';

/** A result document, without its results. */
export interface Header {
  format: number;
  task: string;
  backend: BackendName;
  /** Of greenwave. */
  version: string;
  /** What was chosen for the whole job. What a method chooses as it runs is in the results. */
  settings?: Record<string, unknown>;
}

export interface OpenOptions {
  /** Where the paths in a job object count from. Default: the working directory. */
  folder?: string;
  backend?: BackendName;
  onWarning?: (message: string) => void;
  signal?: AbortSignal;
}

function requireJob(job: unknown): void {
  if (typeof job === 'string')
    throw new GreenwaveError('BAD_JOB', 'this is not a job', {
      remedy: `Another program's file goes into a job's "system: { file }". "greenwave init TASK" writes such a job`,
    });
  const format = (job as { format?: unknown } | null)?.format;
  if (typeof format === 'number' && format > FORMAT) {
    throw new GreenwaveError('UNSUPPORTED', `the job has format ${format}, and this release reads up to ${FORMAT}`, {
      place: 'format',
      remedy: 'Upgrade greenwave',
    });
  }
}

export interface OpenedJob {
  header: Header;
  plan: Plan;
  content: JobContent;
}

export async function openJob(source: string | object, options: OpenOptions): Promise<OpenedJob> {
  const backend = resolveBackend(options.backend);
  const file = typeof source === 'string' ? source : undefined;
  const job = file === undefined ? source : await readDocument(file);
  const folder = options.folder ?? (file === undefined ? '.' : dirname(file));
  const content = { job, folder, files: new Set<string>() };
  const chosen: Pick<Header, 'settings'> = {};
  const context = {
    resolve(path: string): string {
      const resolved = isAbsolute(path) ? path : join(folder, path);
      content.files.add(resolved);
      return resolved;
    },
    warn: options.onWarning ?? (() => {}),
    chose(settings: object): void {
      chosen.settings = { ...chosen.settings, ...settings };
    },
    signal: options.signal,
  };
  try {
    requireJob(job);
    const { name, task } = await loadTask(job);
    const plan = await withBackend(backend, () => phase('read input', () => task.plan(job, context)));
    return { header: { format: FORMAT, task: name, backend, version, ...chosen }, plan, content };
  } catch (error) {
    throw file === undefined ? error : placed(error, file);
  }
}
