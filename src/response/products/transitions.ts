// The pairs of states behind χ⁰, and χ⁰ on a block of potentials.
import { kernels } from '../../linalg/backend.js';
import type { Complex } from '../../linalg/complex.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { adjoint, conjugate, type Matrix, pickColumns, range, zeros } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import { joinVectors } from '../../numerics/vectors.js';
import type { States } from '../orbitals/ground.js';

/** With time reversal, the pairs from k up to k + q also stand for those from -k - q down to -k. */
export interface Channel {
  k: Vector3;
  weight: number;
  from: States;
  to: States;
}

/** A smaller difference of occupations makes no pair. */
const LEAST_DIFFERENCE = 1e-9;

export class Transitions {
  /** The smallest energy of a pair. */
  readonly gap: number;
  readonly #arguments: [
    boolean,
    Float64Array,
    Float64Array,
    Int32Array,
    Float64Array,
    Float64Array,
    Float64Array,
    Float64Array,
  ];

  /** `real` is for the states of a molecule. */
  constructor(channels: Channel[], q: Vector3, real: boolean) {
    const numbers = ({ data }: Matrix): Float64Array => (real ? data.filter((_, at) => at % 2 === 0) : data);
    let gap = Number.POSITIVE_INFINITY;
    const parts = channels.map(({ weight, from, to }) => {
      const lower = range(from.values.length).filter((n) => Math.abs(from.occupations[n]) > LEAST_DIFFERENCE);
      const upper = range(to.values.length).filter((m) => Math.abs(2 - to.occupations[m]) > LEAST_DIFFERENCE);
      const gaps = Float64Array.from(upper.flatMap((m) => lower.map((n) => to.values[m] - from.values[n])));
      const shares = gaps.map((energy, at) => {
        const difference =
          from.occupations[lower[at % lower.length]] - to.occupations[upper[Math.floor(at / lower.length)]];
        if (energy <= 0 || Math.abs(difference) <= LEAST_DIFFERENCE) return 0;
        gap = Math.min(gap, energy);
        return weight * difference;
      });
      return {
        counts: [lower.length, upper.length],
        lower: numbers(pickColumns(from.vectors, lower)),
        upper: numbers(conjugate(adjoint(pickColumns(to.vectors, upper)))),
        gaps,
        shares,
      };
    });
    const joined = (name: 'lower' | 'upper' | 'gaps' | 'shares'): Float64Array =>
      joinVectors(parts.map((part) => part[name]));
    this.gap = gap;
    this.#arguments = [
      real,
      Float64Array.from(q),
      Float64Array.from(channels.flatMap(({ k }) => k)),
      Int32Array.from(parts.flatMap(({ counts }) => counts)),
      joined('lower'),
      joined('upper'),
      joined('gaps'),
      joined('shares'),
    ];
  }

  /** The coefficients of δn from the integrals of a potential with the products, at a frequency for each column. */
  respond(vertex: KernelObject<'ProductVertex'>, potentials: Matrix, frequencies: Complex[]): Matrix {
    const densities = zeros(potentials.rows, potentials.cols);
    kernels().applyBareResponse(
      vertex,
      ...this.#arguments,
      Float64Array.from(frequencies.flat()),
      potentials.data,
      densities.data,
    );
    return densities;
  }
}
