// What follows from the samples of a run: spectra, the mixing of two states, and the time of a charge transfer.
import { entry, type Matrix } from '../../linalg/matrix.js';
import { sumOf } from '../../numerics/vectors.js';

/** Fourier sums of several signals under a Hann window, step by step, so that no history is kept. */
export class RunningSpectrum {
  /** For each signal, the real and imaginary part at each frequency. */
  readonly #sums: Float64Array[] = [];

  constructor(
    readonly frequencies: number[],
    readonly timeStep: number,
    readonly steps: number,
  ) {}

  add(step: number, signals: readonly number[]): void {
    const weight = this.timeStep * Math.sin((Math.PI * step) / this.steps) ** 2;
    while (this.#sums.length < signals.length) this.#sums.push(new Float64Array(2 * this.frequencies.length));
    for (const [n, frequency] of this.frequencies.entries()) {
      const angle = frequency * step * this.timeStep;
      const [cos, sin] = [weight * Math.cos(angle), weight * Math.sin(angle)];
      for (const [s, sums] of this.#sums.entries()) {
        sums[2 * n] += cos * signals[s];
        sums[2 * n + 1] += sin * signals[s];
      }
    }
  }

  /** `[frequency][signal]` */
  powers(): number[][] {
    return this.frequencies.map((_, n) => this.#sums.map((sums) => sums[2 * n] ** 2 + sums[2 * n + 1] ** 2));
  }
}

export interface TwoLevels {
  /** Between the adiabatic states. */
  gap: number;
  /** From 0 to π/2, and continuous in time. */
  angle: number;
}

/** Of orbitals i and j, from the matrix ⟨φ|H|φ⟩. */
export function twoLevels(levels: Matrix, i: number, j: number): TwoLevels {
  const [split, coupling] = [entry(levels, i, i)[0] - entry(levels, j, j)[0], 2 * Math.hypot(...entry(levels, i, j))];
  return { gap: Math.hypot(split, coupling), angle: Math.atan2(coupling, split) / 2 };
}

/** Midway between two times. Where the angle stands still there is no Massey parameter. */
export function landauZener(
  before: TwoLevels,
  after: TwoLevels,
  time: number,
): { massey?: number; probability: number } {
  const massey = ((before.gap + after.gap) * time) / (2 * Math.abs(after.angle - before.angle));
  return Number.isFinite(massey) ? { massey, probability: Math.exp((-Math.PI * massey) / 4) } : { probability: 0 };
}

export interface Relaxation {
  time: number;
  limit: number;
  /** The root mean square of what the fit leaves. */
  residual: number;
}

/** The best limit + c exp(-t / time). Undefined where that time is not between the sampling and ten times the run. */
export function exponentialFit(times: number[], values: number[]): Relaxation | undefined {
  const mean = (list: number[]): number => sumOf(list, (x) => x) / list.length;
  const fit = (logarithm: number): Relaxation => {
    const decays = times.map((t) => Math.exp(-t / Math.exp(logarithm)));
    const [x, y] = [mean(decays), mean(values)];
    const slope = sumOf(decays, (d, n) => (d - x) * (values[n] - y)) / sumOf(decays, (d) => (d - x) ** 2);
    const residual = Math.sqrt(mean(values.map((value, n) => (value - y - slope * (decays[n] - x)) ** 2)));
    return { time: Math.exp(logarithm), limit: y - slope * x, residual };
  };
  if (times.length < 4) return undefined;
  let [low, high] = [Math.log(times[1] - times[0]), Math.log(10 * times[times.length - 1])];
  for (let round = 0; round < 6; round++) {
    const step = (high - low) / 32;
    const residuals = Array.from({ length: 33 }, (_, n) => fit(low + n * step).residual);
    const best = residuals.indexOf(Math.min(...residuals));
    if (round === 0 && (best <= 0 || best === 32)) return undefined;
    [low, high] = [low + (best - 1) * step, low + (best + 1) * step];
  }
  return fit((low + high) / 2);
}
