// Fits lines of the exact shape Im f / (Ω² - (ω + iη)²) to samples of several spectra that share their energies Ω.
// The strengths enter linearly and are eliminated, so Levenberg and Marquardt's steps move the energies alone.
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realSolve, realZeros } from '../../linalg/real.js';
import { innerProduct, joinVectors, splitVector } from '../../numerics/vectors.js';

export interface Sample {
  frequency: number;
  broadening: number;
  /** Im α, of each spectrum. */
  values: number[];
}

export interface Fit {
  energies: number[];
  /** By line and spectrum. */
  strengths: number[][];
  /** For each sample, its misfit as the strength of a line that would explain it. */
  misfits: Float64Array;
  /** The sum of their squares. */
  cost: number;
}

const MOST_STEPS = 40;
/** Lines beyond the samples add a background, which is a series in z². */
const BACKGROUND = 2;

export function lineShape(energy: number, { frequency, broadening }: Omit<Sample, 'values'>): number {
  const [re, im] = [energy ** 2 - frequency ** 2 + broadening ** 2, 2 * frequency * broadening];
  return im / (re * re + im * im);
}

function lineSlope(energy: number, { frequency, broadening }: Sample): number {
  const [re, im] = [energy ** 2 - frequency ** 2 + broadening ** 2, 2 * frequency * broadening];
  return (-4 * energy * re * im) / (re * re + im * im) ** 2;
}

const columnsOf = (rows: number, columns: Float64Array[]): RealMatrix => ({
  rows,
  cols: columns.length,
  values: joinVectors(columns),
});

function damped(matrix: RealMatrix, share: number): RealMatrix {
  return {
    ...matrix,
    values: matrix.values.map((value, at) => (at % (matrix.rows + 1) === 0 ? (1 + share) * value + 1e-300 : value)),
  };
}

export class LineFitter {
  readonly #samples: Sample[];
  /** They give a line of strength 1 the height 1, whatever the broadening. */
  readonly #weights: Float64Array;
  readonly #data: RealMatrix;
  readonly #background: Float64Array[];

  constructor(samples: Sample[]) {
    this.#samples = samples;
    this.#weights = Float64Array.from(
      samples,
      ({ frequency, broadening }) => 2 * Math.max(frequency, broadening) * broadening,
    );
    this.#data = columnsOf(
      samples.length,
      samples[0].values.map((_, spectrum) => this.#column(({ values }) => values[spectrum])),
    );
    this.#background = range(BACKGROUND).map((n) =>
      this.#column(({ frequency, broadening }) => frequency * broadening * (frequency ** 2 - broadening ** 2) ** n),
    );
  }

  #column(value: (sample: Sample) => number): Float64Array {
    return this.#weights.map((weight, n) => weight * value(this.#samples[n]));
  }

  /** The best strengths at given energies, and what removes from any columns their part along the lines. */
  #linear(energies: number[]): Fit & { residual: RealMatrix; project(columns: RealMatrix): RealMatrix } {
    const { rows, cols } = this.#data;
    const design = columnsOf(rows, [
      ...energies.map((energy) => this.#column((sample) => lineShape(energy, sample))),
      ...this.#background,
    ]);
    const normal = damped(realProduct(design, 'T', design, 'N'), 1e-13);
    const shares = (columns: RealMatrix): RealMatrix => realSolve(normal, realProduct(design, 'T', columns, 'N'));
    const project = (columns: RealMatrix): RealMatrix =>
      realProduct(design, 'N', shares(columns), 'N', -1, { ...columns, values: columns.values.slice() });
    const [{ values }, residual] = [shares(this.#data), project(this.#data)];
    const bySpectrum = splitVector(residual.values, cols);
    return {
      energies,
      strengths: energies.map((_, line) => range(cols).map((spectrum) => values[line + spectrum * design.cols])),
      misfits: this.#weights.map((_, n) => Math.hypot(...bySpectrum.map((list) => list[n]))),
      cost: innerProduct(residual.values, residual.values),
      residual,
      project,
    };
  }

  fit(start: number[]): Fit {
    let [best, damping] = [this.#linear(start), 1e-3];
    for (let step = 0; step < MOST_STEPS && start.length > 0; step++) {
      const { energies, strengths } = best;
      const slopes = best.project(
        columnsOf(
          this.#data.rows,
          energies.map((energy) => this.#column((sample) => lineSlope(energy, sample))),
        ),
      );
      const [curvature, pulls] = [realProduct(slopes, 'T', slopes, 'N'), realProduct(slopes, 'T', best.residual, 'N')];
      const gradient = realZeros(energies.length, 1);
      for (const [i, own] of strengths.entries()) {
        gradient.values[i] = own.reduce(
          (sum, f, spectrum) => sum + f * pulls.values[i + spectrum * energies.length],
          0,
        );
        for (const [j, other] of strengths.entries())
          curvature.values[i + j * energies.length] *= own.reduce((sum, f, spectrum) => sum + f * other[spectrum], 0);
      }
      const { values: moves } = realSolve(damped(curvature, damping), gradient);
      const tried = this.#linear(energies.map((energy, n) => Math.abs(energy + moves[n])));
      const gain = 1 - tried.cost / best.cost;
      if (gain > 0) best = tried;
      damping *= gain > 0 ? 0.1 : 10;
      if (Math.abs(gain) < 1e-4 || damping > 1e6) break;
    }
    return best;
  }
}
