// The steps of a run, and whether they suit its pulses.
import { moved, norm, type Vector3 } from '../../model/structure.js';
import { fieldAt, impulseBetween, type Pulse } from '../../realtime/orbitals/pulse.js';
import type { Gauge } from '../../realtime/orbitals/run.js';
import { MAX_STEPS, TIME_UNIT } from '../real-time.js';
import type { JobContext } from '../task.js';
import { badField, type DynamicsJob } from './fields.js';

/** In fs: by default, and with no field. */
const STEP = { driven: 0.01, free: 0.024 };
/** Of ω Δt, by default and at most. */
const PHASE = { usual: 0.25, most: 1 };
const USUAL_ROWS = 2000;

/** About the highest frequency in a pulse. That of a formula is not known. */
function fastestOf(pulse: Pulse): number {
  if (pulse.kind === 'sinc') return pulse.cutoff;
  if (pulse.kind === 'trapezoidal') return pulse.frequency + 1 / pulse.ramp;
  if (!('width' in pulse)) return 0;
  return (pulse.kind === 'gaussian' ? 1 : 2) * pulse.frequency + 1 / pulse.width;
}

/** `frequencies` are those of a spectrum. */
export function timingOf(
  job: DynamicsJob,
  pulses: Pulse[],
  frequencies: number[],
): { timeStep: number; steps: number; every: number } {
  const fastest = [...pulses.map(fastestOf), ...frequencies].reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const usual = Math.min((pulses.length > 0 ? STEP.driven : STEP.free) / TIME_UNIT, PHASE.usual / fastest);
  const duration = job.duration / TIME_UNIT;
  const steps = Math.max(1, Math.ceil(duration / (job.timeStep ? job.timeStep / TIME_UNIT : usual) - 1e-6));
  const timeStep = job.timeStep ? job.timeStep / TIME_UNIT : duration / steps;
  if (timeStep * fastest > PHASE.most)
    throw badField(
      'timeStep',
      'the step is too long for the highest frequency',
      `Give about ${(usual * TIME_UNIT).toPrecision(3)} fs`,
    );
  if (steps > MAX_STEPS) throw badField('duration', `the run would take ${steps} steps`, 'Times are in fs');
  // A stored run holds only the frequencies that its records resolve.
  return { timeStep, steps, every: job.every ?? (job.save === undefined ? Math.ceil(steps / USUAL_ROWS) : 1) };
}

/** Refuses a field that is no number at some step, and warns of one that leaves a vector potential behind. */
export function checkField(
  pulses: Pulse[],
  gauge: Gauge,
  { timeStep, steps }: { timeStep: number; steps: number },
  { warn }: JobContext,
): void {
  let [potential, most, strongest]: [Vector3, number, number] = [[0, 0, 0], 0, 0];
  for (let n = 0; n <= steps && pulses.length > 0; n++) {
    if (n > 0) potential = moved(potential, impulseBetween(pulses, (n - 1) * timeStep, n * timeStep), -1);
    most = Math.max(most, norm(potential));
    strongest = Math.max(strongest, norm(fieldAt(pulses, n * timeStep)));
    if (!Number.isFinite(most + strongest))
      throw badField('field', `it is not a finite number near t = ${(n * timeStep * TIME_UNIT).toPrecision(4)} fs`);
  }
  const over = norm(fieldAt(pulses, steps * timeStep)) < 1e-3 * strongest;
  const before = norm(fieldAt(pulses, (steps - 1) * timeStep)) < 1e-3 * strongest;
  if (gauge === 'velocity' && over && before && norm(potential) > 0.01 * most)
    warn(
      `the field does not integrate to zero, and leaves ${((100 * norm(potential)) / most).toFixed(0)} % of its vector potential behind: a part of the later current is steady`,
    );
}
