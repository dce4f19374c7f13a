import { z } from 'zod';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { norm, type Vector3, vectorAt } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { pathField, pointsOnPath } from '../band-points.js';
import { KERNELS, type Transfer } from '../dielectric/method.js';
import { METHODS } from '../dielectric/methods.js';
import { triple } from '../kpoints.js';
import { axis } from '../schema.js';
import { defineSpectrumTask, direction, directionOf, frequenciesOf } from '../spectrum-method.js';
import type { Plan } from '../task.js';

interface DielectricResult {
  frequency: number;
  q?: Vector3;
  direction?: Vector3;
  epsilon?: Complex;
  /** -Im 1/ε */
  loss?: number;
  error?: ErrorRecord;
}

const shape = {
  kernel: z.enum(KERNELS).optional(),
  frequencies: axis,
  broadening: z.number().min(0).optional(),
  q: z
    .union([triple, z.array(triple).min(1), pathField], {
      error: 'three fractions, a list of such, or { path, count }',
    })
    .optional(),
  directions: z.array(direction).min(1).optional(),
  plot: z.enum(['epsilon', 'loss']).optional(),
};

const PATH_POINTS = 8;

/** A path leaves out the reciprocal lattice vectors, where ε depends on the direction of approach. */
function listOf(q: NonNullable<z.infer<typeof shape.q>>): Vector3[] {
  if (Array.isArray(q))
    return (typeof q[0] === 'number' ? [q as number[]] : (q as number[][])).map((given) => vectorAt(given));
  const points = pointsOnPath({ count: PATH_POINTS, ...q }, undefined, 'q').map(({ k }) => k);
  const list = points.filter((k) => k.some((x) => Math.abs(x - Math.round(x)) > 1e-9));
  if (list.length > 0) return list;
  throw new GreenwaveError('BAD_JOB', 'the path holds only reciprocal lattice vectors', {
    place: 'q',
    remedy: 'Raise count',
  });
}

/** A q of zero stands for the optical limit, in each of the directions. */
function transfersOf({ q = [0, 0, 0], directions }: z.infer<z.ZodObject<typeof shape>>): Transfer[] {
  const list = listOf(q);
  if (directions && list.every((given) => norm(given) > 0))
    throw new GreenwaveError('BAD_JOB', 'directions belong to the optical limit, and q is finite', {
      place: 'directions',
      remedy: 'Remove one of the two fields',
    });
  const limits = (directions ?? ['x' as const]).map((given) => ({ direction: directionOf(given, 'directions') }));
  return list.flatMap((given): Transfer[] => (norm(given) > 0 ? [{ q: given }] : limits));
}

function nameOf({ q, direction }: Pick<DielectricResult, 'q' | 'direction'>): string {
  const numbers = (q ?? direction ?? []).map((x) => Number(x.toPrecision(4))).join(' ');
  return q ? numbers : `0 along ${numbers}`;
}

export const task = defineSpectrumTask(shape, METHODS, async (job, calculate): Promise<Plan<DielectricResult>> => {
  const [frequencies, transfers] = [frequenciesOf(job.frequencies), transfersOf(job)];
  const calculation = await calculate(
    {
      frequencies: frequencies.map((frequency) => frequency / HARTREE),
      broadening: (job.broadening ?? 0) / HARTREE,
      kernel: job.kernel ?? 'alda',
      transfers,
    },
    transfers.length * frequencies.length,
  );
  const absorbs = (job.broadening ?? 0) > 0;
  const showsLoss = job.plot ? job.plot === 'loss' : absorbs && transfers.some((transfer) => 'q' in transfer);
  return {
    adaptive: true,
    columns: [
      ...(transfers.length > 1 ? [{ name: 'q', value: nameOf }] : []),
      { name: 'frequency', value: (row) => row.frequency },
      { name: 're epsilon', value: (row) => row.epsilon?.[0] },
      { name: 'im epsilon', value: (row) => row.epsilon?.[1] },
      { name: 'loss', value: (row) => row.loss },
    ],
    plot: (rows) => ({
      kind: 'curves',
      x: { label: 'Frequency', unit: 'eV' },
      y: { label: showsLoss ? '−Im 1/ε' : 'ε' },
      curves: transfers.flatMap((transfer, n) => {
        const own = rows.slice(n * frequencies.length, (n + 1) * frequencies.length);
        const name = `q = ${nameOf(transfer)}`;
        if (showsLoss) return [{ name, x: frequencies, y: own.map((row) => row.loss) }];
        return ['Re', 'Im'].map((part, p) => ({
          name: transfers.length > 1 ? `${part}, ${name}` : part,
          x: frequencies,
          y: own.map((row) => row.epsilon?.[p]),
        }));
      }),
    }),
    async *results(options): AsyncGenerator<DielectricResult> {
      let n = 0;
      for await (const outcome of calculation(options)) {
        const point = {
          frequency: frequencies[n % frequencies.length],
          ...transfers[Math.floor(n++ / frequencies.length)],
        };
        if ('error' in outcome) yield { ...point, ...outcome };
        else yield { ...point, ...outcome, loss: outcome.epsilon[1] / Math.hypot(...outcome.epsilon) ** 2 };
      }
    },
  };
});
