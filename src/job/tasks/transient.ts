import { z } from 'zod';
import { TRANSIENT_FIELDS, type TransientInput } from '../../transient/input.js';
import { METHOD_NAMES } from '../../transient/methods.js';
import { isGreen, type Probe } from '../../transient/problem.js';
import { transientRequest } from '../../transient/problem-input.js';
import { type TransientResult, transientResults } from '../../transient/results.js';
import { axis } from '../schema.js';
import { systemForms } from '../system-forms.js';
import { type Column, defineTask, type Row } from '../task.js';
import { transientPlot } from '../transient-plot.js';

type Result = TransientResult & Row;

function columnsOf(probe: Probe): Column<Result>[] {
  const { name } = probe;
  const entries = (labels: string[]): Column<Result>[] =>
    labels.map((label, i) => ({
      name: label,
      value: (row) => (row[name] as number[])[i],
      detail: labels.length > 6 && i % Math.ceil(labels.length / 6) > 0,
    }));
  const values: Column<Result>[] =
    probe.kind === 'density'
      ? entries(probe.orbitals.map((orbital) => `${name}[${orbital}]`))
      : isGreen(probe)
        ? entries([`Re ${name}`, `Im ${name}`])
        : [{ name, value: (row) => row[name] as number }];
  return [...values, { name: `${name} error`, value: (row) => Number(row.errorEstimate[name].toPrecision(2)) }];
}

// The library checks the other fields, with the same messages for programs and for jobs.
const checkedLater = Object.fromEntries(TRANSIENT_FIELDS.map((name) => [name, z.unknown().optional()]));

export const task = defineTask(
  {
    ...checkedLater,
    system: systemForms,
    method: z.enum(METHOD_NAMES).optional(),
    times: axis,
    observe: z.record(z.string(), z.unknown()),
  },
  (job, context) => {
    const request = transientRequest({ ...job, system: job.system(context).family } as TransientInput);
    return {
      adaptive: true,
      columns: [{ name: 'time', value: (row: Result) => row.time }, ...request.problem.probes.flatMap(columnsOf)],
      results: (options) => transientResults(request, options) as AsyncIterable<Result>,
      plot: (rows) => transientPlot(request, rows),
    };
  },
);
