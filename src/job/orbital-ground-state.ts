// The task ground-state in local orbitals.
import { type ErrorRecord, GreenwaveError } from '../errors.js';
import { norm } from '../model/structure.js';
import { type OrbitalSummary, summariseOrbitals } from './orbital-result.js';
import { loadOrbitals, type OrbitalInput, withOrbitalState } from './orbital-system.js';
import { failureOf } from './planewave-system.js';
import type { JobContext, Plan } from './task.js';

type Result = Partial<OrbitalSummary> & { error?: ErrorRecord };

export async function planOrbitals(
  system: OrbitalInput,
  job: Partial<Record<'bands' | 'dos' | 'cube' | 'save', unknown>>,
  context: JobContext,
): Promise<Plan<Result>> {
  const place = (['bands', 'dos', 'cube', 'save'] as const).find((name) => job[name] !== undefined);
  if (place) throw new GreenwaveError('UNSUPPORTED', 'this field needs plane waves', { place });
  const problem = await loadOrbitals(system, context);
  return {
    adaptive: true,
    columns: [
      { name: 'totalEnergy', value: (row) => row.totalEnergy },
      { name: 'gap', value: (row) => row.gap },
      { name: 'largest force', value: (row) => row.forces?.reduce((most, force) => Math.max(most, norm(force)), 0) },
      { name: 'iterations', value: (row) => row.scfErrors?.length },
    ],
    async *results(options): AsyncGenerator<Result> {
      yield await withOrbitalState<Result>(problem, options, ({ model, state, on }) =>
        on(() => summariseOrbitals(model, state, context.warn)),
      ).catch(failureOf);
    },
  };
}
