// From a response in time to that to a unit field at one frequency.
import { GreenwaveError } from '../../errors.js';
import { abs, type Complex, over, phase, plus, times as product, stretch } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { WINDOWS, type Window } from '../windows.js';

/** v(t) = kick δ(t), or v at times from 0 in steps of `step`. */
type Pulsed = { kick: number } | { step: number; field: Float64Array };
/** `static` is v before t = 0, and from then on there is none. */
export type Drive = Pulsed | { static: number };

export interface Damping {
  broadening: number;
  window: Window;
}

/** A drive covers the frequencies at which it has this share of its largest amplitude. */
const COVERED = 0.05;
/** What the window may leave of the signal at the end of a run. */
const UNDAMPED = 0.02;

/** ∫ v(t) exp(iωt) dt by the trapezoidal rule. */
export function amplitudeOf(drive: Pulsed, frequency: number): Complex {
  if ('kick' in drive) return [drive.kick, 0];
  const { step, field } = drive;
  const [cos, sin] = [Math.cos(frequency * step), Math.sin(frequency * step)];
  let [re, im, x, y] = [-field[0] / 2, 0, 1, 0];
  for (let n = 0; n < field.length; n++) {
    re += field[n] * x;
    im += field[n] * y;
    const turned = x * cos - y * sin;
    y = x * sin + y * cos;
    x = turned;
  }
  return [step * re, step * im];
}

/** 1 / v(ω). A static field that ends has v(ω) = static / iω. */
export const inverseAmplitudeOf = (drive: Drive, frequency: number): Complex =>
  'static' in drive ? [0, frequency / drive.static] : over([1, 0], amplitudeOf(drive, frequency));

/** Tells whether samples `step` apart, of a run under this drive, hold the response at a frequency. */
export function coverageOf(drive: Drive, step: number): (frequency: number) => boolean {
  const highest = Math.PI / step;
  if (!('field' in drive)) return (frequency) => Math.abs(frequency) < highest;
  const count = Math.ceil((highest * drive.step * drive.field.length) / Math.PI);
  const least =
    COVERED * range(count).reduce((most, n) => Math.max(most, abs(amplitudeOf(drive, (n * highest) / count))), 0);
  return (frequency) => Math.abs(frequency) < highest && abs(amplitudeOf(drive, frequency)) >= least;
}

/** A Gaussian window begins at the middle of a pulse. An exponential one gives ω + iη exactly, wherever it begins. */
function windowOf(drive: Drive, { broadening, window }: Damping): (time: number) => number {
  const middle =
    'field' in drive ? (drive.step * sumOf(drive.field, (v, n) => n * v * v)) / sumOf(drive.field, (v) => v * v) : 0;
  return (time) => WINDOWS[window](broadening * (window === 'gaussian' ? Math.max(0, time - middle) : time - middle));
}

/** In atomic units of time, for the slope of a window. */
const INSTANT = 1e-4;

export class Transform {
  /** What the window leaves at the last time. */
  readonly rest: number;
  readonly #times: Float64Array;
  readonly #widths: Float64Array;
  readonly #weights: Float64Array;
  readonly #damped: Drive;
  readonly #window: (time: number) => number;
  readonly #covers: (frequency: number) => boolean;

  /** The ascending `times` count from the start of the drive. */
  constructor(times: Float64Array, drive: Drive, damping: Damping) {
    const [window, last] = [windowOf(drive, damping), times.length - 1];
    const steps = times.map((time, n) => (n < last ? times[n + 1] - time : time - times[n - 1]));
    this.#times = times;
    this.#window = window;
    this.#widths = steps.map((step, n) => (step + (n > 0 ? steps[n - 1] : 0)) / 2);
    this.#weights = times.map((time, n) => window(time) * this.#widths[n]);
    this.#damped =
      'field' in drive ? { ...drive, field: drive.field.map((v, n) => v * window(n * drive.step)) } : drive;
    this.#covers = coverageOf(
      drive,
      steps.reduce((a, b) => Math.max(a, b)),
    );
    this.rest = window(times[last]);
  }

  /** A warning, where the run is too short for the broadening. */
  get truncation(): string | undefined {
    if (this.rest <= UNDAMPED) return undefined;
    return `the run ends while ${this.rest.toPrecision(2)} of the signal is left, so the spectrum has ripples. Raise broadening`;
  }

  requireCovered(frequencies: number[]): void {
    const beyond = frequencies.find((frequency) => !this.#covers(frequency));
    if (beyond === undefined) return;
    throw new GreenwaveError('BAD_JOB', `the run does not cover ${Number((beyond * HARTREE).toPrecision(4))} eV`, {
      place: 'frequencies',
      remedy: 'Leave that out, or run a broader pulse and store it more often',
    });
  }

  /** The real and the imaginary weight of each time. */
  row(frequency: number): [Float64Array, Float64Array] {
    if ('static' in this.#damped) return this.#rowAfterStep(frequency, this.#damped.static);
    const [re, im] = inverseAmplitudeOf(this.#damped, frequency);
    const part = (a: number, b: number): Float64Array =>
      this.#weights.map(
        (weight, n) => weight * (a * Math.cos(frequency * this.#times[n]) + b * Math.sin(frequency * this.#times[n])),
      );
    return [part(re, -im), part(im, re)];
  }

  /**
   * A unit kick gives -dP/dt over the static field. Its transform is taken by parts, with g = window × exp(iωt):
   * ∫ (P - P(0)) dg/dt, less (P - P(0)) g at the end. So any window acts as it does after a kick.
   */
  #rowAfterStep(frequency: number, field: number): [Float64Array, Float64Array] {
    const [window, last] = [this.#window, this.#times.length - 1];
    const weights = Array.from(this.#times, (time, n) => {
      const slope = (window(time + INSTANT) - window(time - INSTANT)) / (2 * INSTANT);
      const inner = stretch([slope, frequency * window(time)], this.#widths[n] / (n === last ? 2 : 1));
      return product(plus(inner, [n === last ? -this.rest : 0, 0]), phase(frequency * time));
    });
    const part = (which: 0 | 1): Float64Array => {
      const row = Float64Array.from(weights, (weight) => weight[which] / field);
      row[0] -= sumOf(row, (weight) => weight);
      return row;
    };
    return [part(0), part(1)];
  }
}
