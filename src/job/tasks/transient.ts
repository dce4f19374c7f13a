import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { readText } from '../../io/text.js';
import { TRANSIENT_FIELDS, type TransientInput } from '../../transient/input.js';
import { METHOD_NAMES, METHODS } from '../../transient/methods.js';
import { isGreen, type Probe } from '../../transient/problem.js';
import { transientRequest } from '../../transient/problem-input.js';
import { type TransientResult, transientResults } from '../../transient/results.js';
import { withMatrixFiles } from '../matrix-system.js';
import { anyObject, axis, checkedLater, hinted } from '../schema.js';
import { systemForms } from '../system-forms.js';
import { type Column, defineTask, type JobContext, type Row } from '../task.js';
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

/** The same columns, of the steady state. */
function steadyColumnsOf(probe: Probe): Column<Result>[] {
  return columnsOf(probe).map((column) => ({
    ...column,
    name: `steady ${column.name}`,
    value: (row) => column.value(row.steady as Result),
  }));
}

/** The state that a job with `keepState` left in its JSON result. */
function stateIn(path: string): unknown {
  const text = readText(path);
  let state: unknown;
  try {
    state = JSON.parse(text).results.at(-1).state;
  } catch {
    // Any other content has the same remedy.
  }
  if (state) return state;
  throw new GreenwaveError('BAD_ARGUMENT', `${path} holds no state`, {
    place: 'restart',
    remedy: 'Name the JSON result of a job with keepState: true',
  });
}

/** The settings that hold matrices, with their files read. What has the wrong shape is left for the library to refuse. */
function matricesIn(job: Record<string, unknown>, context: JobContext): object {
  const load = (part: unknown, name: string, place: string): unknown => {
    const value = (Object(part) as Record<string, unknown>)[name];
    return typeof value === 'string'
      ? { ...(part as object), ...withMatrixFiles({ [name]: value }, `${place}.`, context) }
      : part;
  };
  const each = (list: unknown, place: string): unknown =>
    Array.isArray(list) ? list.map((item, i) => load(item, 'h', `${place}[${i}]`)) : list;
  return {
    ...withMatrixFiles({ chargeResponse: job.chargeResponse }, '', context),
    initialDensity: load(job.initialDensity, 'rho', 'initialDensity'),
    reservoirs: each(job.reservoirs, 'reservoirs'),
    chargeDerivatives: each(job.chargeDerivatives, 'chargeDerivatives'),
  };
}

export const task = defineTask(
  {
    ...checkedLater('transient', TRANSIENT_FIELDS),
    system: systemForms,
    method: z.enum(METHOD_NAMES).optional(),
    restart: z.string().optional(),
    times: axis,
    observe: hinted(anyObject, 'transient', 'observe'),
  },
  (job, context) => {
    const restart = job.restart === undefined ? undefined : stateIn(context.resolve(job.restart));
    const request = transientRequest({
      ...job,
      ...matricesIn(job, context),
      system: job.system(context).family,
      restart,
    } as TransientInput);
    const { probes, settings } = request.problem;
    return {
      adaptive: true,
      columns: [
        { name: 'time', value: (row: Result) => row.time },
        ...probes.flatMap(columnsOf),
        ...(settings.steadyState ? probes.flatMap(steadyColumnsOf) : []),
        ...(METHODS[request.method].approximate ? [{ name: 'approximate', value: () => 'yes' }] : []),
      ],
      results: (options) => transientResults(request, options) as AsyncIterable<Result>,
      plot: (rows) => transientPlot(request, rows),
    };
  },
);
