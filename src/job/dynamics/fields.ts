// The fields of the task `dynamics`.
import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { triple } from '../kpoints.js';
import { gaugeField, steppingFields } from '../orbital-propagation.js';
import { orbitalSystem } from '../orbital-system.js';
import { pulsesField } from '../pulse-fields.js';
import { axis, fields } from '../schema.js';
import { direction } from '../spectrum-method.js';
import { saveField } from './stored-run.js';

const [index, flag] = [z.int().min(0), z.boolean().optional()];

export const dynamicsFields = {
  system: orbitalSystem,
  duration: z.number().positive(),
  timeStep: z.number().positive().optional(),
  every: z.int().min(1).optional(),
  field: pulsesField.optional(),
  gauge: gaugeField,
  ...steppingFields,
  ions: fields({
    temperature: z.number().min(0).optional(),
    seed: z.int().optional(),
    velocities: z.array(triple).optional(),
    masses: z.record(z.string(), z.number().positive()).optional(),
    fixed: z.array(index).optional(),
    reflections: z.array(triple).optional(),
  }).optional(),
  charges: flag,
  fragments: z.record(z.string(), z.array(index).min(1)).optional(),
  planes: z
    .array(fields({ normal: direction, position: z.number() }))
    .min(1)
    .optional(),
  populations: z.enum(['total', 'bands']).optional(),
  levels: flag,
  mixing: fields({ orbitals: z.array(index).length(2), spin: z.enum(['up', 'down']).optional() }).optional(),
  spectrum: fields({ kind: z.enum(['harmonics', 'vibrations']), frequencies: axis }).optional(),
  trajectory: z.string().optional(),
  densityChange: z.string().optional(),
  save: saveField,
};

export type DynamicsJob = z.infer<z.ZodObject<typeof dynamicsFields>>;

export function badField(place: string, reason: string, remedy?: string): GreenwaveError {
  return new GreenwaveError('BAD_JOB', reason, { place, remedy });
}

export function requireAtoms(indices: number[], count: number, place: string): void {
  const wrong = indices.find((a) => a >= count);
  if (wrong !== undefined) throw badField(place, `there is no atom ${wrong} (from 0) among ${count}`);
  if (new Set(indices).size < indices.length) throw badField(place, 'an atom is there twice');
}
