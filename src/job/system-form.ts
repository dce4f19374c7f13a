// The contract of a form of `system`. Each member is one file, and is listed in system-forms.ts.
import type { z } from 'zod';
import type { Family } from '../model/families.js';
import type { Axis } from '../scan/points.js';
import type { JobContext } from './task.js';

export interface LoadedSystem {
  family: Family;
  /** Those that the system's own files state. The job's go first. */
  energies?: Axis;
}

export interface SystemForm {
  schema: z.ZodType;
  load(system: unknown, context: JobContext): LoadedSystem;
}

export function defineSystemForm<T>(
  schema: z.ZodType<T>,
  load: (system: T, context: JobContext) => LoadedSystem,
): SystemForm {
  return { schema, load: (system, context) => load(system as T, context) };
}
