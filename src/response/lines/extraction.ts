// Excitations from a few hundred samples of a broadened spectrum: Coulaud et al., INRIA report 8221 (2013), section 2.4.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { sumOf } from '../../numerics/vectors.js';
import { type Fit, LineFitter, lineShape, type Sample } from './fit.js';

export interface Extraction {
  from: number;
  to: number;
  /** The last and narrowest. */
  broadening: number;
  /** Of the weakest line that is sought. */
  weakest: number;
  /** A line has settled when a pass moves it by less than this share of the broadening, and of its strength. */
  tolerance: number;
  maxEvaluations: number;
  /** The strength of a line from those in each spectrum. */
  strengthOf(parts: number[]): number;
  /** Im α of each spectrum, at each frequency. */
  sample(frequencies: number[], broadening: number): Promise<number[][]>;
  /** Runs the fits. */
  on<T>(work: () => T): T;
}

export interface Lines {
  lines: { energy: number; parts: number[] }[];
  evaluations: number;
  /** The strength of a line that would explain the largest misfit. */
  misfit: number;
}

/** The first pass has at most this many samples, two thirds of its broadening apart. */
const FIRST_SAMPLES = 120;
const [GROWTH, EVEN_SHARE] = [1.25, 0.4];
/** The broadening falls at most by this factor in a pass. */
const NARROWING = 2.5;
/** A line must lower the squared misfit about it to this share. Less is the noise of the method. */
const GAIN = 0.6;
const MOST_LINES = 200;
/** A larger misfit, as a share of the strongest line, is no noise. */
const UNEXPLAINED = 0.02;

/** Adds lines where the misfit is largest, which finds the shoulders that have no maximum, and drops what is not needed. */
function refined(samples: Sample[], start: number[], { weakest, strengthOf, from, to }: Extraction): Fit {
  const fitter = new LineFitter(samples);
  let fit = fitter.fit(start);
  const hopeless = new Set<number>();
  while (fit.energies.length < MOST_LINES) {
    const worst = fit.misfits.reduce(
      (at, misfit, n) => (hopeless.has(n) || misfit <= (fit.misfits[at] ?? 0) ? at : n),
      -1,
    );
    if (worst < 0 || fit.misfits[worst] < weakest / 20) break;
    const { frequency, broadening } = samples[worst];
    const near = range(samples.length).filter((n) => Math.abs(samples[n].frequency - frequency) < 3 * broadening);
    const localCost = ({ misfits }: Fit): number => sumOf(near, (n) => misfits[n] ** 2);
    const [energies, before] = [fit.energies, localCost(fit)];
    // A shoulder leaves its misfit beside itself, so both sides are tried too.
    let better: Fit | undefined;
    for (const side of [0, -1, 1]) {
      const tried = fitter.fit([...energies, Math.abs(frequency + side * broadening)]);
      const inside = tried.strengths.filter((_, n) => tried.energies[n] > from && tried.energies[n] < to);
      if (
        localCost(tried) > GAIN * before ||
        inside.some((parts) => strengthOf(parts) < -Math.max(weakest, 3 * Math.max(...tried.misfits)))
      )
        continue;
      better = tried;
      break;
    }
    if (better) fit = better;
    else for (const n of near) hopeless.add(n);
  }
  for (let n = fit.energies.length - 1; n >= 0; n--) {
    const { energies, strengths } = fit;
    const twin = energies.some(
      (other, m) => m !== n && Math.abs(other - energies[n]) < samples[samples.length - 1].broadening,
    );
    if (!twin && strengthOf(strengths[n]) > weakest) continue;
    const without = fitter.fit(energies.filter((_, m) => m !== n));
    if (Math.max(...without.misfits) < Math.max(weakest / 20, 1.2 * Math.max(...fit.misfits))) fit = without;
  }
  return fit;
}

/** At equal steps of the cumulative spectrum. Each line counts by the root of its strength, which spares the weak ones. */
function resampled(
  { energies, strengths }: Fit,
  count: number,
  broadening: number,
  pass: number,
  { from, to, strengthOf }: Extraction,
): number[] {
  const cells = Math.min(50_000, Math.ceil((4 * (to - from)) / broadening));
  const densities = range(cells).map((n) => {
    const frequency = from + ((n + 0.5) * (to - from)) / cells;
    return sumOf(
      energies,
      (energy, line) =>
        Math.sqrt(Math.abs(strengthOf(strengths[line]))) * energy * lineShape(energy, { frequency, broadening }),
    );
  });
  const total = sumOf(densities, (density) => density);
  const shares = densities.map((density) =>
    total > 0 ? ((1 - EVEN_SHARE) * density) / total + EVEN_SHARE / cells : 1 / cells,
  );
  // The golden ratio keeps the passes from repeating their frequencies.
  const offset = (0.5 + 0.618 * pass) % 1;
  let [cell, below] = [0, 0];
  return range(count).map((n) => {
    const wanted = (n + offset) / count;
    for (; cell < cells - 1 && below + shares[cell] < wanted; cell++) below += shares[cell];
    return from + ((cell + (wanted - below) / shares[cell]) * (to - from)) / cells;
  });
}

export function firstPass({ from, to, broadening }: Pick<Extraction, 'from' | 'to' | 'broadening'>): {
  frequencies: number[];
  broadening: number;
} {
  const width = Math.max(broadening, (1.5 * (to - from)) / FIRST_SAMPLES);
  const count = Math.max(12, Math.round((1.5 * (to - from)) / width));
  return { frequencies: range(count).map((n) => from + ((n + 0.5) * (to - from)) / count), broadening: width };
}

export async function extractLines(job: Extraction): Promise<Lines> {
  const { from, to, weakest, tolerance, strengthOf, on } = job;
  const samples: Sample[] = [];
  let { frequencies, broadening } = firstPass(job);
  let [energies, earlier]: [number[], Lines['lines'] | undefined] = [[], undefined];
  for (let pass = 1; ; pass++) {
    const values = await job.sample(frequencies, broadening);
    samples.push(...frequencies.map((frequency, n) => ({ frequency, broadening, values: values[n] })));
    const fit = on(() => refined(samples, energies, job));
    const all = fit.energies
      .map((energy, n) => ({ energy, parts: fit.strengths[n] }))
      .sort((a, b) => a.energy - b.energy);
    const lines = all.filter(({ energy, parts }) => energy >= from && energy <= to && strengthOf(parts) >= weakest);
    const misfit = Math.max(...fit.misfits);
    const stands = ({ energy, parts }: Lines['lines'][number]): boolean =>
      (earlier ?? []).some(
        (other) =>
          Math.abs(other.energy - energy) < tolerance * broadening &&
          Math.abs(strengthOf(other.parts) - strengthOf(parts)) < tolerance * strengthOf(parts) + weakest / 10,
      );
    const explained =
      misfit < Math.max(weakest, UNEXPLAINED * Math.max(0, ...lines.map(({ parts }) => strengthOf(parts))));
    if (broadening <= job.broadening && earlier && explained && lines.every(stands))
      return { lines, evaluations: samples.length, misfit };
    [energies, earlier] = [fit.energies, all];
    broadening = Math.max(job.broadening, broadening / NARROWING);
    frequencies = resampled(fit, Math.ceil(GROWTH * frequencies.length), broadening, pass, job);
    if (samples.length + frequencies.length <= job.maxEvaluations) continue;
    const state = explained ? 'the lines have not settled' : 'lines do not explain the spectrum';
    throw new GreenwaveError('NOT_CONVERGED', `after ${samples.length} evaluations ${state}`, {
      remedy:
        'Take a narrower range with fewer lines, raise maxEvaluations or weakest, or make the method more accurate',
    });
  }
}
