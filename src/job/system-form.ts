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

/** A system as a plan gets it. */
export interface SystemLoader {
  (context: JobContext): LoadedSystem;
  /** Long work that must come first. `defineTask` awaits it. */
  prepare?(context: JobContext): Promise<void>;
}

export interface SystemForm {
  schema: z.ZodType;
  loaderOf(system: unknown): SystemLoader;
}

export function defineSystemForm<T>(
  schema: z.ZodType<T>,
  load: (system: T, context: JobContext) => LoadedSystem,
): SystemForm {
  return { schema, loaderOf: (system) => (context) => load(system as T, context) };
}

export function defineSlowSystemForm<T>(
  schema: z.ZodType<T>,
  load: (system: T, context: JobContext) => Promise<LoadedSystem>,
): SystemForm {
  return {
    schema,
    loaderOf(system): SystemLoader {
      let loaded: LoadedSystem;
      const prepare = async (context: JobContext): Promise<void> => {
        loaded = await load(system as T, context);
      };
      return Object.assign(() => loaded, { prepare });
    },
  };
}
