// The polarizability of a small molecule in local orbitals, from all its excitations.
import { isSemilocal } from '../../dft/functional.js';
import { range } from '../../linalg/matrix.js';
import { dot } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { type Excitation, excitationsOf, inducedDipole, statePairs } from '../../response/orbitals/casida.js';
import { PairCoupling } from '../../response/orbitals/pair-coupling.js';
import type { ScanOptions } from '../../scan/scan.js';
import { unsupported } from '../failures.js';
import { requireGamma } from '../orbital-response.js';
import { loadOrbitals, orbitalSystem, solveOptionsOf, withOrbitalState } from '../orbital-system.js';
import { defineMethod } from '../spectrum-method.js';
import type { PolarizabilityCalculation, PolarizabilityRequest } from './method.js';
import { moleculeFields } from './molecule.js';

export const method = defineMethod(
  { system: orbitalSystem, ...moleculeFields },
  async (
    { system, kernel = 'alda', tammDancoff = false },
    request: PolarizabilityRequest,
    context,
  ): Promise<PolarizabilityCalculation> => {
    const problem = await loadOrbitals(system, context);
    requireGamma(problem);
    if (kernel === 'alda' && problem.spins === 2 && isSemilocal(problem.functional))
      throw unsupported(
        'the kernel of a gradient-corrected functional with spin is not supported',
        'Take an LDA, or the method real-time',
      );
    const solve = (options: ScanOptions): Promise<Excitation[]> =>
      withOrbitalState(problem, options, async ({ model, state, on }) => {
        const pairs = statePairs(state);
        const coupling = on(() => new PairCoupling(model, state, pairs));
        for (const column of range(kernel === 'none' ? 0 : pairs.length)) {
          await solveOptionsOf(options).onIteration?.(column, pairs.length);
          on(() => coupling.addHartree(column));
        }
        if (kernel === 'alda') on(() => coupling.addExchange());
        return on(() => excitationsOf(model, state, pairs, coupling.matrix, tammDancoff));
      });
    let all: Excitation[] | undefined;
    const again = ({ frequencies, broadening, directions }: PolarizabilityRequest): PolarizabilityCalculation =>
      async function* (options) {
        all ??= await solve(options);
        const highest = frequencies.reduce((most, frequency) => Math.max(most, frequency), 0);
        const excitations = all
          .filter(({ energy }) => energy <= highest)
          .map(({ energy, dipole, pairs }) => ({
            energy: HARTREE * energy,
            strength: (2 * energy * dot(dipole, dipole)) / 3,
            dipole,
            pairs,
          }));
        for (const [n, frequency] of frequencies.entries()) {
          const dipoles = directions.map((direction) =>
            inducedDipole(all as Excitation[], direction, [frequency, broadening]),
          );
          yield { dipoles, ...(n === 0 && { excitations }), settings: { kernel, tammDancoff } };
        }
      };
    return Object.assign(again(request), { again });
  },
);
