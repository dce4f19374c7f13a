// The contract of a task. The task NAME is the export `task` of tasks/NAME.ts, which loads only when it is used.
import { readdirSync } from 'node:fs';
import { z } from 'zod';
import type { ErrorRecord } from '../errors.js';
import type { Cell } from '../io/csv.js';
import type { PlotDescription } from '../io/plot/description.js';
import { resolveBackend, withBackend } from '../linalg/backend.js';
import type { ScanOptions } from '../scan/scan.js';
import { fields, parseWith } from './schema.js';
import type { SystemLoader } from './system-form.js';

/** The version of job files and of result documents. */
export const FORMAT = 1;

export interface JobContext {
  /** The path of a file that the job names. Every input file goes through it. */
  resolve(path: string): string;
  warn(message: string): void;
  /** Adds to the `settings` of the document: what was chosen once, for all of its results. */
  chose?(settings: object): void;
  /** For a system that takes long to load. */
  signal?: AbortSignal;
}

/** One of `results`: plain JSON, with `error` where the point failed. */
export interface Row {
  error?: ErrorRecord;
}

/** A column of the table and of CSV. */
export interface Column<R> {
  name: string;
  value(row: R): Cell;
  /** Left out of the table for people. */
  detail?: boolean;
}

/** A job whose input has been read and checked. */
export interface Plan<R extends Row = Row> {
  columns: Column<R>[];
  /** Runs the work through the scan layer, passing `options` on. */
  results(options: ScanOptions): AsyncIterable<R>;
  /** What `--plot` draws, from all rows, failed ones too. */
  plot?(rows: R[]): PlotDescription;
  /** Set it where later scans depend on the values of earlier ones. `--shard` then refuses the job at once. */
  adaptive?: boolean;
}

export interface Task {
  /** The fields that a job may have. A task whose methods have their own has a form for each. */
  forms(): Promise<z.ZodObject[]>;
  /** Throws on bad input, before any long work. The job's back end is in force until the first `await`. */
  plan(job: unknown, context: JobContext): Plan | Promise<Plan>;
}

const COMMON = {
  task: z.string(),
  format: z.literal(FORMAT).optional(),
  description: z.string().optional(),
  $schema: z.string().optional(),
};

export function formOf(shape: z.ZodRawShape): z.ZodObject {
  return fields({ ...COMMON, ...shape });
}

export function defineTask<Shape extends z.ZodRawShape, R extends Row>(
  shape: Shape,
  plan: (job: z.infer<z.ZodObject<Shape>>, context: JobContext) => Plan<R> | Promise<Plan<R>>,
): Task {
  const schema = formOf(shape);
  return {
    forms: async () => [schema],
    plan(job, context) {
      const parsed = parseWith(schema, job) as z.infer<z.ZodObject<Shape>>;
      const prepare = (parsed as { system?: Pick<SystemLoader, 'prepare'> }).system?.prepare;
      if (typeof prepare !== 'function') return plan(parsed, context);
      const backend = resolveBackend();
      return prepare(context).then(() => withBackend(backend, () => plan(parsed, context)));
    },
  };
}

export function taskNames(): string[] {
  return readdirSync(new URL('./tasks/', import.meta.url))
    .filter((name) => name.endsWith('.js'))
    .map((name) => name.slice(0, -3));
}

export async function loadTask(job: unknown): Promise<{ name: string; task: Task }> {
  const { task: name } = parseWith(z.object({ task: z.enum(taskNames()) }), job);
  return { name, task: (await import(`./tasks/${name}.js`)).task };
}
