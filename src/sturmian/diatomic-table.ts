// The repulsion integrals of two centres on the z axis, interpolated in their scaled distance.
import { kernels } from '../linalg/backend.js';
import { range } from '../linalg/matrix.js';
import type { Vector3 } from '../model/structure.js';
import { azimuthalProduct } from '../numerics/harmonics.js';
import { setEightfold } from './arrays.js';
import { densitiesOf, type Orbital } from './basis.js';
import { repulsionTensor } from './repulsion.js';

/** Chebyshev nodes for each octave of the distance. */
const TABLE_NODES = 20;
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

interface Octave {
  /** The distinct integrals, at one node after another. */
  samples: Float64Array;
  slots: Int32Array;
}

/** A few roundings. */
const SAME_VALUE = 4e-15;

/** Merges the integrals that agree at all nodes for a reason other than symmetry, as x_A s_B = s_A x_B makes them. */
function merged(slots: Int32Array, nodes: number[][]): Octave {
  const signs = nodes[0].map((value) => (value < 0 ? -1 : 1));
  const gap = (node: number[], i: number, j: number): number => signs[i] * node[i] - signs[j] * node[j];
  const [kept, renamed] = [[] as number[], new Int32Array(signs.length + 1)];
  for (const i of range(signs.length).sort((a, b) => gap(nodes[0], a, b))) {
    if (nodes.every((node) => Math.abs(node[i]) < SAME_VALUE)) continue;
    // Equals are neighbours in this order.
    let at = kept.length - 1;
    const agrees = (node: number[]): boolean => Math.abs(gap(node, i, kept[at])) < SAME_VALUE;
    while (at >= 0 && agrees(nodes[0]) && !nodes.every(agrees)) at--;
    renamed[i + 1] = signs[i] * (at >= 0 && agrees(nodes[0]) ? at + 1 : kept.push(i));
  }
  return {
    samples: Float64Array.from(nodes.flatMap((node) => kept.map((i) => signs[i] * node[i]))),
    slots: slots.map((slot) => Math.sign(slot) * renamed[Math.abs(slot)]),
  };
}

/** Each octave is computed when it is first needed. Centre 1 lies above centre 0. */
export class DiatomicTable {
  readonly #orbitals: Orbital[];
  readonly #slots: Int32Array;
  /** For each slot, the index of an integral that it holds. */
  readonly #sources: number[];
  readonly #octaves = new Map<number, Octave>();

  constructor(orbitals: Orbital[]) {
    this.#orbitals = orbitals;
    ({ slots: this.#slots, sources: this.#sources } = assignSlots(orbitals));
  }

  #octaveOf(s: number): Octave {
    const power = Math.floor(Math.log2(s));
    const known = this.#octaves.get(power);
    if (known) return known;
    const nodes = ANGLES.map((angle) => {
      const centres = [0, 2 ** (power + (1 + Math.cos(angle)) / 2)].map((z): Vector3 => [0, 0, z]);
      const values = repulsionTensor({ centres, orbitals: this.#orbitals }, { scheme: 'auto', tolerance: 0 });
      return this.#sources.map((source) => values[source]);
    });
    const octave = merged(this.#slots, nodes);
    this.#octaves.set(power, octave);
    return octave;
  }

  /** How many integrals are stored for the octave of `s`. */
  distinctAt(s: number): number {
    return this.#octaveOf(s).samples.length / TABLE_NODES;
  }

  /** All integrals at the scaled distance `s`, in the order of `repulsionTensor`. */
  at(s: number): Float64Array {
    const { samples, slots } = this.#octaveOf(s);
    const x = 2 * (Math.log2(s) - Math.floor(Math.log2(s))) - 1;
    // The barycentric formula. A gap of zero gives its node all the weight.
    const terms = ANGLES.map((angle, i) => ((-1) ** i * Math.sin(angle)) / (x - Math.cos(angle) || 1e-100));
    const total = terms.reduce((sum, term) => sum + term);
    return kernels().interpolateSlots(
      samples,
      Float64Array.from(terms, (term) => term / total),
      slots,
    );
  }
}
