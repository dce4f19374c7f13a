// The forms of `kpoints`.
import { z } from 'zod';
import { fields } from './schema.js';

export const triple = z.array(z.number()).length(3, { error: 'expected three numbers' });
export const counts = z.array(z.int().min(1)).length(3, { error: 'expected three whole numbers' });

/** A union, because its error can say more than the type. */
const listedPoint = z.union([triple, z.never()], {
  error: 'a k-point of three numbers (a mesh is { mesh: [4, 4, 4] })',
});

export const kSamplingForms = [
  z.array(listedPoint).min(1),
  fields({ points: z.array(triple).min(1), weights: z.array(z.number().min(0)) }),
  fields({ mesh: counts, shift: triple.optional(), timeReversal: z.boolean().optional() }),
] as const;

export const kSampling = z.union(kSamplingForms, { error: 'a list of k-points, { points, weights } or { mesh }' });
