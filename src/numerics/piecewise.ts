// A function as Chebyshev series on pieces that end at its jumps and kinks, so that it can be integrated exactly.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';

/** Plain data. Piece i lies between edges[i] and edges[i + 1]. */
export interface Piecewise {
  edges: number[];
  series: number[][];
  /** Of the integral from the first edge. */
  integrals: number[][];
  /** The edges at which the function is not smooth. */
  breaks: number[];
  /** Its largest modulus. */
  largest: number;
}

const ORDER = 16;
const COSINES = range(ORDER).map((k) => range(ORDER).map((j) => Math.cos((Math.PI * k * (j + 0.5)) / ORDER)));
/** Relative to the largest value. */
const ACCURACY = 1e-11;
/** These two are relative to the whole range. */
const SHORTEST = 1e-14;
const SUSPICIOUS = 1e-5;
const MAX_PIECES = 200_000;

function clenshaw(series: number[], x: number): number {
  let last = 0;
  let beforeLast = 0;
  for (let k = series.length - 1; k > 0; k--) {
    const value = series[k] + 2 * x * last - beforeLast;
    beforeLast = last;
    last = value;
  }
  return series[0] + x * last - beforeLast;
}

interface Piece {
  from: number;
  to: number;
  series: number[];
}

/** Halves each stretch until the series also fits at its ends and at all `witnesses`, which are equally spaced. */
function fit(f: (t: number) => number, cuts: number[], witnesses: number[], largest: number): Piece[] {
  const [start, span] = [cuts[0], cuts[cuts.length - 1] - cuts[0]];
  const spacing = span / witnesses.length;
  const pieces: Piece[] = [];
  function cover(from: number, to: number): void {
    const [middle, half] = [(from + to) / 2, (to - from) / 2];
    const values = COSINES[1].map((x) => f(middle + half * x));
    const series = COSINES.map(
      (row, k) => (row.reduce((sum, cosine, j) => sum + cosine * values[j], 0) * (k === 0 ? 1 : 2)) / ORDER,
    );
    const allowed = ACCURACY * Math.max(largest, ...values.map(Math.abs));
    const fits = (t: number, value: number): boolean =>
      Math.abs(clenshaw(series, (t - middle) / half) - value) <= allowed;
    const margin = Math.min(half, 4 * SHORTEST * span);
    let good = [from + margin, middle, to - margin].every((t) => fits(t, f(t)));
    for (
      let i = Math.ceil((from + margin - start) / spacing - 0.5);
      good && start + (i + 0.5) * spacing < to - margin;
      i++
    ) {
      good = fits(start + (i + 0.5) * spacing, witnesses[i]);
    }
    if (!good && half > SHORTEST * span) {
      cover(from, middle);
      cover(middle, to);
      return;
    }
    while (series.length > 1 && Math.abs(series[series.length - 1]) <= 1e-4 * allowed) series.pop();
    if (pieces.push({ from, to, series }) > MAX_PIECES) {
      throw new GreenwaveError('NOT_CONVERGED', `the function varies too fast near ${middle}`, {
        remedy: 'Smooth it, or shorten the run',
      });
    }
  }
  for (let i = 1; i < cuts.length; i++) cover(cuts[i - 1], cuts[i]);
  return pieces;
}

/** Halving homes in on each jump and kink. The shortest decimal number there is usually the one that was meant. */
function singularities(pieces: Piece[], span: number): number[] {
  const width = (i: number): number => (pieces[i] ? pieces[i].to - pieces[i].from : Number.POSITIVE_INFINITY);
  const found: number[] = [];
  for (const [i, { from, to }] of pieces.entries()) {
    if (width(i) > SUSPICIOUS * span || width(i - 1) < 0.7 * width(i) || width(i + 1) < 0.7 * width(i)) continue;
    const middle = (from + to) / 2;
    if (middle - (found.at(-1) ?? Number.NEGATIVE_INFINITY) < 8 * width(i)) continue;
    found.push(
      range(16, 1)
        .map((digits) => Number(middle.toPrecision(digits)))
        .find((t) => Math.abs(t - middle) < 4 * width(i)) ?? middle,
    );
  }
  return found;
}

function integralOf({ from, to, series }: Piece, start: number): number[] {
  const term = (k: number): number => (k === 0 ? 2 : 1) * (series[k] ?? 0);
  const result = range(series.length + 1).map((k) =>
    k === 0 ? 0 : ((term(k - 1) - term(k + 1)) * (to - from)) / (4 * k),
  );
  result[0] = start - clenshaw(result, -1);
  return result;
}

/** `known` lists breaks that need not be searched for. A feature between two of the `samples` can escape. */
export function approximate(
  f: (t: number) => number,
  end: number,
  known: readonly number[],
  samples: number,
): Piecewise {
  const witnesses = range(samples).map((i) => f(((i + 0.5) * end) / samples));
  const largest = [...witnesses, ...known.filter((t) => t > 0 && t < end).map(f)].reduce(
    (most, value) => Math.max(most, Math.abs(value)),
    0,
  );
  const inside = (points: readonly number[]): number[] =>
    [...new Set(points)].filter((t) => t > 1e-10 * end && t < (1 - 1e-12) * end).sort((a, b) => a - b);
  const rough = fit(f, [0, ...inside(known), end], witnesses, largest);
  const breaks = inside([...known, ...singularities(rough, end)]);
  const pieces = breaks.length > inside(known).length ? fit(f, [0, ...breaks, end], witnesses, largest) : rough;
  const integrals: number[][] = [];
  let peak = largest;
  for (const [i, piece] of pieces.entries()) {
    integrals.push(integralOf(piece, i === 0 ? 0 : clenshaw(integrals[i - 1], 1)));
    if (i === 0) continue;
    // A jump may also fall exactly where a piece was halved.
    const [before, after] = [clenshaw(pieces[i - 1].series, 1), clenshaw(piece.series, -1)];
    if (Math.abs(after - before) > 1e-6 * largest && !breaks.some((t) => Math.abs(t - piece.from) < 1e-10 * end))
      breaks.push(piece.from);
    peak = Math.max(peak, Math.abs(after));
  }
  return {
    edges: [0, ...pieces.map((piece) => piece.to)],
    series: pieces.map((piece) => piece.series),
    integrals,
    breaks: breaks.sort((a, b) => a - b),
    largest: peak,
  };
}

function evaluate({ edges }: Piecewise, all: number[][], t: number, inside: number): number {
  let low = 0;
  let high = all.length;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (edges[middle] <= inside) low = middle;
    else high = middle;
  }
  return clenshaw(all[low], (2 * t - edges[low] - edges[low + 1]) / (edges[low + 1] - edges[low]));
}

/** The value at t, on the piece that holds `inside`. That picks a side at a jump. */
export function valueAt(f: Piecewise, t: number, inside: number = t): number {
  return evaluate(f, f.series, t, inside);
}

/** The integral from 0 to t. */
export function integralAt(f: Piecewise, t: number): number {
  return evaluate(f, f.integrals, t, t);
}
