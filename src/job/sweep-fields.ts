// The fields and columns that the transport tasks share.
import { z } from 'zod';
import { LEAD_METHOD_NAMES } from '../leads/methods.js';
import type { FamilyTraits, Variant } from '../model/family.js';
import type { DensityProblem } from '../transport/density-integral.js';
import type { LandauerProblem } from '../transport/landauer-integral.js';
import type { Filling } from '../transport/reservoirs.js';
import { SOLVER_CHOICES } from '../transport/solvers.js';
import { kSampling } from './kpoints.js';
import { type Measured, plotSettings } from './scan-plot.js';
import { axis } from './schema.js';
import { systemForms } from './system-forms.js';

export const values = z.union([z.number(), ...axis.options], {
  error: 'a number, a list of numbers, or { from, to, count }',
});

export const sweepFields = {
  system: systemForms,
  parameters: z.record(z.string(), values).optional(),
  seeds: axis.optional(),
  kpoints: kSampling.optional(),
  resolved: z.boolean().optional(),
  leadMethod: z.enum(LEAD_METHOD_NAMES).optional(),
  solver: z.enum(SOLVER_CHOICES).optional(),
  plot: plotSettings,
};

export const reservoirFields = {
  chemicalPotential: values.optional(),
  bias: values.optional(),
  shares: z.array(z.number()).optional(),
  biasParameter: z.string().optional(),
  kT: z.number().min(0).optional(),
  temperature: z.number().min(0).optional(),
  tolerance: z.number().positive().optional(),
};

export function integralSettings({ reservoirs, solver, leadMethod }: LandauerProblem | DensityProblem): object {
  return { tolerance: reservoirs.tolerance, solver, leadMethod };
}

export function energyUnitOf({ energyUnit }: FamilyTraits): string {
  return energyUnit ?? 'model units';
}

export function parameterColumns<R extends Variant>(parameters: object = {}): Measured<R>[] {
  return Object.keys(parameters).map((name) => ({ name, value: (row) => row.parameters?.[name] }));
}

export function fillingColumns<R extends Variant & Filling>(family: FamilyTraits, parameters?: object): Measured<R>[] {
  const unit = energyUnitOf(family);
  return [
    ...parameterColumns<R>(parameters),
    { name: 'chemicalPotential', unit, value: (row) => row.chemicalPotential },
    { name: 'bias', unit, value: (row) => row.bias },
  ];
}

export function deviation(variance: unknown): number | undefined {
  return typeof variance === 'number' ? Math.sqrt(variance) : undefined;
}
