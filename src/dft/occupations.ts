// Fills levels with electrons.
import { kernels } from '../linalg/backend.js';
import { fermi } from '../numerics/fermi.js';
import { sumOf } from '../numerics/vectors.js';

const gauss = (x: number): number => Math.exp(-x * x) / Math.sqrt(Math.PI);
const gaussStep = (x: number): number => (Math.abs(x) > 6 ? Number(x < 0) : kernels().complementaryError(x) / 2);
const xLogX = (x: number): number => (x > 0 ? x * Math.log(x) : 0);

/** Of x = (ε - μ) / width. */
const SMEARINGS = {
  gaussian: { occupation: gaussStep, entropy: (x: number) => gauss(x) / 2 },
  'methfessel-paxton': {
    occupation: (x: number) => gaussStep(x) - (x * gauss(x)) / 2,
    entropy: (x: number) => ((1 - 2 * x * x) * gauss(x)) / 4,
  },
  'marzari-vanderbilt': {
    occupation: (x: number) => gaussStep(x + Math.SQRT1_2) + Math.SQRT1_2 * gauss(x + Math.SQRT1_2),
    entropy: (x: number) => Math.SQRT1_2 * (x + Math.SQRT1_2) * gauss(x + Math.SQRT1_2),
  },
  'fermi-dirac': {
    occupation: (x: number) => fermi(x, 1),
    entropy: (x: number) => -xLogX(fermi(x, 1)) - xLogX(fermi(-x, 1)),
  },
};

export interface Smearing {
  kind: keyof typeof SMEARINGS;
  width: number;
}

export interface Filling {
  electrons: number;
  spins: 1 | 2;
  /** Up minus down, where it is fixed. */
  moment?: number;
  /** Without it the lowest bands are full at every k-point. */
  smearing?: Smearing;
}

/** The ascending levels of one k-point and spin. */
export interface Levels {
  spin: number;
  /** The electrons in a full band. */
  weight: number;
  values: Float64Array;
}

export interface Occupied {
  /** From 0 to 1, for each of the lists of levels. */
  occupations: Float64Array[];
  /** For each spin, with smearing. They differ only where the moment is fixed. */
  fermiLevels?: number[];
  /** -TS */
  smearingEnergy: number;
}

/** The electrons of a spin where their number is fixed; without spin, half of all. */
export function electronsOf({ electrons, moment = 0 }: Filling, spin: number): number {
  return (electrons + (spin === 0 ? moment : -moment)) / 2;
}

export function occupationAt(level: number, fermiLevel: number, { kind, width }: Smearing): number {
  return SMEARINGS[kind].occupation((level - fermiLevel) / width);
}

function fermiLevel(lists: Levels[], electrons: number, { kind, width }: Smearing): number {
  const { occupation } = SMEARINGS[kind];
  const excess = (level: number): number =>
    lists.reduce(
      (sum, { weight, values }) => sum + weight * values.reduce((n, e) => n + occupation((e - level) / width), 0),
      -electrons,
    );
  let low = lists.reduce((least, { values }) => Math.min(least, values[0]), Number.POSITIVE_INFINITY) - 40 * width;
  let high = lists.reduce((most, { values }) => Math.max(most, values[values.length - 1]), low) + 40 * width;
  for (;;) {
    const middle = (low + high) / 2;
    const error = excess(middle);
    if (Math.abs(error) < 1e-12 || !(middle > low && middle < high)) return middle;
    if (error > 0) high = middle;
    else low = middle;
  }
}

export function occupy(lists: Levels[], filling: Filling): Occupied {
  const { smearing, moment, electrons, spins } = filling;
  if (!smearing) {
    const full = (spin: number): number => Math.round(electronsOf(filling, spin));
    return {
      occupations: lists.map(({ spin, values }) => values.map((_, n) => Number(n < full(spin)))),
      smearingEnergy: 0,
    };
  }
  const ofSpin = (spin: number): number =>
    fermiLevel(
      lists.filter((list) => list.spin === spin),
      electronsOf(filling, spin),
      smearing,
    );
  const fermiLevels =
    moment === undefined ? new Array<number>(spins).fill(fermiLevel(lists, electrons, smearing)) : [0, 1].map(ofSpin);
  const { occupation, entropy } = SMEARINGS[smearing.kind];
  const scaled = lists.map(({ spin, values }) => values.map((e) => (e - fermiLevels[spin]) / smearing.width));
  return {
    occupations: scaled.map((xs) => xs.map(occupation)),
    fermiLevels,
    smearingEnergy: -smearing.width * sumOf(scaled, (xs, n) => lists[n].weight * sumOf(xs, entropy)),
  };
}

/** The highest level that is more than half full, the lowest other one, and the gap: 0 where a band crosses. */
export function bandEdges(
  lists: Levels[],
  { occupations }: Occupied,
  filling: Filling,
): { highest: number; lowest: number; gap: number } {
  const counts = occupations.map((list) => list.filter((f) => f > 0.5).length);
  let [highest, lowest] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (const [n, { values }] of lists.entries()) {
    highest = Math.max(highest, values[counts[n] - 1] ?? highest);
    lowest = Math.min(lowest, values[counts[n]] ?? lowest);
  }
  const whole = Math.abs(sumOf(lists, ({ weight }, n) => weight * counts[n]) - filling.electrons) < 1e-6;
  const level = lists.every(({ spin }, n) => counts[n] === counts[lists.findIndex((list) => list.spin === spin)]);
  return { highest, lowest, gap: whole && level ? Math.max(0, lowest - highest) : 0 };
}
