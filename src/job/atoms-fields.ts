// The fields of a `system` that lists its atoms. They stand alone, so that a job can be checked before an engine loads.
import { z } from 'zod';
import { FUNCTIONAL_NAMES } from '../dft/functional.js';
import { kSampling, triple } from './kpoints.js';
import { fields } from './schema.js';

const width = z.number().positive();
const kind = z.enum(['fermi-dirac', 'gaussian', 'methfessel-paxton', 'marzari-vanderbilt']);

/** In eV and Å. */
export const atomsFields = {
  atoms: z.union(
    [
      z.array(z.tuple([z.string(), z.number(), z.number(), z.number()], { error: 'Give [symbol, x, y, z]' })).min(1),
      z.string(),
    ],
    {
      error: 'a list of [element, x, y, z], or the path of a structure file',
    },
  ),
  cell: z.array(triple).length(3, { error: 'expected three vectors' }).optional(),
  xc: z.enum(FUNCTIONAL_NAMES).optional(),
  charge: z.number().optional(),
  kpoints: kSampling.optional(),
  smearing: z.union([width, fields({ kind, width })], { error: 'kT in eV, or { kind, width }' }).optional(),
  /** Up minus down electrons, held fixed. */
  moment: z.number().optional(),
  /** Starting moments by label. */
  moments: z.record(z.string(), z.number()).optional(),
  /** By label: a UPF or .gth file, or a built-in name such as gth-pbe or gth-lda-q1. */
  pseudopotentials: z.record(z.string(), z.string()).optional(),
  scf: fields({
    tolerance: z.number().positive().optional(),
    maxIterations: z.int().min(1).optional(),
    mixing: z.number().positive().max(1).optional(),
    history: z.int().min(1).max(50).optional(),
  }).optional(),
};
