// The optical dielectric function from the current after a step in the vector potential, in local orbitals.
import { type Complex, ONE, over, plus, stretch, times } from '../../linalg/complex.js';
import { AXES, dot, type Vector3, volumeOf } from '../../model/structure.js';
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

const negativeWeight = (plasma: number, direction: Vector3): string =>
  `the Drude weight along ${direction.map((x) => Number(x.toPrecision(3))).join(' ')} is negative, ${(plasma * HARTREE ** 2).toPrecision(3)} eV², so ε and the conductivity are wrong at low frequencies: the k-points are too few to resolve the Fermi surface. Raise kpoints or smearing until drude.weight settles`;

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
        if (metallic && plasma < 0) context.warn(negativeWeight(plasma, direction));
        for (const [n, omega] of frequencies.entries()) {
          const [re, im] = [0, 1].map((part) => factor * sumOf(AXES, (x) => direction[x] * responses[n][d][x][part]));
          // d/dt is -i(ω + iη) under the exponential window. A Gaussian one broadens lines and shifts no frequency.
          const rate: Complex = [eta, -omega];
          const bound = times([re, im], timing.settings.window === 'exponential' ? rate : [0, -omega]);
          const free = over([metallic ? plasma : 0, 0], rate);
          yield {
            epsilon: plus(plus(ONE, [re, im]), over(free, rate)),
            conductivity: stretch(plus(bound, free), CONDUCTIVITY_UNIT / (4 * Math.PI)),
            drude: { weight: plasma * HARTREE ** 2, included: metallic },
            ...report,
          };
        }
      }
    };
  },
);
