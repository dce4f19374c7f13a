// The repulsion integrals of two centres on the z axis, interpolated in their scaled distance.
import { kernels } from '../linalg/backend.js';
import { setEightfold } from './arrays.js';
import { densitiesOf, type Orbital } from './basis.js';
import { range } from './gauss-rules.js';
import { azimuthalProduct } from './harmonics.js';
import { repulsionTensor } from './repulsion.js';

/** Chebyshev nodes for each octave of the distance. */
export const TABLE_NODES = 20;
const ANGLES = range(TABLE_NODES).map((i) => (Math.PI * (i + 0.5)) / TABLE_NODES);

/**
 * An integral is a sum over channels M of an azimuthal factor times a function of the n, l and |m| of its orbitals.
 * Integrals that agree in both, after exchanges of indices and the mirror between the centres, share a slot.
 */
function assignSlots(orbitals: Orbital[]): { slots: Int32Array; sources: number[] } {
  const n = orbitals.length;
  const products = densitiesOf({ centres: [], orbitals })
    .flatMap(({ pairs }) => pairs)
    .map((pair) => {
      const [a, b] = pair.map((i) => orbitals[i]);
      const name = (flip: number): string =>
        `${[a, b].map((o) => `${o.centre ^ flip} ${o.n} ${o.l} ${Math.abs(o.m)}`).sort()}`;
      const mirrorSign = (-1) ** (a.l + a.m + b.l + b.m);
      return { pair, names: [name(0), name(1)], mirrorSign, parts: azimuthalProduct(a.m, b.m) };
    });
  const [slots, sources, known] = [new Int32Array(n ** 4), [] as number[], new Map<string, number>()];
  for (const [at, a] of products.entries()) {
    for (const b of products.slice(at)) {
      const shared = a.parts.flatMap(({ channel, factor }) =>
        b.parts.filter((part) => part.channel === channel).map((part) => [Math.abs(channel), factor * part.factor]),
      );
      if (shared.length === 0) continue;
      const [direct, mirrored] = [0, 1].map((flip) => [a.names[flip], b.names[flip]].sort().join('|'));
      const lead = Math.sign(shared[0][1]);
      const sign = mirrored < direct ? lead * a.mirrorSign * b.mirrorSign : lead;
      const factors = shared.map(([order, factor]) => `${order} ${(lead * factor).toFixed(8)}`);
      const key = `${[direct, mirrored].sort()[0]} ${factors}`;
      if (!known.has(key))
        known.set(key, sign * sources.push(((a.pair[0] * n + a.pair[1]) * n + b.pair[0]) * n + b.pair[1]));
      setEightfold(slots, n, a.pair, b.pair, sign * (known.get(key) as number));
    }
  }
  return { slots, sources };
}

/** Each octave is computed when it is first needed. Centre 1 lies above centre 0. */
export class DiatomicTable {
  readonly #orbitals: Orbital[];
  readonly #slots: Int32Array;
  /** For each slot, the index of an integral that it holds. */
  readonly #sources: number[];
  readonly #octaves = new Map<number, Float64Array>();

  constructor(orbitals: Orbital[]) {
    this.#orbitals = orbitals;
    ({ slots: this.#slots, sources: this.#sources } = assignSlots(orbitals));
  }

  get distinct(): number {
    return this.#sources.length;
  }

  #samples(octave: number): Float64Array {
    const known = this.#octaves.get(octave);
    if (known) return known;
    const samples = new Float64Array(TABLE_NODES * this.distinct);
    for (const [node, angle] of ANGLES.entries()) {
      const s = 2 ** (octave + (1 + Math.cos(angle)) / 2);
      const values = repulsionTensor(
        {
          centres: [
            [0, 0, 0],
            [0, 0, s],
          ],
          orbitals: this.#orbitals,
        },
        { scheme: 'auto', tolerance: 0 },
      );
      samples.set(
        this.#sources.map((source) => values[source]),
        node * this.distinct,
      );
    }
    this.#octaves.set(octave, samples);
    return samples;
  }

  /** All integrals at the scaled distance `s`, in the order of `repulsionTensor`. */
  at(s: number): Float64Array {
    const octave = Math.floor(Math.log2(s));
    const x = 2 * (Math.log2(s) - octave) - 1;
    // The barycentric formula. A gap of zero gives its node all the weight.
    const terms = ANGLES.map((angle, i) => ((-1) ** i * Math.sin(angle)) / (x - Math.cos(angle) || 1e-100));
    const total = terms.reduce((sum, term) => sum + term);
    return kernels().interpolateSlots(
      this.#samples(octave),
      Float64Array.from(terms, (term) => term / total),
      this.#slots,
    );
  }
}
