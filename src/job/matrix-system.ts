// A `system` that is given by its matrices.
import { z } from 'zod';
import { at } from '../errors.js';
import { openCursor } from '../io/cursor.js';
import { parseMatrixMarket } from '../io/matrix-market.js';
import { type OpenSystem, type SystemInput, toOpenSystem } from '../model/system.js';
import { fields, matrix } from './schema.js';
import { defineSystemForm } from './system-form.js';
import type { JobContext } from './task.js';

const size = z.int().min(1).optional();
const broadening = z.number().min(0).optional();

const matrixSystem = fields({
  device: fields({ size, h: matrix, s: matrix.optional(), broadening }),
  leads: z
    .array(
      fields({
        size,
        h0: matrix,
        h1: matrix,
        s0: matrix.optional(),
        s1: matrix.optional(),
        coupling: matrix,
        couplingOverlap: matrix.optional(),
        broadening,
      }),
    )
    .min(1),
});

/** The same fields, with each path replaced by the matrix in that file. */
export function withMatrixFiles(part: object, prefix: string, context: JobContext): object {
  return Object.fromEntries(
    Object.entries(part).map(([name, value]) => [
      name,
      typeof value === 'string'
        ? at(prefix + name, () => parseMatrixMarket(openCursor(context.resolve(value))))
        : value,
    ]),
  );
}

function loadMatrixSystem({ device, leads }: z.infer<typeof matrixSystem>, context: JobContext): OpenSystem {
  const withFiles = (part: object, place: string): unknown => withMatrixFiles(part, `${place}.`, context);
  return toOpenSystem({
    device: withFiles(device, 'system.device'),
    leads: leads.map((lead, index) => withFiles(lead, `system.leads[${index}]`)),
  } as SystemInput);
}

export const matrixForm = defineSystemForm(matrixSystem, (system, context) => ({
  family: { kind: 'fixed', system: loadMatrixSystem(system, context) },
}));
