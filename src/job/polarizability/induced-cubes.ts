// The field `cubes` of a polarizability: the induced density at chosen frequencies.
import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { type OutputFile, writeWhole } from '../../io/output-file.js';
import type { Complex } from '../../linalg/complex.js';
import { moved, norm, type Vector3 } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import type { OutputFiles } from '../output-files.js';
import { fields } from '../schema.js';
import { direction, directionOf } from '../spectrum-method.js';
import type { PolarizabilityRequest } from './method.js';

const PARTS = ['real', 'imaginary'] as const;
const cube = fields({
  frequency: z.number(),
  direction: direction.optional(),
  real: z.string().optional(),
  imaginary: z.string().optional(),
});

export const cubesField = z.array(cube).optional();

export interface WantedCube {
  /** Of the direction. */
  index: number;
  z: Complex;
  paths: (string | undefined)[];
}

export function planCubes(
  given: z.infer<typeof cube>[],
  { directions, broadening }: PolarizabilityRequest,
  files: OutputFiles,
): WantedCube[] {
  return given.map((entry, n) => {
    const place = `cubes[${n}]`;
    const wanted: Vector3 = entry.direction ? directionOf(entry.direction, `${place}.direction`) : directions[0];
    const index = directions.findIndex((known) => norm(moved(known, wanted, -1)) < 1e-12);
    if (index < 0)
      throw new GreenwaveError('BAD_JOB', 'no field is applied in this direction', {
        place: `${place}.direction`,
        remedy: 'Give one of "directions"',
      });
    if (PARTS.every((part) => entry[part] === undefined))
      throw new GreenwaveError('BAD_JOB', 'no file is named', { place, remedy: 'Give "real" or "imaginary"' });
    const paths = PARTS.map((part) =>
      entry[part] === undefined ? undefined : files.claim(`${place}.${part}`, entry[part]),
    );
    return { index, z: [entry.frequency / HARTREE, broadening], paths };
  });
}

/** `parts` are the real and the imaginary one. */
export function writeInducedDensity(
  { z, paths }: WantedCube,
  parts: Float64Array[],
  write: (file: OutputFile, title: string, values: Float64Array) => void,
): void {
  for (const [part, path] of paths.entries()) {
    const title = `Induced density at ${Number((z[0] * HARTREE).toPrecision(6))} eV, ${PARTS[part]} part, electrons/bohr^3 for a unit field`;
    if (path) writeWhole(path, (file) => write(file, title, parts[part]));
  }
}
