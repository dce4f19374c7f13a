// Solves Sternheimer's equations in plane waves, with each response and frequency as a point of the scan.
import { z } from 'zod';
import type { Complex } from '../linalg/complex.js';
import type { Driven } from '../response/planewave/liouvillian.js';
import { sternheimerResponse } from '../response/planewave/sternheimer.js';
import type { Outcome } from '../scan/evaluator.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import type { Perturbed, ResponseJob } from './planewave-response.js';

export const sternheimerFields = {
  tolerance: z.number().min(1e-14).max(1e-2).optional(),
  maxIterations: z.int().min(1).optional(),
};

type Fields = z.infer<z.ZodObject<typeof sternheimerFields>>;

export function sternheimerSettings({ tolerance = 1e-4, maxIterations = 2000 }: Fields): Required<Fields> {
  return { tolerance, maxIterations };
}

export function solvedPoints(
  settings: Required<Fields>,
  { system: { problem }, kernel, tammDancoff }: ResponseJob,
  states: Perturbed,
  points: (Driven & { z: Complex })[],
  options: ScanOptions,
): AsyncIterable<Outcome<Complex[]>> {
  const highest = points.reduce((most, { z }) => Math.max(most, Math.abs(z[0])), 0);
  return scan(sternheimerResponse, { problem, kernel, tammDancoff, highest, ...settings, ...states }, points, options);
}
