import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { LEAD_METHOD_NAMES } from '../../leads/methods.js';
import { axisPoints } from '../../scan/points.js';
import { OUTPUT_NAMES } from '../../transport/outputs.js';
import { SOLVER_CHOICES } from '../../transport/solvers.js';
import { scanSweep, sweepOf } from '../../transport/sweep.js';
import { checkProblem } from '../../transport/transmission.js';
import { kSampling } from '../kpoints.js';
import { axis } from '../schema.js';
import { systemForms } from '../system-forms.js';
import { defineTask } from '../task.js';
import { columnsOf } from '../transmission-columns.js';

export const task = defineTask(
  {
    system: systemForms,
    energies: axis.optional(),
    kpoints: kSampling.optional(),
    resolved: z.boolean().optional(),
    outputs: z.array(z.enum(OUTPUT_NAMES)).default([]),
    leadMethod: z.enum(LEAD_METHOD_NAMES).optional(),
    solver: z.enum(SOLVER_CHOICES).optional(),
  },
  (job, context) => {
    const { outputs, leadMethod, solver } = job;
    const { family, energies: stated } = job.system(context);
    const energies = job.energies ?? stated;
    if (!energies) {
      throw new GreenwaveError('BAD_JOB', 'this field is missing', {
        place: 'energies',
        remedy: 'Give a list of numbers, or { from, to, count }',
      });
    }
    const problem = checkProblem({ family, outputs, leadMethod, solver });
    const points = axisPoints(energies, 'energies');
    const sweep = sweepOf(problem, job);
    return { columns: columnsOf(problem, sweep), results: (options) => scanSweep(problem, points, sweep, options) };
  },
);
