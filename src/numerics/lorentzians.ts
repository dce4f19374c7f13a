// Fits a matrix function of the upper half plane by Σ weight width / (z - centre + i width), with Hermitian weights.
// On the real axis, i (F - F†) is then a sum of Lorentzians, and is kept positive semidefinite.
import type { Complex } from '../linalg/complex.js';
import { timesAdjoint } from '../linalg/dense.js';
import { hermitianEigen, hermitianEigenvalues } from '../linalg/eigen.js';
import {
  accumulate,
  add,
  adjoint,
  frobenius,
  type Matrix,
  pickColumns,
  range,
  scale,
  scaleColumns,
  spectralPart,
  zeros,
} from '../linalg/matrix.js';
import { type RealMatrix, realProduct, realSolve, realZeros } from '../linalg/real.js';
import { minimumWithin } from './minimum.js';
import { addScaled, innerProduct } from './vectors.js';

export interface Pole {
  centre: number;
  /** Half the width at half the height. */
  width: number;
}

export interface Lorentzian extends Pole {
  weight: Matrix;
}

export interface Sample {
  z: Complex;
  value: Matrix;
  /** Multiplies its residual. */
  stress: number;
}

/** Penalises large weights of opposite signs, and so keeps two poles from merging. */
const RIDGE = 1e-7;
/** Rounds of cutting planes, the most that one round adds, and the sweeps that balance them. */
const CUTS = { rounds: 8, most: 100, sweeps: 1000 };

export function lorentzianSum(terms: readonly Lorentzian[], [x, y]: Complex, size: number): Matrix {
  const sum = zeros(size);
  for (const { centre, width, weight } of terms) {
    const norm = width / ((x - centre) ** 2 + (y + width) ** 2);
    accumulate(sum, weight, [(x - centre) * norm, -(y + width) * norm]);
  }
  return sum;
}

export function positivePart(a: Matrix): Matrix {
  const { values, vectors } = hermitianEigen(a);
  return timesAdjoint(
    scaleColumns(
      vectors,
      values.map((value) => Math.max(value, 0)),
    ),
    vectors,
  );
}

/** Two rows for each sample: the Hermitian and the anti-Hermitian part, which real functions of the poles multiply. */
function targetsOf(samples: readonly Sample[]): RealMatrix {
  const targets = realZeros(2 * samples.length, samples[0].value.data.length);
  for (const [j, { value, stress }] of samples.entries()) {
    const parts = [scale(add(value, adjoint(value)), stress / 2), scale(spectralPart(value), -stress / 2)];
    for (const [part, { data }] of parts.entries())
      for (let c = 0; c < data.length; c++) targets.values[2 * j + part + c * targets.rows] = data[c];
  }
  return targets;
}

/** One column for each pole; or two, with its derivatives by centre / width and by log width. */
function designOf(samples: readonly Sample[], poles: readonly Pole[], slopes = false): RealMatrix {
  const rows = 2 * samples.length;
  const design = realZeros(rows, (slopes ? 2 : 1) * poles.length);
  const { values } = design;
  poles.forEach(({ centre, width }, l) => {
    for (let j = 0; j < samples.length; j++) {
      const { z, stress } = samples[j];
      const norm = width / ((z[0] - centre) ** 2 + (z[1] + width) ** 2);
      const re = (z[0] - centre) * norm;
      const im = -(z[1] + width) * norm;
      const at = 2 * j + (slopes ? 2 : 1) * l * rows;
      values[at] = stress * (slopes ? re * re - im * im : re);
      values[at + 1] = stress * (slopes ? 2 * re * im : im);
      if (!slopes) continue;
      values[at + rows] = stress * re + values[at + 1];
      values[at + rows + 1] = stress * im - values[at];
    }
  });
  return design;
}

function gramOf(design: RealMatrix): RealMatrix {
  const gram = realProduct(design, 'T', design, 'N');
  for (let l = 0; l < gram.rows; l++) gram.values[l * (gram.rows + 1)] *= 1 + RIDGE;
  return gram;
}

const copyOf = (a: RealMatrix): RealMatrix => ({ ...a, values: a.values.slice() });

interface Trial {
  poles: Pole[];
  design: RealMatrix;
  gram: RealMatrix;
  weights: RealMatrix;
  residual: RealMatrix;
  misfit: number;
}

function bestWeights(samples: readonly Sample[], targets: RealMatrix, poles: Pole[]): Trial {
  const design = designOf(samples, poles);
  const gram = gramOf(design);
  const weights = realSolve(gram, realProduct(design, 'T', targets, 'N'));
  const residual = realProduct(design, 'N', weights, 'N', -1, copyOf(targets));
  const penalty = weights.values.reduce(
    (sum, value, i) => sum + value ** 2 * gram.values[(i % gram.rows) * (gram.rows + 1)],
    0,
  );
  return {
    poles,
    design,
    gram,
    weights,
    residual,
    misfit: frobenius({ data: residual.values }) ** 2 + RIDGE * penalty,
  };
}

/** Levenberg and Marquardt's steps on the centres and widths, with the weights projected out as Kaufman does. */
function improved(
  samples: readonly Sample[],
  targets: RealMatrix,
  start: Trial,
  steps: number,
  [least, most]: number[],
): Trial {
  let [best, damping] = [start, 1e-2];
  for (let step = 0; step < steps; step++) {
    const { poles, design, gram, weights, residual } = best;
    const count = 2 * poles.length;
    const slopes = designOf(samples, poles, true);
    const pull = realProduct(realProduct(slopes, 'T', residual, 'N'), 'N', weights, 'T');
    const overlap = realProduct(design, 'T', slopes, 'N');
    const normal = realProduct(overlap, 'T', realSolve(gram, overlap), 'N', -1, realProduct(slopes, 'T', slopes, 'N'));
    const products = realProduct(weights, 'N', weights, 'T');
    const gradient = realZeros(count, 1);
    let largest = 0;
    for (let j = 0; j < count; j++) {
      gradient.values[j] = pull.values[j + (j >> 1) * count];
      for (let i = 0; i < count; i++)
        normal.values[i + j * count] *= products.values[(i >> 1) + (j >> 1) * poles.length];
      largest = Math.max(largest, normal.values[j * (count + 1)]);
    }
    if (!(largest > 0)) return best;
    for (; best.poles === poles; damping *= 5) {
      if (damping > 1e6) return best;
      const damped = copyOf(normal);
      for (let j = 0; j < count; j++)
        damped.values[j * (count + 1)] += damping * (Math.abs(damped.values[j * (count + 1)]) + 1e-4 * largest);
      const move = realSolve(damped, gradient).values.map((value) => Math.max(-1, Math.min(1, value)));
      const moved = poles.map(({ centre, width }, l) => ({
        centre: centre + width * move[2 * l],
        width: Math.max(least, Math.min(most, width * Math.exp(move[2 * l + 1]))),
      }));
      const trial = bestWeights(samples, targets, moved);
      if (trial.misfit < best.misfit) [best, damping] = [trial, damping / 20];
    }
  }
  return best;
}

function weightOf({ rows, values }: RealMatrix, row: number, size: number): Matrix {
  const weight = zeros(size);
  for (let c = 0; c < weight.data.length; c++) weight.data[c] = values[row + c * rows];
  return weight;
}

const heightsAt = (poles: readonly Pole[], x: number): number[] =>
  poles.map(({ centre, width }) => 2 / (1 + ((x - centre) / width) ** 2));

/** `count` energies on each side of each pole, out to 1500 widths. */
const energiesAround = (poles: readonly Pole[], count: number): number[] =>
  poles.flatMap(({ centre, width }) =>
    range(2 * count + 1, -count).map((i) => centre + width * Math.sinh((8 * i) / count)),
  );

/** The sum must not be negative along one vector at one energy. */
interface Cut {
  heights: Float64Array;
  /** The change of the weights that raises the sum there at the least cost in misfit. */
  response: Float64Array;
  projector: Matrix;
  /** The sum there, and how much of the response is applied. */
  value: number;
  force: number;
}

/** Hildreth's ascent on the forces, which stay positive. */
function balance(cuts: Cut[]): void {
  const couplings = cuts.map((a) =>
    Float64Array.from(
      cuts,
      (b) => innerProduct(a.heights, b.response) * innerProduct(a.projector.data, b.projector.data),
    ),
  );
  const values = Float64Array.from(cuts, ({ value }) => value);
  for (let sweep = 0; sweep < CUTS.sweeps; sweep++) {
    for (let i = 0; i < cuts.length; i++) {
      const push = Math.max(-cuts[i].force, -values[i] / couplings[i][i]);
      cuts[i].force += push;
      if (push !== 0) addScaled(values, push, couplings[i]);
    }
  }
  for (const [i, cut] of cuts.entries()) cut.value = values[i];
}

/** Moves the weights towards the best fit that is nowhere negative, by cutting planes at the deepest dips. */
function constrain(terms: Lorentzian[], gram: RealMatrix): void {
  const [count, size] = [terms.length, terms[0].weight.rows];
  const energies = energiesAround(terms, 24).sort((a, b) => a - b);
  const heights = {
    rows: count,
    cols: energies.length,
    values: Float64Array.from(energies.flatMap((x) => heightsAt(terms, x))),
  };
  const responses = realSolve(gram, heights);
  const columnOf = ({ values }: RealMatrix, j: number): Float64Array => values.subarray(j * count, (j + 1) * count);
  const stiffness = energies.map((_, j) => innerProduct(columnOf(heights, j), columnOf(responses, j)) ** -0.5);
  let cuts: Cut[] = [];
  for (let round = 0; round < CUTS.rounds; round++) {
    const spectra = energies.map((x) => hermitianEigen(spectralPart(lorentzianSum(terms, [x, 0], size))));
    const depth = (j: number, n: number): number => (spectra[j] ? -spectra[j].values[n] * stiffness[j] : 0);
    const dips = range(size)
      .flatMap((n) =>
        energies.flatMap((_, j) =>
          depth(j, n) > Math.max(0, depth(j - 1, n)) && depth(j, n) >= depth(j + 1, n) ? { j, n } : [],
        ),
      )
      .sort((a, b) => depth(b.j, b.n) - depth(a.j, a.n));
    if (dips.length === 0) return;
    cuts = cuts.filter(({ force }) => force > 0);
    for (const { j, n } of dips.slice(0, CUTS.most)) {
      const vector = pickColumns(spectra[j].vectors, [n]);
      cuts.push({
        heights: columnOf(heights, j),
        response: columnOf(responses, j),
        projector: timesAdjoint(vector, vector),
        value: spectra[j].values[n],
        force: 0,
      });
    }
    const before = cuts.map(({ force }) => force);
    balance(cuts);
    for (const [i, { response, projector, force }] of cuts.entries())
      for (const [l, { weight }] of terms.entries()) accumulate(weight, projector, (force - before[i]) * response[l]);
  }
}

/** The minima of the least eigenvalue. They lie between the energies of the cuts, which have only been raised to zero. */
function dipsOf(terms: Lorentzian[]): number[] {
  const leastAt = (x: number): number =>
    hermitianEigenvalues(spectralPart(lorentzianSum(terms, [x, 0], terms[0].weight.rows)))[0];
  const energies = energiesAround(terms, 48).sort((a, b) => a - b);
  const values = energies.map(leastAt);
  return range(energies.length - 2, 1)
    .filter((j) => values[j] < values[j - 1] && values[j] <= values[j + 1])
    .map((j) => minimumWithin(leastAt, energies.slice(j - 1, j + 2), 20).place);
}

/** Where the sum is still negative, adds what it lacks to the weight that harms the fit least. No point loses by that. */
function repair(terms: Lorentzian[], norms: number[], energies: number[]): void {
  const size = terms[0].weight.rows;
  const lackAt = (x: number): Matrix => positivePart(scale(spectralPart(lorentzianSum(terms, [x, 0], size)), -1));
  const lacking = energies.map((x) => ({ x, lack: frobenius(lackAt(x)) })).filter(({ lack }) => lack > 0);
  for (const { x } of lacking.sort((a, b) => b.lack - a.lack)) {
    const heights = heightsAt(terms, x);
    const gains = heights.map((height, l) => height / norms[l]);
    const best = gains.indexOf(Math.max(...gains));
    // The excess covers the energies between those that are tried.
    accumulate(terms[best].weight, lackAt(x), 1.05 / heights[best]);
  }
}

/** Adds poles where the residual is largest within `centres`, and moves them all. Single weights may be negative. */
export function fitFreely(
  samples: readonly Sample[],
  count: number,
  widths: [least: number, most: number],
  centres: [least: number, most: number],
): Lorentzian[] {
  const targets = targetsOf(samples);
  let trial: Trial | undefined;
  for (let have = 0; have < count; have++) {
    const { values, rows } = trial?.residual ?? targets;
    const errors = new Float64Array(samples.length);
    for (let i = 0; i < values.length; i++) errors[(i % rows) >> 1] += values[i] ** 2;
    for (const [j, { z }] of samples.entries()) if (z[0] < centres[0] || z[0] > centres[1]) errors[j] = -1;
    const centre = samples[errors.indexOf(errors.reduce((a, b) => Math.max(a, b)))].z[0];
    const poles = trial?.poles ?? [];
    const tried = range(4).map((i) =>
      bestWeights(samples, targets, [
        ...poles,
        { centre, width: widths[0] * (widths[1] / widths[0]) ** ((i + 0.5) / 4.5) },
      ]),
    );
    const start = tried.reduce((a, b) => (b.misfit < a.misfit ? b : a));
    trial = improved(samples, targets, start, have === count - 1 ? 30 : 3, widths);
  }
  const { poles, weights, gram } = trial as Trial;
  const terms = poles.map((pole, l) => ({ ...pole, weight: weightOf(weights, l, samples[0].value.rows) }));
  constrain(terms, gram);
  const norms = range(count).map((l) => Math.sqrt(gram.values[l * (count + 1)]));
  repair(terms, norms, [...dipsOf(terms), ...energiesAround(terms, 48)]);
  repair(terms, norms, dipsOf(terms));
  return terms;
}

/** Positive weights for given poles, by descent on one at a time, and a Hermitian constant beside them. */
export function fitPositively(
  samples: readonly Sample[],
  poles: readonly Pole[],
): { terms: Lorentzian[]; constant: Matrix } {
  const size = samples[0].value.rows;
  const count = poles.length;
  const design = realZeros(2 * samples.length, count + 1);
  design.values.set(designOf(samples, poles).values);
  for (const [j, { stress }] of samples.entries()) design.values[2 * j + count * design.rows] = stress;
  const gram = gramOf(design);
  const loads = realProduct(design, 'T', targetsOf(samples), 'N');
  const weights = range(count + 1).map(() => zeros(size));
  for (let sweep = 0; sweep < 400; sweep++) {
    for (let l = count; l >= 0; l--) {
      const rest = weightOf(loads, l, size);
      for (const [other, weight] of weights.entries()) accumulate(rest, weight, -gram.values[l + other * gram.rows]);
      // Over-relaxed, since neighbouring poles are much alike.
      const free = add(weights[l], rest, 1.5 / gram.values[l * (gram.rows + 1)]);
      weights[l] = l === count ? free : positivePart(free);
    }
  }
  return { terms: poles.map((pole, l) => ({ ...pole, weight: weights[l] })), constant: weights[count] };
}
