// The response to another pulse, as weights on the stored samples. The period of the sums holds the run and the pulse
// side by side, which is the padding that keeps the end of the run from wrapping round.
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { abs, type Complex, phase, times as product, stretch } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { amplitudeOf, coverageOf, type Drive, inverseAmplitudeOf } from './transform.js';

/** In atomic units. A pulse is sampled at least this finely, so that none of its frequencies passes for a lower one. */
const PULSE_STEP = 0.1;
/** The share of the power of a pulse that may lie beyond the run's frequencies, and of the weights beyond its end. */
const BEYOND = { frequencies: 2e-5, end: 5e-3 };
const CHUNK = 256;

/** The pulse up to the last time that is wanted, after which it fades smoothly. */
function sampled(
  pulse: (time: number) => number,
  last: number,
  step: number,
  highest: number,
): { step: number; field: Float64Array } {
  const width = 16 / highest;
  const fine = Math.min(step / 2, PULSE_STEP);
  const field = new Float64Array(Math.ceil((last + 8 * width) / fine)).map((_, n) => {
    const value = pulse(n * fine);
    return n * fine < last ? value : (value * kernels().complementaryError((n * fine - last) / width - 4)) / 2;
  });
  return { step: fine, field };
}

/** For the response and its first two derivatives: a row for each of `times`, and a column for each stored sample. */
export function convolutionWeights(
  drive: Drive,
  { step, count }: { step: number; count: number },
  pulse: (time: number) => number,
  times: number[],
): RealMatrix[] {
  const [covers, last] = [coverageOf(drive, step), times.reduce((a, b) => Math.max(a, b))];
  const extended = Math.max(count, Math.ceil(last / step)) + Math.ceil(count / 2);
  const period = 2 * extended * step;
  const all = range(extended).map((n) => (2 * Math.PI * n) / period);
  const covered = all.filter(covers);
  const wanted = sampled(pulse, last, step, covered[covered.length - 1]);
  const amplitudes = covered.map((frequency) => amplitudeOf(wanted, frequency));
  const power = wanted.step * (sumOf(wanted.field, (v) => v * v) - 0.75 * wanted.field[0] ** 2);
  const within = sumOf(amplitudes, (amplitude, n) => ((covered[n] > 0 ? 2 : 1) * abs(amplitude) ** 2) / period);
  if (power - within > BEYOND.frequencies * power) {
    const [low, high] = [covered[0], covered[covered.length - 1]].map((frequency) => (frequency * HARTREE).toFixed(1));
    const share = (100 * (1 - within / power)).toPrecision(2);
    throw new GreenwaveError(
      'UNSUPPORTED',
      `${share} % of the pulse lies beyond the ${low} to ${high} eV that the run covers`,
      {
        remedy: 'Take a smoother or slower pulse that starts from zero, or propagate this one',
      },
    );
  }
  const largest = amplitudes.reduce((most, amplitude) => Math.max(most, abs(amplitude)), 0);
  const terms = covered
    .map((frequency, n) => ({ frequency, amplitude: amplitudes[n] }))
    .filter(({ amplitude }) => abs(amplitude) > 1e-8 * largest)
    .map(({ frequency, amplitude }) => ({
      frequency,
      ratio: stretch(
        product(amplitude, inverseAmplitudeOf(drive, frequency)),
        ((frequency > 0 ? 2 : 1) * step) / period,
      ),
    }));
  const factors = range(3).map((order) => {
    const matrix = realZeros(times.length, 2 * terms.length);
    for (const [j, { frequency, ratio }] of terms.entries()) {
      const slope: Complex = order === 0 ? [1, 0] : order === 1 ? [0, -frequency] : [-(frequency ** 2), 0];
      for (const [m, time] of times.entries()) {
        const [re, im] = product(product(ratio, slope), phase(-frequency * time));
        matrix.values[m + 2 * j * times.length] = re;
        matrix.values[m + (2 * j + 1) * times.length] = -im;
      }
    }
    return matrix;
  });
  const weights = factors.map(() => realZeros(times.length, extended));
  for (let first = 0; first < extended && terms.length > 0; first += CHUNK) {
    const waves = realZeros(2 * terms.length, Math.min(CHUNK, extended - first));
    for (let n = 0, at = 0; n < waves.cols; n++) {
      // The samples jump at the start, after a kick.
      const share = first + n === 0 ? 0.5 : 1;
      for (const { frequency } of terms) {
        waves.values[at++] = share * Math.cos(frequency * step * (first + n));
        waves.values[at++] = share * Math.sin(frequency * step * (first + n));
      }
    }
    for (const [order, factor] of factors.entries())
      weights[order].values.set(realProduct(factor, 'N', waves, 'N').values, first * times.length);
  }
  const sizeOf = (m: number, from: number, to: number): number =>
    sumOf(range(to - from, from), (n) => Math.abs(weights[0].values[m + n * times.length]));
  const whole = times.reduce((most, _, m) => Math.max(most, sizeOf(m, 0, extended)), 0);
  if (times.some((_, m) => sizeOf(m, count, extended) > BEYOND.end * whole))
    throw new GreenwaveError('UNSUPPORTED', 'at the last times, the response needs more than the length of the run', {
      remedy: 'End the times sooner, or start the pulse no earlier than that of the run',
    });
  // When a static field ends, the response is the change from the first sample.
  if ('static' in drive)
    for (const { rows, values } of weights)
      for (const m of range(rows)) values[m] = -sumOf(range(count - 1, 1), (n) => values[m + n * rows]);
  return weights.map(({ rows, values }) => ({ rows, cols: count, values: values.subarray(0, rows * count) }));
}
