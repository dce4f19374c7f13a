// The fields of a `system` in local orbitals.
import { z } from 'zod';
import { atomsFields } from './atoms-fields.js';
import { fields } from './schema.js';

export const generated = fields({
  size: z.string(),
  energyShift: z.number().min(1e-3).max(5).optional(),
  splitNorm: z.number().min(0.01).max(0.6).optional(),
  diffuse: z.int().min(0).max(3).optional(),
});
const fromFile = fields({ file: z.string(), name: z.string().optional() });
const shell = fields({
  l: z.int().min(0).max(4),
  exponents: z.array(z.number().positive()).min(1),
  /** Without them, each exponent is a function of its own. */
  coefficients: z.array(z.number()).optional(),
});
const listed = fields({ gaussians: z.array(shell).min(1) });
const FORMS = 'a name such as dzp or gth-dzvp, { size }, { file } or { gaussians }';
export const choice = z.union([z.string(), generated, fromFile, listed], { error: FORMS });
export type BasisChoice = z.infer<typeof choice>;

/** Labels begin with a capital, which no field of a choice does. */
const perLabel = z.record(z.string().regex(/^(?!(size|file|name|gaussians|energyShift|splitNorm|diffuse)$)/), choice);
export const basisField = z.union([...choice.options, perLabel], { error: `${FORMS}, or one for each label` });

const generator = fields({
  generator: z.literal('troullier-martins'),
  /** In Å. */
  radii: z.array(z.number().min(0.2).max(3)).min(1).optional(),
  local: z.enum(['s', 'p', 'd', 'f']).optional(),
  design: z.boolean().optional(),
  scale: z.number().min(0.5).max(1.2).optional(),
}).refine(({ design, scale }) => design || scale === undefined, { path: ['scale'], error: 'it needs "design"' });

/** A name or path, "none" for all electrons, or the settings of the generator. */
export const ionField = z.union([z.string(), generator], { error: 'a name, a path, or { generator }' });
const levels = (most: number): z.ZodArray<z.ZodNumber> => z.array(z.number().min(0).max(most));

/** In eV and Å. */
const basisFields = {
  basis: basisField,
  mesh: fields({
    spacing: z.number().min(0.01).max(1).optional(),
    grid: z.array(z.int().min(4).max(4096)).length(3, { error: 'expected three counts' }).optional(),
    box: z.array(z.number().positive()).length(3, { error: 'expected three lengths' }).optional(),
    stencil: z.literal([7, 19]).optional(),
    multipoleOrder: z.int().min(0).max(12).optional(),
  }).optional(),
  quadrature: z.enum(['coarse', 'normal', 'fine']).optional(),
  dependence: z.number().min(1e-12).max(0.1).optional(),
  scf: atomsFields.scf,
  restart: z.string().optional(),
};
export const orbitalAtomsFields = {
  ...atomsFields,
  ...basisFields,
  pseudopotentials: z.record(z.string(), ionField).optional(),
  /** Atoms that keep only their orbitals. */
  ghosts: z.array(z.int().min(0)).optional(),
  occupations: z
    .union([levels(2), fields({ up: levels(1), down: levels(1) })], { error: 'a list of electrons, or { up, down }' })
    .optional(),
};
export const orbitalFileFields = { file: z.string(), ...basisFields };
export const orbitalAtomsSystem = fields(orbitalAtomsFields);
export const orbitalFileSystem = fields(orbitalFileFields);
/** To spread into a union with other forms. Only these have a `basis`. */
export const orbitalForms = [orbitalAtomsSystem, orbitalFileSystem] as const;
