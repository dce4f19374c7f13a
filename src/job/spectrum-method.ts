// The contract of a method of the tasks `polarizability` and `dielectric`. The task owns the common fields, the results,
// the table and the plot. A method owns `system`, its further fields and the calculation.
import { z } from 'zod';
import { type ErrorRecord, GreenwaveError } from '../errors.js';
import { norm, scaled, type Vector3, vector, vectorAt } from '../model/structure.js';
import { axisValues } from '../scan/points.js';
import type { ScanOptions } from '../scan/scan.js';
import { failureOf } from './failures.js';
import { triple } from './kpoints.js';
import { type axis, parseWith } from './schema.js';
import { defineTask, formOf, type JobContext, type Plan, type Row, type Task } from './task.js';

/** One for each point, in order. Further fields of a value go into its result as they are. */
export type Outcomes<Value> = AsyncIterable<Value | { error: ErrorRecord }>;

/** Runs the work through the scan layer, passing `options` on. If it throws, the remaining points fail. */
export type Calculation<Value> = (options: ScanOptions) => Outcomes<Value>;

/** With `again`, a further request shares the work of the first. Without it, the job is planned anew. */
type Planned<Request, Value> = Calculation<Value> & { again?(request: Request): Calculation<Value> };

export interface Method<Request, Value> {
  /** With `system`. */
  shape: z.ZodRawShape;
  /** Throws on bad input, before any long work. */
  plan(job: unknown, request: Request, context: JobContext): Promise<Planned<Request, Value>>;
}

export function defineMethod<Shape extends z.ZodRawShape, Request, Value>(
  shape: Shape,
  plan: (job: z.infer<z.ZodObject<Shape>>, request: Request, context: JobContext) => Promise<Planned<Request, Value>>,
): Method<Request, Value> {
  return { shape, plan };
}

/** A system with a `basis`, or with SIESTA's files, runs in local orbitals. */
export type Engine = 'plane waves' | 'local orbitals';

/** A line of a registry. The file loads only when it is used. */
export type Entry<Request, Value> = [name: string, Engine, () => Promise<{ method: Method<Request, Value> }>];

function engineOf(system: unknown): Engine {
  const { basis, file } = (system ?? {}) as { basis?: unknown; file?: unknown };
  return basis !== undefined || /\.(hsx|tshs|fdf)(\.gz)?$/i.test(String(file)) ? 'local orbitals' : 'plane waves';
}

async function chosenMethod<Request, Value>(
  registry: Entry<Request, Value>[],
  job: unknown,
): Promise<Method<Request, Value>> {
  const names = [...new Set(registry.map(([name]) => name))];
  const { method, system } = parseWith(z.object({ method: z.enum(names), system: z.unknown().optional() }), job);
  const engine = engineOf(system);
  const available = registry.filter((entry) => entry[1] === engine);
  const entry = available.find(([name]) => name === method);
  if (entry) return (await entry[2]()).method;
  const change = engine === 'plane waves' ? 'Give the system a "basis"' : 'Give the system no "basis"';
  throw new GreenwaveError('UNSUPPORTED', `${method} does not run in ${engine}`, {
    place: 'method',
    remedy: available.length > 0 ? `${change}, or choose ${available.map(([name]) => name).join(' or ')}` : change,
  });
}

/** `count` outcomes, whatever becomes of the calculation. */
export async function* completed<Value>(outcomes: Outcomes<Value>, count: number): Outcomes<Value> {
  let done = 0;
  try {
    for await (const outcome of outcomes) {
      done++;
      yield outcome;
    }
  } catch (cause) {
    // With no point left to carry it, a failure such as that of a last file must not be lost.
    if (done === count) throw cause;
    const failure = failureOf(cause);
    for (; done < count; done++) yield failure;
  }
}

/** A task whose fields are `shape` and those of the job's method. `calculate` takes the number of points to expect. */
export function defineSpectrumTask<Shape extends z.ZodRawShape, Request, Value, R extends Row>(
  shape: Shape,
  registry: Entry<Request, Value>[],
  plan: (
    job: z.infer<z.ZodObject<Shape>>,
    calculate: (request: Request, count: number) => Promise<Calculation<Value>>,
  ) => Promise<Plan<R>>,
): Task {
  return {
    forms: () =>
      Promise.all(
        registry.map(async ([name, , load]) =>
          formOf({ method: z.literal(name), ...(await load()).method.shape, ...shape }),
        ),
      ),
    async plan(given, context) {
      const method = await chosenMethod(registry, given);
      let first: Planned<Request, Value> | undefined;
      return defineTask({ method: z.string(), ...method.shape, ...shape }, (job) =>
        plan(job as z.infer<z.ZodObject<Shape>>, async (request, count) => {
          const calculation = first?.again?.(request) ?? (await method.plan(job, request, context));
          first ??= calculation;
          return (options) => completed(calculation(options), count);
        }),
      ).plan(given, context);
    },
  };
}

export const frequenciesOf = (given: z.infer<typeof axis>): number[] => axisValues(given, 'frequencies');

export const AXIS_NAMES = ['x', 'y', 'z'] as const;

export const direction = z.union([z.enum(AXIS_NAMES), triple], { error: '"x", "y", "z" or three numbers' });

/** A Cartesian unit vector. */
export function directionOf(given: z.infer<typeof direction>, place: string): Vector3 {
  if (typeof given === 'string') return vector((n) => Number(AXIS_NAMES[n] === given));
  const length = norm(vectorAt(given));
  if (length > 0) return scaled(vectorAt(given), 1 / length);
  throw new GreenwaveError('BAD_JOB', 'a direction cannot be zero', { place });
}
