import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { axisPoints } from '../../scan/points.js';
import { OUTPUT_NAMES } from '../../transport/outputs.js';
import { scanSweep, sweepOf } from '../../transport/sweep.js';
import { checkProblem } from '../../transport/transmission.js';
import { plotter } from '../scan-plot.js';
import { axis, fields } from '../schema.js';
import { sweepFields } from '../sweep-fields.js';
import { defineTask } from '../task.js';
import { tableOf } from '../transmission-columns.js';

const index = z.int().min(0);
const pair = z.tuple([index, index], { error: 'expected two leads' });

export const task = defineTask(
  {
    ...sweepFields,
    energies: axis.optional(),
    outputs: z.array(z.enum(OUTPUT_NAMES)).default([]),
    green: fields({ rows: z.array(index), columns: z.array(index).optional() }).optional(),
    probes: z.array(fields({ current: pair, voltage: pair })).optional(),
    eigenchannels: fields({ from: index.optional(), to: index.optional(), count: index.optional() }).optional(),
  },
  (job, context) => {
    const { outputs, leadMethod, solver, green, probes, eigenchannels } = job;
    const { family, energies: stated } = job.system(context);
    const energies = job.energies ?? stated;
    if (!energies) {
      throw new GreenwaveError('BAD_JOB', 'this field is missing', {
        place: 'energies',
        remedy: 'Give a list of numbers, or { from, to, count }',
      });
    }
    const problem = checkProblem({ family, outputs, leadMethod, solver, green, probes, eigenchannels });
    const points = axisPoints(energies, 'energies');
    const sweep = sweepOf(problem, { ...job, onWarning: context.warn });
    const { columns, ...drawn } = tableOf(problem, sweep, job.parameters);
    return {
      columns,
      results: (options) => scanSweep(problem, points, sweep, options),
      plot: plotter({ family, ...drawn, local: outputs }, job.plot),
    };
  },
);
