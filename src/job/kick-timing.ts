// The step, length and window of a run after a kick, from the frequencies and the broadening.
import { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import { WINDOW_NAMES, WINDOWS } from '../realtime/windows.js';
import { MAX_STEPS, TIME_UNIT } from './real-time.js';

/** By default the run ends where the window has fallen to 1e-3. */
const USUAL_SPAN = { exponential: Math.log(1e3), gaussian: Math.sqrt(2 * Math.log(1e3)) };
/** In fs. */
const LONGEST_STEP = 0.008;
/** Of ω Δt, by default and at most. Crank-Nicolson steps lower a frequency by the share (ω Δt)² / 12. */
const PHASE = { usual: 0.25, most: 1 };

export const timingFields = {
  window: z.enum(WINDOW_NAMES).optional(),
  timeStep: z.number().positive().optional(),
  duration: z.number().positive().optional(),
};

/** In atomic units, but for the settings. */
export interface KickTiming {
  timeStep: number;
  steps: number;
  window(time: number): number;
  settings: Required<z.infer<z.ZodObject<typeof timingFields>>>;
}

/** `longest` bounds the default step, in fs. */
export function kickTiming(
  job: z.infer<z.ZodObject<typeof timingFields>>,
  frequencies: number[],
  eta: number,
  longest: number = LONGEST_STEP,
): KickTiming {
  if (eta === 0)
    throw new GreenwaveError('BAD_JOB', 'without a broadening the run would never end', {
      place: 'broadening',
      remedy: 'Give more than 0',
    });
  const shape = job.window ?? 'exponential';
  const fastest = Math.hypot(
    frequencies.reduce((most, frequency) => Math.max(most, Math.abs(frequency)), 0),
    eta,
  );
  const timeStep =
    job.timeStep === undefined ? Math.min(longest / TIME_UNIT, PHASE.usual / fastest) : job.timeStep / TIME_UNIT;
  const inFs = (time: number): string => `${(time * TIME_UNIT).toPrecision(3)} fs`;
  if (timeStep * fastest > PHASE.most)
    throw new GreenwaveError('BAD_JOB', 'the step is too long for the highest frequency', {
      place: 'timeStep',
      remedy: `Give about ${inFs(PHASE.usual / fastest)}`,
    });
  const steps = Math.ceil((job.duration === undefined ? USUAL_SPAN[shape] / eta : job.duration / TIME_UNIT) / timeStep);
  if (steps > MAX_STEPS)
    throw new GreenwaveError('BAD_JOB', `the run would take ${steps} steps`, {
      remedy: 'Raise broadening or timeStep, which are in eV and fs',
    });
  const window = (time: number): number => WINDOWS[shape](eta * time);
  if (window(steps * timeStep) > 0.02)
    throw new GreenwaveError('BAD_JOB', 'the run would end before the broadening has damped the signal', {
      place: 'duration',
      remedy: `Give about ${inFs(USUAL_SPAN[shape] / eta)}, or raise broadening`,
    });
  return {
    timeStep,
    steps,
    window,
    settings: { window: shape, timeStep: timeStep * TIME_UNIT, duration: steps * timeStep * TIME_UNIT },
  };
}
