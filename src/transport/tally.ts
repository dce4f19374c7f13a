// Gathers the points of one result: a weighted mean over samples, summed over spins.
import type { ErrorRecord } from '../errors.js';
import type { Variant } from '../model/family.js';
import { Average, combine, type Numbers } from '../numerics/average.js';
import { OUTPUTS, type Output } from './outputs.js';
import type { FailedPoint, Observables, PointResult } from './transmission.js';

/** One point of a mean. */
export type ResolvedPoint = Variant & { weight: number } & (PointResult | FailedPoint);

export interface Mean extends Observables {
  /** Over the samples, where it was asked for. */
  variance?: Observables;
}

interface Parts {
  /** Where each spin has a Hamiltonian: up and down, of which the result is the sum. */
  spins?: Mean[];
  /** Every point of the mean, where that was asked for. */
  resolved?: ResolvedPoint[];
}

/** In a mean, `unitarityDefect` and `energyShift` are the largest of any point, and `fallbacks` are those of all. */
export interface TransmissionResult extends Variant, PointResult, Mean, Parts {}

/** A mean fails if one of its points does. */
export type FailedEnergy = Variant &
  FailedPoint &
  Pick<Parts, 'resolved'> & { spins?: undefined; variance?: undefined };

export interface TallySettings {
  outputs: readonly Output[];
  spins: number;
  resolved?: boolean;
  variance?: boolean;
}

export class Tally {
  readonly #fields: (keyof Observables)[];
  readonly #constantFields: Output[];
  #constants: Partial<Observables> | undefined;
  readonly #averages: Average<Numbers>[];
  readonly #resolved: ResolvedPoint[] | undefined;
  readonly #solvers = new Set<string>();
  readonly #fallbacks = new Set<string>();
  #unitarityDefect = 0;
  #energyShift = 0;
  #error: ErrorRecord | undefined;

  constructor({ outputs, spins, resolved, variance }: TallySettings) {
    this.#fields = ['channels', 'transmission', ...outputs.filter((name) => OUTPUTS[name].averaged)];
    this.#constantFields = outputs.filter((name) => OUTPUTS[name].constant);
    this.#averages = Array.from({ length: spins }, () => new Average(variance));
    this.#resolved = resolved ? [] : undefined;
  }

  add(point: ResolvedPoint): void {
    this.#resolved?.push(point);
    this.#error ??= point.error;
    if (point.error) return;
    this.#constants ??= Object.fromEntries(this.#constantFields.map((name) => [name, point[name]]));
    const numbers = Object.fromEntries(this.#fields.map((name) => [name, point[name]]));
    this.#averages[point.spin ?? 0].add(numbers as Numbers, point.weight);
    this.#solvers.add(point.solver);
    for (const fallback of point.fallbacks) this.#fallbacks.add(fallback);
    this.#unitarityDefect = Math.max(this.#unitarityDefect, point.unitarityDefect);
    if (Math.abs(point.energyShift ?? 0) > Math.abs(this.#energyShift)) this.#energyShift = point.energyShift ?? 0;
  }

  result(energy: number): TransmissionResult | FailedEnergy {
    const resolved = this.#resolved && { resolved: this.#resolved };
    if (this.#error) return { energy, error: this.#error, ...resolved };
    const means = this.#averages.map(({ mean, variance }) => ({ ...(mean as object), ...(variance && { variance }) }));
    const [up, down] = this.#averages.map(({ mean }) => mean);
    return {
      energy,
      ...((down ? { ...(combine(up, down, (a, b) => a + b) as object), spins: means } : means[0]) as Mean),
      ...this.#constants,
      ...(this.#energyShift !== 0 && { energyShift: this.#energyShift }),
      unitarityDefect: this.#unitarityDefect,
      solver: [...this.#solvers].join(', '),
      fallbacks: [...this.#fallbacks],
      ...resolved,
    };
  }
}
