// The default: the cheapest route that the lead's structure allows, and the Schur form where that is in doubt.
import { unless } from '../errors.js';
import { abs, minus } from '../linalg/complex.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import type { LeadMethod, LeadSolution } from './method.js';
import { reduce, spacesOf } from './reduction.js';
import { exactSchur, schurSpectrum } from './schur.js';
import { separate, solveChains } from './separable.js';
import { countChannels, shiftInvertSpectrum } from './shift-invert.js';
import { type Spectrum, solutionOf } from './spectrum.js';
import { surfaceResidual } from './surface.js';

const FAILURES = ['SINGULAR', 'SINGULAR_LEAD', 'NOT_CONVERGED'] as const;
const MAX_RESIDUAL = 1e-11;
/** The residual says little near a surface state. */
const MAX_GROWTH = 1e3;
const MAX_FOLDING = 100;

/** Opposite modes that nearly meet mix in proportion to the rounding, which is least in QZ. */
function isDelicate({ near }: Spectrum): boolean {
  const nearlyMeet = (distance: number): boolean => distance > 0 && distance < 1e-3;
  return near.some(
    (a) => !a.open || near.some((b) => a.heading !== b.heading && nearlyMeet(abs(minus(a.lambda, b.lambda)))),
  );
}

function checked(bloch: Bloch, spectrum: Spectrum, side: Side): LeadSolution | undefined {
  const solution = unless([...FAILURES], () =>
    solutionOf(bloch, spectrum, side, { route: 'shift-invert', unchecked: true }),
  );
  const surface = solution?.surface();
  return solution &&
    surface &&
    surface.growth < MAX_GROWTH &&
    surfaceResidual(facing(bloch, side), solution) < MAX_RESIDUAL
    ? solution
    : undefined;
}

export const autoMethod: LeadMethod = (cell) => {
  const chains = separate(cell);
  if (chains) return (z) => (side) => solveChains(chains, z, side);
  const spaces = spacesOf(cell, 1e-15);
  return (z) => {
    const bloch = blochAt(cell, z);
    const found = unless([...FAILURES], () => shiftInvertSpectrum(bloch, reduce(bloch, spaces, MAX_FOLDING)));
    const quick = found && !isDelicate(found) ? found : undefined;
    let careful: Spectrum | undefined;
    let open: number | undefined;
    const channels = (): number | undefined => {
      open ??= unless([...FAILURES], () => countChannels(reduce(blochAt(cell, [z[0], 0]), spaces, MAX_FOLDING)));
      return open;
    };
    return (side) => {
      const solution = quick && checked(bloch, quick, side);
      // Flat bands and edge states, which make g large, also make the count unsafe.
      if (solution)
        return z[1] > 0 && (solution.surface()?.growth ?? 0) < MAX_GROWTH / 10
          ? Object.assign(solution, { channels })
          : solution;
      careful ??= schurSpectrum(bloch, false);
      return { ...exactSchur(bloch, careful, side), fallbacks: ['qz'] };
    };
  };
};
