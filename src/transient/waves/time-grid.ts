// The equal steps of Crank-Nicolson and Lanczos: how long they are, and how values between them are found.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { stopsOf, type TransientProblem } from '../problem.js';
import type { Propagator } from './propagator.js';

export type GridNumerics = {
  timeStep: number;
  /** Cayley steps are accurate near zero energy, so energies count from here. */
  energyZero: number;
};

const MAX_STEPS = 200_000;

/** The longest time that divides all of `times`, if one is not shorter than `least`. */
function commonUnit(times: number[], least: number): number | undefined {
  let unit = times[0];
  for (const time of times) {
    let rest = time;
    while (rest > 1e-9 * time) [unit, rest] = [rest, Math.abs(unit - rest * Math.round(unit / rest))];
    if (unit < least) return undefined;
  }
  const longest = times.reduce((most, time) => Math.max(most, time));
  return longest / Math.round(longest / unit);
}

/** At most `wanted`. Where that costs little, the jumps of the drive and the stops fall on the grid. */
function fittedStep(problem: TransientProblem, wanted: number): number {
  const stops = stopsOf(problem).filter((time) => time > 0);
  if (stops.length === 0) return wanted;
  const last = stops[stops.length - 1];
  if (last / wanted > MAX_STEPS) {
    throw new GreenwaveError('NOT_CONVERGED', `this would take more than ${MAX_STEPS} time steps`, {
      remedy: 'Raise the tolerance, or use the method "source-sink"',
    });
  }
  const breaks = problem.drive.flatMap(({ signal }) => signal.breaks).filter((time) => time < last);
  const unit =
    [[...stops, ...breaks], breaks, stops]
      .map((times) => (times.length > 0 ? commonUnit(times, wanted / 2) : undefined))
      .find(Boolean) ?? last;
  return unit / Math.ceil(unit / wanted - 1e-9);
}

/** Both methods are of second order. */
export const stepControl: Pick<Propagator<GridNumerics>, 'witnesses' | 'start' | 'finer' | 'refined'> = {
  // All Gauss nodes, because the step is predicted from the error.
  witnesses: [1, 3, 5, 7, 9, 11, 13],
  start(problem) {
    const { bandBottom, chemicalPotential, kT, drive, packet, currentScale, tolerance, settings } = problem;
    const top = packet ? chemicalPotential : Math.max(chemicalPotential + 2 * kT, bandBottom);
    const spread =
      Math.max(top - bandBottom, currentScale) + drive.reduce((most, { signal }) => Math.max(most, signal.largest), 0);
    const timeStep = settings.timeStep ?? fittedStep(problem, (15 * Math.sqrt(tolerance)) / spread);
    // Transients come mostly from the states near the Fermi level.
    return { timeStep, energyZero: chemicalPotential };
  },
  finer: (numerics) => ({ ...numerics, timeStep: numerics.timeStep / 2 }),
  refined: (numerics, excess, problem) =>
    problem.settings.timeStep === undefined
      ? { ...numerics, timeStep: fittedStep(problem, (0.85 * numerics.timeStep) / Math.sqrt(excess)) }
      : undefined,
};

/** A value and its rate as sums over four steps from `first` on. */
export interface Stencil {
  first: number;
  values: number[];
  rates: number[];
}

/** Cubic interpolation, from steps that lie on one side of each jump if they can. */
export function stencilsOf(problem: TransientProblem, timeStep: number): Stencil[] {
  const breaks = problem.drive.flatMap(({ signal }) => signal.breaks.map((time) => time / timeStep));
  return stopsOf(problem).map((time) => {
    const place = time / timeStep;
    const below = Math.ceil(place - 1e-9) - 1;
    const smooth = (first: number): boolean =>
      first >= 0 && !breaks.some((at) => at > first + 1e-6 && at < first + 3 - 1e-6);
    const first = [below - 1, below - 2, below].find(smooth) ?? Math.max(0, below - 1);
    const basis = (node: number, without: number): number =>
      range(4).reduce(
        (product, other) =>
          other === node ? product : (product * (other === without ? 1 : place - first - other)) / (node - other),
        1,
      );
    return {
      first,
      values: range(4).map((node) => basis(node, -1)),
      rates: range(4).map(
        (node) => range(4).reduce((sum, other) => (other === node ? sum : sum + basis(node, other)), 0) / timeStep,
      ),
    };
  });
}
