// A `system` that is built from a lattice, from atoms or from a surface. The builders check the details.
import { z } from 'zod';
import { addEnvironment, type GateOptions } from '../electrostatics/fem/gates.js';
import { at } from '../errors.js';
import { readStructure } from '../io/structure-file.js';
import { buildModel } from '../model/builder/build.js';
import { MODEL_FIELDS, type ModelDescription } from '../model/builder/description.js';
import { buildRibbon } from '../model/curved/build.js';
import { RIBBON_FIELDS, type RibbonDescription } from '../model/curved/description.js';
import { requireFields } from '../options.js';
import { anyObject, checkedLater, fields, hinted } from './schema.js';
import { defineSystemForm } from './system-form.js';
import type { JobContext } from './task.js';

/** { file } stands for the structure in that file. */
function withFile(value: unknown, place: string, context: JobContext): unknown {
  const { file } = Object(value);
  if (typeof file !== 'string') return value;
  requireFields(value, ['file'], place);
  return at(place, () => readStructure(context.resolve(file)));
}

const hoppings = z.union([z.number(), z.string(), anyObject, z.array(z.unknown())], {
  error: 'a value, a term or a list of terms',
});

export const modelForm = defineSystemForm(
  fields({
    ...checkedLater('model', MODEL_FIELDS),
    hoppings: hinted(hoppings, 'model', 'hoppings'),
    leads: hinted(z.array(z.unknown()).min(1), 'model', 'leads'),
    environment: hinted(anyObject, 'environment').optional(),
  }),
  ({ environment, ...system }: Record<string, unknown>, context) => {
    const [lattice, atoms] = ['lattice', 'atoms'].map((name) => withFile(system[name], `system.${name}`, context));
    const model = buildModel({ ...system, lattice, atoms } as ModelDescription);
    if (!environment) return { family: model };
    return { family: addEnvironment({ system: model, environment, onWarning: context.warn } as GateOptions) };
  },
);

export const ribbonForm = defineSystemForm(
  fields({ ...checkedLater('ribbon', RIBBON_FIELDS), surface: hinted(anyObject, 'ribbon', 'surface') }),
  (system) => ({
    family: buildRibbon(system as unknown as RibbonDescription),
  }),
);
