// The self-consistent loop, for any representation of the density. All of src/dft is in Hartree atomic units.
import { GreenwaveError } from '../errors.js';
import { type BackendName, resolveBackend, withBackend } from '../linalg/backend.js';
import { HARTREE, RYDBERG } from '../model/units.js';
import { type Mixing, PulayMixer } from '../numerics/pulay.js';
import { addScaled, innerProduct } from '../numerics/vectors.js';

export interface ScfStep {
  output: Float64Array;
  /** Whether all states met their tolerance. */
  exact: boolean;
}

export interface ScfProblem<Step extends ScfStep> {
  start: Float64Array;
  /** The start may already be the solution. */
  warm: boolean;
  /** Its metric must turn a residual of the density into an estimate of the error of the energy. */
  mixing: Mixing;
  electrons: number;
  threshold: number;
  maxIterations: number;
  /** What to try when the loop fails. */
  advice: string;
  /** Solves for the states of an input density, with eigenvalues good to `tolerance`. */
  step(input: Float64Array, tolerance: number, iteration: number): Promise<Step>;
}

const FIRST_TOLERANCE = 1e-4;
/** The share of the residual that may come from inexact states. With 0.03, molecules take twice the iterations. */
const STATE_SHARE = 3e-4;
const SHOWN = 12;

function notConverged(history: number[], threshold: number, advice: string): GreenwaveError {
  const shown = (error: number): string => ((error * HARTREE) / RYDBERG).toExponential(1);
  const list = history.map(shown);
  if (list.length > SHOWN) list.splice(3, list.length - SHOWN, '...');
  const reason = `the SCF loop has not reached ${shown(threshold)} Ry in ${history.length} iterations`;
  return new GreenwaveError('NOT_CONVERGED', `${reason}; its estimated errors were ${list.join(', ')}`, {
    remedy: advice,
  });
}

export interface ScfResult<Step> {
  input: Float64Array;
  last: Step;
  history: number[];
}

type Request = [input: Float64Array, tolerance: number, iteration: number];
type Settings = Omit<ScfProblem<ScfStep>, 'step'>;

/** Yields what to solve, and takes the step in return. */
function* iterations<Step extends ScfStep>(
  { start, warm, mixing, electrons, threshold, maxIterations, advice }: Settings,
  backend: BackendName,
): Generator<Request, ScfResult<Step>, Step> {
  const mixer = new PulayMixer(mixing);
  const history: number[] = [];
  const toleranceFor = (error: number): number => (STATE_SHARE * Math.max(error, threshold)) / Math.max(1, electrons);
  let [input, tolerance] = [start, warm ? toleranceFor(0) : FIRST_TOLERANCE];
  while (history.length < maxIterations) {
    const last = yield [input, tolerance, history.length];
    const residual = addScaled(last.output.slice(), -1, input);
    const error = innerProduct(residual, mixing.metric(residual));
    history.push(error);
    if (!Number.isFinite(error)) break;
    // A residual below the error of the states says nothing, so the same input is solved again.
    const trusted = tolerance * electrons <= Math.max(error, threshold);
    if (trusted && last.exact && error < threshold) return { input, last, history };
    tolerance = Math.min(history.length > 1 ? tolerance : FIRST_TOLERANCE, toleranceFor(error));
    if (trusted) input = withBackend(backend, () => mixer.next(input, residual));
  }
  throw notConverged(history, threshold, advice);
}

export async function selfConsistent<Step extends ScfStep>(
  problem: ScfProblem<Step>,
  backend: BackendName,
): Promise<ScfResult<Step>> {
  const loop = iterations<Step>(problem, backend);
  let next = loop.next();
  while (!next.done) next = loop.next(await problem.step(...next.value));
  return next.value;
}

/** For a loop that is one point of a scan, and so cannot wait. */
export function selfConsistentSync<Step extends ScfStep>(
  settings: Settings,
  step: (...request: Request) => Step,
): ScfResult<Step> {
  const loop = iterations<Step>(settings, resolveBackend());
  let next = loop.next();
  while (!next.done) next = loop.next(step(...next.value));
  return next.value;
}
