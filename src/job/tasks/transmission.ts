import { z } from 'zod';
import { LEAD_METHOD_NAMES } from '../../leads/methods.js';
import { range } from '../../linalg/matrix.js';
import { axisPoints } from '../../scan/points.js';
import { SOLVER_CHOICES } from '../../transport/solvers.js';
import {
  checkProblem,
  type FailedEnergy,
  OUTPUTS,
  scanEnergies,
  type TransmissionProblem,
  type TransmissionResult,
} from '../../transport/transmission.js';
import { loadMatrixSystem, matrixSystem } from '../matrix-system.js';
import { axis } from '../schema.js';
import { type Column, defineTask } from '../task.js';

type Result = TransmissionResult | FailedEnergy;

function columnsOf({ system, outputs }: TransmissionProblem): Column<Result>[] {
  const leads = range(system.leads.length);
  const transmissions = leads.flatMap((from) =>
    leads.map(
      (to): Column<Result> => ({
        name: `T[${to}][${from}]`,
        value: (row) => row.transmission?.[to][from],
        // People get what leaves the first lead.
        detail: from > 0,
      }),
    ),
  );
  return [
    { name: 'energy', value: (row) => row.energy },
    ...leads.map((lead): Column<Result> => ({ name: `channels[${lead}]`, value: (row) => row.channels?.[lead] })),
    ...transmissions,
    ...(outputs.includes('dos') ? [{ name: 'dos', value: (row: Result) => row.dos }] : []),
    { name: 'unitarityDefect', value: (row) => row.unitarityDefect, detail: true },
    { name: 'fallbacks', value: (row) => row.fallbacks?.join('; '), detail: true },
  ];
}

export const task = defineTask(
  {
    system: matrixSystem,
    energies: axis,
    outputs: z.array(z.enum(OUTPUTS)).default([]),
    leadMethod: z.enum(LEAD_METHOD_NAMES).optional(),
    solver: z.enum(SOLVER_CHOICES).optional(),
  },
  ({ system, energies, outputs, leadMethod, solver }, context) => {
    const problem = checkProblem({ system: loadMatrixSystem(system, context), outputs, leadMethod, solver });
    const points = axisPoints(energies, 'energies');
    return { columns: columnsOf(problem), results: (options) => scanEnergies(problem, points, options) };
  },
);
