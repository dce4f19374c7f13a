// The default: the cheapest route that the lead's structure allows, and the Schur form where that is in doubt.
import { unless } from '../errors.js';
import { abs, minus } from '../linalg/complex.js';
import { energyScale } from '../model/cell.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import { decimate, decimatedSolution } from './decimation.js';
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
/** Relative to the energy scale. With less, decimation needs many steps and loses digits in each. */
const DECIMATION_BROADENING = 1e-6;
const MAX_DECIMATION_RESIDUAL = 1e-13;

/** Opposite modes that nearly meet mix in proportion to the rounding, which is least in QZ. */
function isDelicate({ near }: Spectrum): boolean {
  const nearlyMeet = (distance: number): boolean => distance > 0 && distance < 1e-3;
  return near.some(
    (a) => !a.open || near.some((b) => a.heading !== b.heading && nearlyMeet(abs(minus(a.lambda, b.lambda)))),
  );
}

function checked(bloch: Bloch, side: Side, maxResidual: number, solve: () => LeadSolution): LeadSolution | undefined {
  const solution = unless([...FAILURES], solve);
  const surface = solution?.surface();
  return solution &&
    surface &&
    surface.growth < MAX_GROWTH &&
    surfaceResidual(facing(bloch, side), solution) < maxResidual
    ? solution
    : undefined;
}

/** Does `work` when first asked. Undefined if it fails. */
function lazily<T>(work: () => T): () => T | undefined {
  let done: { value: T | undefined } | undefined;
  return () => {
    done ??= { value: unless([...FAILURES], work) };
    return done.value;
  };
}

export const autoMethod: LeadMethod = (cell) => {
  const chains = separate(cell);
  if (chains) return (z) => (side) => solveChains(chains, z, side);
  const spaces = spacesOf(cell, 1e-15);
  // Decimation works on the whole cell, so it pays only where little can be folded away.
  const leastBroadening = 2 * spaces.rank > cell.h0.rows ? DECIMATION_BROADENING * energyScale(cell) : Infinity;
  return (z) => {
    const bloch = blochAt(cell, z);
    const sigmas = lazily(() => (z[1] >= leastBroadening ? decimate(bloch) : undefined));
    const quick = lazily(() => {
      const found = shiftInvertSpectrum(bloch, reduce(bloch, spaces, MAX_FOLDING));
      return found && !isDelicate(found) ? found : undefined;
    });
    const channels = lazily(() => countChannels(reduce(blochAt(cell, [z[0], 0]), spaces, MAX_FOLDING)));
    let careful: Spectrum | undefined;

    function byDecimation(side: Side): LeadSolution | undefined {
      const sigma = sigmas()?.[side];
      return sigma && checked(bloch, side, MAX_DECIMATION_RESIDUAL, () => decimatedSolution(bloch, sigma));
    }
    function byShiftInvert(side: Side): LeadSolution | undefined {
      const spectrum = quick();
      const assembly = { route: 'shift-invert', unchecked: true };
      return spectrum && checked(bloch, side, MAX_RESIDUAL, () => solutionOf(bloch, spectrum, side, assembly));
    }

    return (side) => {
      const solution = byDecimation(side) ?? byShiftInvert(side);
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
