import { z } from 'zod';
import type { BandsPlot } from '../../io/plot/description.js';
import { range } from '../../linalg/matrix.js';
import type { Variant } from '../../model/family.js';
import { type LeadBand, planLeadBands } from '../../transport/lead-bands.js';
import { triple } from '../kpoints.js';
import { axis, fields } from '../schema.js';
import { energyUnitOf } from '../sweep-fields.js';
import { systemForms } from '../system-forms.js';
import { type Column, defineTask } from '../task.js';

/** Bands in the table for people. */
const SHOWN = 8;

export const task = defineTask(
  {
    system: systemForms,
    lead: z.int().min(0).optional(),
    waveNumbers: axis.optional(),
    variant: fields({
      k: triple.optional(),
      spin: z.int().optional(),
      parameters: z.record(z.string(), z.number()).optional(),
    }).optional(),
  },
  (job, context) => {
    const { family } = job.system(context);
    const { bands, results } = planLeadBands(family, { ...job, variant: job.variant as Variant | undefined });
    const columns: Column<LeadBand>[] = [
      { name: 'waveNumber', value: (row) => row.waveNumber },
      ...range(bands).map(
        (band): Column<LeadBand> => ({
          name: `energies[${band}]`,
          value: (row) => row.energies?.[band],
          detail: band >= SHOWN,
        }),
      ),
    ];
    const plot = (rows: LeadBand[]): BandsPlot => ({
      kind: 'bands',
      x: { label: 'wave number', unit: 'rad per cell' },
      y: { label: 'energy', unit: energyUnitOf(family) },
      positions: rows.map((row) => row.waveNumber),
      energies: rows.map((row) => row.energies),
    });
    return { columns, results, plot };
  },
);
