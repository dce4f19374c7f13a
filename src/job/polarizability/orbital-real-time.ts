// The polarizability from the motion after a kick, in local orbitals.
import { norm } from '../../model/structure.js';
import { unsupported } from '../failures.js';
import { kickTiming, timingFields } from '../kick-timing.js';
import { kickResponse, LONGEST_STEP } from '../orbital-kicks.js';
import { gaugeField, gaugeOf, steppingFields } from '../orbital-propagation.js';
import { loadOrbitals, orbitalSystem } from '../orbital-system.js';
import { defineMethod } from '../spectrum-method.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';

export const method = defineMethod(
  { system: orbitalSystem, gauge: gaugeField, ...timingFields, ...steppingFields },
  async (
    job,
    { frequencies, broadening, directions }: PolarizabilityRequest,
    context,
  ): Promise<PolarizabilityCalculation> => {
    const problem = await loadOrbitals(job.system, context);
    if (problem.kpoints.some(({ k }) => norm(k) > 0))
      throw unsupported('a molecule has no k-points', 'Remove them, or for a crystal take the task dielectric');
    const gauge = gaugeOf(problem, job.gauge ?? 'length', directions);
    if (gauge === 'velocity' && problem.occupations)
      throw unsupported('this gauge needs the occupations of the ground state', 'Take the length gauge', 'gauge');
    const timing = kickTiming(job, frequencies, broadening, LONGEST_STEP);
    return async function* (options) {
      const { dipoles, report } = await kickResponse(
        { problem, gauge, directions, timing, warn: context.warn },
        job,
        options,
      );
      for (const frequency of frequencies) yield { dipoles: dipoles(frequency), ...report };
    };
  },
);
