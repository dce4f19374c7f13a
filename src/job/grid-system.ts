import { z } from 'zod';
import { buildGrid } from '../model/grid.js';
import { fields } from './schema.js';
import { defineSystemForm } from './system-form.js';

export const gridForm = defineSystemForm(
  fields({
    grid: fields({ from: z.number(), to: z.number(), count: z.int() }),
    potential: z.union([z.number(), z.string()]).optional(),
    mass: z.number().optional(),
  }),
  (system) => ({ family: buildGrid(system) }),
);
