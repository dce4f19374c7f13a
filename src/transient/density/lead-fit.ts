// A lead's self-energy on its first cell, as constant + z slope + basis (Σ Lorentzians) basis†.
import type { Complex } from '../../linalg/complex.js';
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import {
  accumulate,
  add,
  adjoint,
  frobenius,
  type Matrix,
  range,
  scale,
  sideBySide,
  spectralPart,
  subtract,
  trace,
  zeros,
} from '../../linalg/matrix.js';
import { type Cell, energyScale } from '../../model/cell.js';
import {
  fitFreely,
  fitPositively,
  type Lorentzian,
  lorentzianSum,
  positivePart,
  type Sample,
} from '../../numerics/lorentzians.js';
import { bandEnergies } from '../../transport/band-edges.js';
import type { FitCurves } from '../problem.js';
import { type SelfEnergy, selfEnergyBeyond, spanOf } from './kept-lead.js';

export interface LeadFit {
  constant: Matrix;
  slope: Matrix;
  /** Orthonormal columns: the combinations of orbitals that the lead reaches. */
  basis: Matrix;
  terms: Lorentzian[];
  /** The root mean square of the misfit of Γ, relative to that of Γ. */
  error: number;
  curves: Omit<FitCurves, 'transmission'>;
}

/** Energies across the bands, or across the window. */
const SAMPLES = { bands: 300, window: 48 };

const hermitianPart = (a: Matrix): Matrix => scale(add(a, adjoint(a)), 1 / 2);

export function bandRange(cell: Cell): [number, number] {
  const bands = range(32).map((i) => bandEnergies(cell, (Math.PI * i) / 16));
  return [Math.min(...bands.map((band) => band[0])), Math.max(...bands.map((band) => band[band.length - 1]))];
}

/** What Σ tends to far from the bands. To take it out is to make the first cell orthogonal to the others. */
function asymptote(cell: Cell, sigma: SelfEnergy): { constant: Matrix; slope: Matrix } {
  if (!cell.overlap) return { constant: zeros(cell.h0.rows), slope: zeros(cell.h0.rows) };
  const far = 1e4 * Math.max(...bandRange(cell).map(Math.abs));
  const value = sigma([0, far]);
  return { constant: hermitianPart(value), slope: scale(spectralPart(value), -1 / (2 * far)) };
}

/** The samples less a straight line, in the directions that hold more than `least` of what remains. */
function remainder(
  samples: Sample[],
  constant: Matrix,
  slope: Matrix,
  least: number,
): { basis: Matrix; rest: Sample[] } {
  const values = samples.map(({ z, value }) => add(subtract(value, constant), slope, [-z[0], -z[1]]));
  const square = zeros(constant.rows);
  for (const [j, value] of values.entries()) {
    const both = sideBySide(value, adjoint(value));
    accumulate(square, timesAdjoint(both, both), samples[j].stress ** 2);
  }
  const basis = spanOf(square, least ** 2 * frobenius(square));
  return {
    basis,
    rest: samples.map((sample, j) => ({ ...sample, value: adjointTimes(basis, multiply(values[j], basis)) })),
  };
}

/** Compares Γ at the samples in `shown`, which lie just above the real axis. */
function judged(fit: Omit<LeadFit, 'error' | 'curves'>, shown: Sample[]): LeadFit {
  const { basis, terms, slope } = fit;
  const exact = shown.map(({ z, value }) => spectralPart(add(value, slope, [0, -z[1]])));
  const fitted = shown.map(({ z }) =>
    timesAdjoint(multiply(basis, spectralPart(lorentzianSum(terms, z, basis.cols))), basis),
  );
  const norm = (list: Matrix[]): number => Math.hypot(...list.map(frobenius));
  const traces = (list: Matrix[]): number[] => list.map((gamma) => trace(gamma)[0]);
  return {
    ...fit,
    error: norm(exact.map((gamma, j) => subtract(gamma, fitted[j]))) / (norm(exact) || 1),
    curves: { energies: shown.map(({ z }) => z[0]), exact: traces(exact), fitted: traces(fitted) },
  };
}

/** Over all bands, with most stress near the Fermi level. */
export function fitBands(cell: Cell, count: number, level: number): LeadFit {
  const sigma = selfEnergyBeyond(cell);
  const [low, high] = bandRange(cell);
  const span = Math.max(high - low, energyScale(cell));
  const step = (1.1 * span) / SAMPLES.bands;
  const sampleAt = (x: number, share: number): Sample => {
    const z: Complex = [x, step];
    return { z, value: sigma(z), stress: Math.sqrt(share) * (0.3 + 1 / (1 + ((4 * (x - level)) / span) ** 2)) };
  };
  const inner = range(SAMPLES.bands + 1).map((j) => sampleAt(low - 0.05 * span + j * step, 1));
  const outer = range(45, 1).flatMap((j) => {
    const distance = 0.05 * span + (step * (1.15 ** j - 1)) / 0.15;
    return [low - distance, high + distance].map((x) => sampleAt(x, 1.15 ** j));
  });
  const { constant, slope } = asymptote(cell, sigma);
  const { basis, rest } = remainder([...inner, ...outer], constant, slope, 1e-5);
  const terms = basis.cols > 0 ? fitFreely(rest, count, [step / 4, span], [low - 0.05 * span, high + 0.05 * span]) : [];
  return judged({ constant, slope, basis, terms }, inner);
}

/** Within `window` of the Fermi level. The states outside leave a real part, which a straight line takes. */
export function fitWindow(cell: Cell, count: number, level: number, window: number, least: number): LeadFit {
  const sigma = selfEnergyBeyond(cell);
  const offsets = range(SAMPLES.window + 1).map((j) => window * ((2 * j) / SAMPLES.window - 1));
  const samples = offsets.map((offset): Sample => {
    const z: Complex = [level + offset, (2 * window) / SAMPLES.window];
    return { z, value: sigma(z), stress: 1 / (1 + ((2 * offset) / window) ** 2) };
  });
  const moment = (power: number): Matrix => {
    const factors = samples.map(({ stress }, j) => stress ** 2 * offsets[j] ** power);
    const total = factors.reduce((sum, factor, j) => sum + factor * offsets[j] ** power, 0);
    return samples.reduce(
      (sum, { value }, j) => accumulate(sum, hermitianPart(value), factors[j] / total),
      zeros(cell.h0.rows),
    );
  };
  // Distant states can only lower the slope, and a higher one could leave the overlap indefinite.
  const limit = asymptote(cell, sigma).slope;
  const slope = subtract(limit, positivePart(subtract(limit, moment(1))));
  const line = add(moment(0), slope, -level);
  const { basis, rest } = remainder(samples, line, slope, least);
  if (basis.cols === 0) return judged({ constant: line, slope, basis, terms: [] }, samples);
  const spacing = (3 * window) / (count - 1);
  const poles = range(count).map((l) => ({ centre: level - 1.5 * window + l * spacing, width: spacing }));
  const { terms, constant } = fitPositively(rest, poles);
  return judged({ constant: add(line, timesAdjoint(multiply(basis, constant), basis)), slope, basis, terms }, samples);
}
