// The optical dielectric function from the current after a step in the vector potential, in local orbitals.
import type { Complex } from '../../linalg/complex.js';
import { AXES, dot, volumeOf } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { unsupported } from '../failures.js';
import { kickTiming, timingFields } from '../kick-timing.js';
import { kickResponse, LONGEST_STEP } from '../orbital-kicks.js';
import { steppingFields } from '../orbital-propagation.js';
import { loadOrbitals, orbitalSystem } from '../orbital-system.js';
import { defineMethod } from '../spectrum-method.js';
import type { DielectricCalculation, DielectricRequest } from './method.js';

const FROZEN = { none: 'all', rpa: 'exchange', alda: undefined } as const;
/** The atomic unit of conductivity, in S/m. */
const CONDUCTIVITY_UNIT = 4.599848e6;

export const method = defineMethod(
  { system: orbitalSystem, ...timingFields, ...steppingFields },
  async (
    job,
    { frequencies, broadening: eta, kernel, transfers }: DielectricRequest,
    context,
  ): Promise<DielectricCalculation> => {
    const problem = await loadOrbitals(job.system, context);
    const { cell } = problem;
    if (!cell)
      throw unsupported(
        'an isolated system has no dielectric function',
        'Give it a cell, or take the task polarizability',
      );
    if (problem.occupations) throw unsupported('this method starts from the ground state', 'Remove the occupations');
    const directions = transfers.map((transfer) => {
      if ('direction' in transfer) return transfer.direction;
      throw unsupported('a uniform field gives only the optical limit', 'Leave q out, or take sternheimer', 'q');
    });
    const timing = kickTiming(job, frequencies, eta, LONGEST_STEP);
    const factor = (4 * Math.PI) / Math.abs(volumeOf(cell));
    return async function* (options) {
      const kicks = { problem, gauge: 'velocity' as const, directions, timing, frozen: FROZEN[kernel] };
      const { dipoles, steady, metallic, report } = await kickResponse(kicks, job, options);
      const responses = frequencies.map(dipoles);
      for (const [d, direction] of directions.entries()) {
        const plasma = factor * dot(steady[d], direction);
        for (const [n, omega] of frequencies.entries()) {
          const [re, im] = [0, 1].map((part) => factor * sumOf(AXES, (x) => direction[x] * responses[n][d][x][part]));
          // -plasma / (ω + iη)²
          const drude = metallic ? plasma / (omega ** 2 + eta ** 2) ** 2 : 0;
          const epsilon: Complex = [1 + re - drude * (omega ** 2 - eta ** 2), im + drude * 2 * omega * eta];
          const scale = (CONDUCTIVITY_UNIT * omega) / (4 * Math.PI);
          yield {
            epsilon,
            conductivity: [scale * epsilon[1], scale * (1 - epsilon[0])],
            drude: { weight: plasma * HARTREE ** 2, included: metallic },
            ...report,
          };
        }
      }
    };
  },
);
