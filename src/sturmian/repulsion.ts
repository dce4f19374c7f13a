// Sends each block of repulsion integrals to the scheme that suits its centres.
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { setEightfold } from './arrays.js';
import { type Basis, type Densities, densitiesOf, type Orbital } from './basis.js';
import { type GaussianDensities, gaussianDensities } from './gaussian-scheme.js';
import { type GaussianSet, gaussiansWithin, requireAboveRounding, TEN_GAUSSIANS } from './gaussian-sets.js';
import { type Expansion, exactRepulsion, expandProducts } from './hyperspherical.js';
import { expandAboutFirst } from './legendre-scheme.js';
import { neumannRepulsion } from './neumann.js';
import { minus } from './vectors.js';

export const SCHEMES = ['auto', 'gaussians', 'ten-gaussians', 'legendre'] as const;
export type Scheme = (typeof SCHEMES)[number];

/** How densities on two centres are treated. */
export interface RepulsionMethod {
  scheme: Scheme;
  tolerance: number;
}

/** The two schemes of fixed size lose all accuracy above n = 3. */
export function requireWithinScheme(orbitals: Orbital[], scheme: Scheme): void {
  const beyond = orbitals.find(({ n }) => n > 3);
  if (!beyond || scheme === 'auto' || scheme === 'gaussians') return;
  throw new GreenwaveError('UNSUPPORTED', `"${scheme}" does not cover n = ${beyond.n}`, {
    place: 'scheme',
    remedy: 'Use "auto" or "gaussians", or keep n at 3 or less',
  });
}

function setFor(orbitals: Orbital[], { scheme, tolerance }: RepulsionMethod): GaussianSet {
  if (scheme === 'ten-gaussians') return TEN_GAUSSIANS;
  const set = gaussiansWithin(tolerance, orbitals);
  for (const orbital of orbitals) requireAboveRounding(set, orbital, tolerance);
  return set;
}

function memo<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

/** Blocks of integrals between groups of densities. Work on a group, or on a pair of centres, is done once. */
class Blocks {
  readonly #basis: Basis;
  readonly #method: RepulsionMethod;
  readonly #expansions = new Map<Densities, Expansion>();
  readonly #gaussians = new Map<Densities, GaussianDensities>();
  readonly #diatomics = new Map<string, Float64Array>();
  #set: GaussianSet | undefined;

  constructor(basis: Basis, method: RepulsionMethod) {
    this.#basis = basis;
    this.#method = method;
  }

  /** Column-major, with a row for each density of `a`. */
  between(a: Densities, b: Densities): Float64Array {
    const { scheme } = this.#method;
    if (scheme === 'legendre' || (a.first === a.second && b.first === b.second)) return this.#hyperspherical(a, b);
    const centres = [...new Set([a.first, a.second, b.first, b.second])].sort((x, y) => x - y);
    return scheme === 'auto' && centres.length === 2 ? this.#neumann(a, b, centres) : this.#gaussian(a, b);
  }

  #hyperspherical(a: Densities, b: Densities): Float64Array {
    const { centres, orbitals } = this.#basis;
    const [first, second] = [a, b].map((group) =>
      memo(this.#expansions, group, () =>
        group.first === group.second ? expandProducts(orbitals, group.pairs) : expandAboutFirst(this.#basis, group),
      ),
    );
    return exactRepulsion(first, second, minus(centres[b.first], centres[a.first])).values;
  }

  #neumann(a: Densities, b: Densities, ends: number[]): Float64Array {
    const { centres, orbitals } = this.#basis;
    const members = [...orbitals.keys()].filter((i) => ends.includes(orbitals[i].centre));
    const all = memo(this.#diatomics, `${ends}`, () =>
      neumannRepulsion({
        centres: ends.map((end) => centres[end]),
        orbitals: members.map((i) => ({ ...orbitals[i], centre: ends.indexOf(orbitals[i].centre) })),
      }),
    );
    const n = members.length;
    const [rows, cols] = [a, b].map(({ pairs }) => pairs.map(([i, j]) => members.indexOf(i) * n + members.indexOf(j)));
    return Float64Array.from(cols.flatMap((col) => rows.map((row) => all[col * n * n + row])));
  }

  #gaussian(a: Densities, b: Densities): Float64Array {
    this.#set ??= setFor(this.#basis.orbitals, this.#method);
    const [set, cutoff] = [this.#set, 1e-5 * this.#method.tolerance];
    const [bra, ket] = [a, b].map((group) =>
      memo(this.#gaussians, group, () => gaussianDensities(this.#basis, group, set, cutoff)),
    );
    return kernels().gaussianRepulsion(bra, ket, cutoff);
  }

  dispose(): void {
    for (const densities of this.#gaussians.values()) densities.dispose();
  }
}

/** (ij|kl) at ((i n + j) n + k) n + l. */
export function repulsionTensor(basis: Basis, method: RepulsionMethod): Float64Array {
  const n = basis.orbitals.length;
  const [result, groups, blocks] = [new Float64Array(n ** 4), densitiesOf(basis), new Blocks(basis, method)];
  try {
    for (const [at, a] of groups.entries()) {
      for (const b of groups.slice(at)) {
        const values = blocks.between(a, b);
        for (const [col, ket] of b.pairs.entries())
          for (const [row, bra] of a.pairs.entries())
            setEightfold(result, n, bra, ket, values[col * a.pairs.length + row]);
      }
    }
  } finally {
    blocks.dispose();
  }
  return result;
}

/** One integral, at the cost of its four orbitals alone. */
export function repulsionIntegral(basis: Basis, quartet: readonly number[], method: RepulsionMethod): number {
  const orbitals = quartet.map((i) => basis.orbitals[i]);
  const [a, b] = [0, 2].map((at): Densities => {
    const [i, j] = orbitals[at].centre <= orbitals[at + 1].centre ? [at, at + 1] : [at + 1, at];
    return { first: orbitals[i].centre, second: orbitals[j].centre, pairs: [[i, j]] };
  });
  const blocks = new Blocks({ centres: basis.centres, orbitals }, method);
  try {
    return blocks.between(a, b)[0];
  } finally {
    blocks.dispose();
  }
}
