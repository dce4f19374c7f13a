// The pairs of states behind χ⁰, and χ⁰ on a block of potentials.
import { kernels } from '../../linalg/backend.js';
import type { Complex } from '../../linalg/complex.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { adjoint, conjugate, type Matrix, pickColumns, range, zeros } from '../../linalg/matrix.js';
import type { Vector3 } from '../../model/structure.js';
import { joinVectors } from '../../numerics/vectors.js';
import { isWithinLevel, type States } from '../orbitals/ground.js';

/** With time reversal, the pairs from k up to k + q also stand for those from -k - q down to -k. */
export interface Channel {
  k: Vector3;
  weight: number;
  from: States;
  to: States;
}

/** A smaller difference of occupations makes no pair. */
const LEAST_DIFFERENCE = 1e-9;
/** In hartree. Levels that are closer count as this far apart, where the difference of their occupations is not noise. */
const DEGENERATE = 1e-6;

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

  /**
   * `real` is for the states of a molecule. With the `occupation` of a level in a metal, equal levels at k and k + q
   * screen a static field by its slope.
   */
  constructor(channels: Channel[], q: Vector3, real: boolean, occupation?: (level: number) => number) {
    const numbers = ({ data }: Matrix): Float64Array => (real ? data.filter((_, at) => at % 2 === 0) : data);
    let gap = Number.POSITIVE_INFINITY;
    const parts = channels.map(({ weight, from, to }) => {
      // Whole ranges, since in an excited configuration an empty state may lie below a full one.
      const lower = range(from.occupations.findLastIndex((f) => Math.abs(f) > LEAST_DIFFERENCE) + 1);
      const open = to.occupations.findIndex((f) => Math.abs(2 - f) > LEAST_DIFFERENCE);
      const upper = open < 0 ? [] : range(to.values.length - open, open);
      const gaps = Float64Array.from(upper.flatMap((m) => lower.map((n) => to.values[m] - from.values[n])));
      const shares = gaps.map((energy, at) => {
        const [n, m] = [lower[at % lower.length], upper[Math.floor(at / lower.length)]];
        let difference = from.occupations[n] - to.occupations[m];
        if (real && isWithinLevel(energy, difference)) return 0;
        if (occupation && Math.abs(energy) < DEGENERATE) {
          gaps[at] = DEGENERATE;
          // Half, since such a pair counts as rising in both directions.
          difference = (occupation(from.values[n] - DEGENERATE / 2) - occupation(from.values[n] + DEGENERATE / 2)) / 2;
        }
        if (gaps[at] <= 0 || Math.abs(difference) <= LEAST_DIFFERENCE) return 0;
        gap = Math.min(gap, gaps[at]);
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
