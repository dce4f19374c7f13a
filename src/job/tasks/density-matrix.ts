import { z } from 'zod';
import { DENSITY_OUTPUTS, type DensityResult, planDensity, scanDensity } from '../../transport/density-matrix.js';
import type { FailedFilling } from '../../transport/landauer.js';
import { type Measured, plotter } from '../scan-plot.js';
import { fillingColumns, integralSettings, reservoirFields, sweepFields } from '../sweep-fields.js';
import { defineTask } from '../task.js';

type Result = DensityResult | FailedFilling;

export const task = defineTask(
  { ...sweepFields, ...reservoirFields, outputs: z.array(z.enum(DENSITY_OUTPUTS)).default([]) },
  (job, context) => {
    const { family } = job.system(context);
    const plan = planDensity(family, { ...job, onWarning: context.warn });
    context.chose?.(integralSettings(plan.problem));
    const axes = fillingColumns<Result>(family, job.parameters);
    const values = (['electrons', 'boundStates', 'uncertainty'] as const).map(
      (name): Measured<Result> => ({ name, value: (row) => (row.error ? undefined : row[name]) }),
    );
    return {
      columns: [...axes, ...values],
      results: (options) => scanDensity(plan, options),
      plot: plotter({ family, axes, values, usual: ['electrons'], local: ['occupations'] }, job.plot),
    };
  },
);
