// The digest that ties checkpoints and shards to a job. Stored files hold it, so its recipe never changes.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { fileError } from '../io/text.js';
import { toText } from '../scan/codec.js';

export interface JobContent {
  job: unknown;
  folder: string;
  /** The paths that the task has resolved. */
  files: Set<string>;
}

/** These fields change no result. */
const REMARKS = ['description', '$schema', 'format'];

function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.every((item) => typeof item === 'number') ? value : value.map(sorted);
  if (value === null || typeof value !== 'object' || ArrayBuffer.isView(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, sorted(item)]));
}

/** Undefined for what is not a file: a reader also resolves companions that turn out to be absent. */
async function fileDigest(path: string): Promise<string | undefined> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) return undefined;
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  return hash.digest('hex');
}

/** The same for JSON and YAML, for any order of fields, and after the job's folder has moved. */
export async function fingerprint({ job, folder, files }: JobContent): Promise<string> {
  const fields = Object.fromEntries(Object.entries(job as object).filter(([name]) => !REMARKS.includes(name)));
  const text = toText(sorted(fields));
  const inputs: Record<string, string | undefined> = {};
  for (const path of files) {
    const name = text.includes(JSON.stringify(resolve(path))) ? resolve(path) : relative(folder, path);
    inputs[`/${name.replaceAll(sep, '/')}`] = await fileDigest(path);
  }
  return createHash('sha256')
    .update(`${text}\n${toText(sorted(inputs))}`)
    .digest('hex');
}
