// The spectrum of a run, and the share of each pair of states in it.
import { GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { AXES } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { innerProduct, joinVectors, splitVector } from '../../numerics/vectors.js';
import { blocksOf, type Run, recordCount } from './run.js';
import { type Damping, Transform } from './transform.js';

/** A block of pairs times their dipoles, added to a column for each axis. */
export function addDipoles({ dipoles }: Run, first: number, densities: RealMatrix, sums: RealMatrix): void {
  const own = {
    rows: 3,
    cols: densities.cols,
    values: dipoles.values.subarray(3 * first, 3 * (first + densities.cols)),
  };
  realProduct(densities, 'N', own, 'T', -2, sums);
}

/** The change of the dipole at each record. With transforms, the second is its imaginary part. */
export function dipolesOf(run: Run): RealMatrix[] {
  const sums = range('count' in run.records ? 1 : 2).map(() => realZeros(recordCount(run), 3));
  for (const { first, parts } of blocksOf(run))
    for (const [n, sum] of sums.entries()) addDipoles(run, first, parts[n], sum);
  return sums;
}

/** `dipoles` has a column for each axis. */
export function transformedDipole(transform: Transform, dipoles: RealMatrix, frequency: number): Complex[] {
  const [re, im] = transform.row(frequency);
  return splitVector(dipoles.values, 3).map((signal) => [innerProduct(re, signal), innerProduct(im, signal)]);
}

export interface Spectrum {
  truncation?: string;
  /** For a unit field, by frequency and axis. */
  dipoles(): Complex[][];
  /** The real and the imaginary part of the transform of Re δρ, by frequency and pair. */
  pairs(): [Float64Array, Float64Array][];
}

/** Checks now that the run has these frequencies. */
export function spectrumOf(run: Run, frequencies: number[], damping: Damping): Spectrum {
  const { records } = run;
  const gathered = (rowsOf: (parts: [RealMatrix, RealMatrix]) => RealMatrix[]): [Float64Array, Float64Array][] => {
    const result = frequencies.map((): [Float64Array, Float64Array] => [
      new Float64Array(run.from.length),
      new Float64Array(run.from.length),
    ]);
    for (const { first, parts } of blocksOf(run, 2 * frequencies.length))
      for (const [part, { rows, cols, values }] of rowsOf(parts).entries())
        for (let pair = 0; pair < cols; pair++)
          for (let n = 0; n < rows; n++) result[n][part][first + pair] = values[n + pair * rows];
    return result;
  };
  const asRows = (rows: Float64Array[]): RealMatrix => ({
    rows: rows[0].length,
    cols: rows.length,
    values: joinVectors(rows),
  });
  if ('count' in records) {
    const transform = new Transform(
      new Float64Array(records.count).map((_, n) => n * records.step),
      run.drive,
      damping,
    );
    transform.requireCovered(frequencies);
    return {
      truncation: transform.truncation,
      dipoles() {
        const [dipoles] = dipolesOf(run);
        return frequencies.map((frequency) => transformedDipole(transform, dipoles, frequency));
      },
      pairs() {
        const rows = frequencies.map((frequency) => transform.row(frequency));
        const weights = [0, 1].map((part) => asRows(rows.map((row) => row[part])));
        return gathered(([re]) => weights.map((weight) => realProduct(weight, 'T', re, 'N')));
      },
    };
  }
  const places = frequencies.map((frequency) =>
    records.frequencies.findIndex((stored) => Math.abs(stored - frequency) < 1e-9),
  );
  if (
    places.includes(-1) ||
    damping.window !== records.window ||
    Math.abs(damping.broadening - records.broadening) > 1e-12
  ) {
    const inEv = (energy: number): number => Number((energy * HARTREE).toPrecision(8));
    const stored = `${records.frequencies.slice(0, 8).map(inEv).join(', ')} eV, with the ${records.window} window and a broadening of ${inEv(records.broadening)}`;
    throw new GreenwaveError('BAD_JOB', `the run kept only its transforms at ${stored}`, {
      place: 'frequencies',
      remedy: 'Ask for some of those',
    });
  }
  const picks = asRows(places.map((place) => new Float64Array(records.frequencies.length).fill(1, place, place + 1)));
  return {
    dipoles() {
      const [re, im] = dipolesOf(run);
      return places.map((place) =>
        AXES.map((axis): Complex => [re.values[place + axis * re.rows], im.values[place + axis * im.rows]]),
      );
    },
    pairs: () => gathered((parts) => parts.map((part) => realProduct(picks, 'T', part, 'N'))),
  };
}
