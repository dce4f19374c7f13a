import { z } from 'zod';
import { range } from '../../linalg/matrix.js';
import {
  CURRENT_OUTPUTS,
  type CurrentPlan,
  type CurrentResult,
  type FailedFilling,
  planCurrent,
  type Response,
  scanCurrent,
  siUnits,
} from '../../transport/landauer.js';
import { type Measured, plotter } from '../scan-plot.js';
import { deviation, fillingColumns, integralSettings, reservoirFields, sweepFields } from '../sweep-fields.js';
import { defineTask } from '../task.js';

type Result = CurrentResult | FailedFilling;

interface Item {
  name: string;
  units: [model: string, si: string];
  pick(response: Response): number | null | undefined;
  detail?: boolean;
}

function itemsOf({ problem: { leads, withNoise, withThermopower, reservoirs, family } }: CurrentPlan): Item[] {
  const conductance: Item['units'] = ['e²/h', 'S'];
  const rigid = reservoirs.biasParameter === undefined && !family.chemicalPotentials;
  const items: (Item | false)[] = [
    ...range(leads).map(
      (a): Item => ({
        name: `I[${a}]`,
        units: ['e/h × energy', 'A'],
        pick: (r) => r.currents[a],
        detail: a > 0 && leads === 2,
      }),
    ),
    rigid && { name: 'dI/dV', units: conductance, pick: (r) => r.differentialConductance },
    ...range(leads * leads).map((pair): Item => {
      const [a, b] = [Math.floor(pair / leads), pair % leads];
      return { name: `G[${a}][${b}]`, units: conductance, pick: (r) => r.conductance[a][b], detail: rigid || pair > 0 };
    }),
    ...range(withNoise ? leads : 0).map(
      (a): Item => ({
        name: `noise[${a}]`,
        units: ['e²/h × energy', 'A²/Hz'],
        pick: (r) => r.noise?.[a],
        detail: a > 0,
      }),
    ),
    withThermopower && { name: 'thermopower', units: ['kB/e', 'V/K'], pick: (r) => r.thermopower },
  ];
  return items.filter((item) => item !== false);
}

/** In SI where the system has a unit. Errors and variances scale as their value does. */
function columnsOf(plan: CurrentPlan): Measured<Result>[] {
  const { family } = plan.problem;
  const si = siUnits(plan.problem);
  return itemsOf(plan).flatMap(({ name, units, pick, detail }): Measured<Result>[] => {
    const unit = units[family.energyUnit ? 1 : 0];
    const read =
      (part: (row: CurrentResult) => number | null | undefined) =>
      (row: Result): number | undefined => {
        const value = row.error ? undefined : part(row);
        if (row.error || typeof value !== 'number') return undefined;
        return family.energyUnit ? value * (pick(si) as number) : value;
      };
    const spread = read(({ variance }) => deviation(variance && pick(variance)));
    const spins = family.spins === 2 ? ['up', 'down'] : [];
    return [
      { name, unit, detail, value: read(pick), spread: plan.sweep.variance ? spread : undefined },
      { name: `${name} uncertainty`, unit, detail: name !== 'I[0]', value: read((row) => pick(row.uncertainty)) },
      ...(plan.sweep.variance ? [{ name: `${name} deviation`, unit, detail, value: spread }] : []),
      ...spins.map((label, spin) => ({
        name: `${name} ${label}`,
        unit,
        detail: name !== 'I[0]',
        value: read((row) => row.spins && pick(row.spins[spin])),
      })),
    ];
  });
}

export const task = defineTask(
  { ...sweepFields, ...reservoirFields, outputs: z.array(z.enum(CURRENT_OUTPUTS)).default([]) },
  (job, context) => {
    const { family } = job.system(context);
    const plan = planCurrent(family, { ...job, onWarning: context.warn });
    context.chose?.(integralSettings(plan.problem));
    const axes = fillingColumns<Result>(family, job.parameters);
    const values = columnsOf(plan);
    const biased = plan.problem.reservoirs.fillings.some(({ bias }) => bias !== 0);
    const usual = [biased ? 'I[0]' : plan.problem.withThermopower ? 'thermopower' : 'G[0][0]'];
    const labelled = (column: Measured<Result>): Measured<Result> =>
      family.energyUnit && column.unit ? { ...column, name: `${column.name} (${column.unit})` } : column;
    return {
      columns: [...axes, ...values].map(labelled),
      results: (options) => scanCurrent(plan, options),
      plot: plotter({ family, axes, values, usual, local: [] }, job.plot),
    };
  },
);
