// From the energies of charge states to addition energies and Coulomb diamonds, in eV and volts: J. Avery, PhD thesis
// (2011), sections 7.5, 7.6 and 8.3.
import { sumOf } from '../../numerics/vectors.js';

export interface StateEnergy {
  charge: number;
  energy: number;
  /** dE/dV of the gate. */
  gateSlope?: number;
}

export interface Charging {
  /** E(q + 1) - E(q): at q = 0 the ionisation energy, and at q = -1 the electron affinity. */
  chargingEnergy?: number;
  /** E(q + 1) - 2 E(q) + E(q - 1) */
  additionEnergy?: number;
  /** (dE/dV) / q */
  gateCoupling?: number;
  /** The derivative of the charging energy by the gate voltage. */
  leverArm?: number;
  /** The change of the gate voltage at which q and q + 1 are equally stable, to first order. */
  crossing?: number;
}

/** Of one state, from those of its neighbours that are known. An electron of the reservoir has the energy -`work`. */
export function chargingOf({ charge, energy, gateSlope }: StateEnergy, states: StateEnergy[], work: number): Charging {
  const [below, above] = [-1, 1].map((step) => states.find((other) => Math.abs(other.charge - charge - step) < 1e-9));
  const result: Charging = {};
  if (above) result.chargingEnergy = above.energy - energy;
  if (above && below) result.additionEnergy = above.energy - 2 * energy + below.energy;
  if (gateSlope !== undefined && charge !== 0) result.gateCoupling = gateSlope / charge;
  if (gateSlope === undefined || above?.gateSlope === undefined) return result;
  result.leverArm = above.gateSlope - gateSlope;
  // The thesis divides by the coupling of one state, which the neutral one lacks.
  if (Math.abs(result.leverArm) > 1e-9) result.crossing = (work - above.energy + energy) / result.leverArm;
  return result;
}

/** The one with the least E - q W. */
export function stableCharge(states: StateEnergy[], work: number): number {
  const grand = ({ charge, energy }: StateEnergy): number => energy - charge * work;
  return states.reduce((best, state) => (grand(state) < grand(best) ? state : best)).charge;
}

/** An energy and its gradient at a point of a rectangular grid of voltages. */
export interface Sample {
  at: number[];
  energy: number;
  slopes: number[];
}

/**
 * The energy between and beyond the samples, or NaN where one is missing. A multilinear mean of expansions with half
 * the gradient is exact for any quadratic. Along an axis with one value the whole gradient is used.
 */
export function energySurface(samples: Sample[], axes: number[][]): (point: number[]) => number {
  const known = new Map(samples.map((sample) => [sample.at.join(), sample]));
  const sorted = axes.map((values) => [...new Set(values)].sort((a, b) => a - b));
  return (point) => {
    let corners = [{ at: [] as number[], weight: 1 }];
    for (const [axis, values] of sorted.entries()) {
      const first = Math.max(
        0,
        Math.min(
          values.length - 2,
          values.findLastIndex((value) => value <= point[axis]),
        ),
      );
      const ends = values.slice(first, first + 2);
      const share = ends.length > 1 ? (point[axis] - ends[0]) / (ends[1] - ends[0]) : 0;
      corners = corners.flatMap(({ at, weight }) =>
        ends.map((end, n) => ({ at: [...at, end], weight: weight * (n === 0 ? 1 - share : share) })),
      );
    }
    return sumOf(corners, ({ at, weight }) => {
      const { energy = Number.NaN, slopes = [] } = known.get(at.join()) ?? {};
      const step = (slope: number, axis: number): number =>
        slope * (point[axis] - at[axis]) * (sorted[axis].length > 1 ? 0.5 : 1);
      return weight * (energy + sumOf(slopes, step));
    });
  };
}

/** How many charging energies lie between those of two reservoirs. With none, the charge is blockaded. */
export function openTransitions(chargingEnergies: number[], works: number[]): number {
  const [low, high] = [Math.min(...works), Math.max(...works)];
  return chargingEnergies.some(Number.isNaN)
    ? Number.NaN
    : chargingEnergies.filter((energy) => energy >= low && energy <= high).length;
}

/** In atomic units: C of the image energy -q² C of an evenly charged rectangle at a height above a dielectric. */
export function sheetImageEnergy(length: number, width: number, height: number, permittivity: number): number {
  const gap = 2 * height;
  // Twice integrated along both sides, 1/r gives this.
  const primitive = (x: number, y: number): number => {
    const r = Math.hypot(x, y, gap);
    return (
      ((x * x - gap * gap) * y * Math.asinh(y / Math.hypot(x, gap))) / 2 +
      ((y * y - gap * gap) * x * Math.asinh(x / Math.hypot(y, gap))) / 2 -
      (r * (x * x + y * y - 2 * gap * gap)) / 6 -
      x * y * gap * Math.atan((x * y) / (gap * r))
    );
  };
  const whole = 4 * (primitive(length, width) - primitive(length, 0) - primitive(0, width) + primitive(0, 0));
  return ((permittivity - 1) / (permittivity + 1) / 2) * (whole / (length * width) ** 2);
}
