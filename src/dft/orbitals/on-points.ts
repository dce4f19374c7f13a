// Atom-centred functions on any weighted set of points: the maps between matrices and fields.
//
// A field holds a value for each point. Where a table has gradients, three more such runs follow: ∇ρ for a density,
// and for a potential the w of ∫ w·∇ρ.
import type { WeightedPoints } from '../../electrostatics/poisson.js';
import { kernels, resolveBackend } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { dot, type Vector3 } from '../../model/structure.js';
import { splitVector } from '../../numerics/vectors.js';
import { type Image, imagesNear } from './neighbours.js';
import type { Pairs } from './pairs.js';
import type { Sites } from './problem.js';
import { type RadialTable, reachOf, shellSets } from './radial-table.js';

export interface Quadrature extends WeightedPoints {
  /** The atom that each point moves with. Absent where the points stand still. */
  readonly owners?: Int32Array;
}

/** Real and imaginary part. */
export type Parts = [Float64Array, Float64Array];

const NONE = new Float64Array(0);
/** Values of orbitals are kept up to this many bytes, and the rest computed anew for each map. */
const CACHE_BYTES = { native: 1.2e9, wasm: 6e8 };

/** Points that are sorted into compact blocks. */
export class PointSet implements Quadrature {
  readonly points: Float64Array;
  readonly weights: Float64Array;
  readonly owners: Int32Array;
  readonly tree: KernelObject<'PointTree'>;

  constructor({ points, weights, owners = new Int32Array(0) }: Quadrature) {
    [this.points, this.weights, this.owners] = [points, weights, owners];
    this.tree = kernels().pointTree(points, weights);
  }

  /** ∫ a, or ∫ a b, over the values of fields. */
  integral(a: Float64Array, b?: Float64Array): number {
    const { weights } = this;
    let sum = 0;
    if (b) for (let p = 0; p < weights.length; p++) sum += weights[p] * a[p] * b[p];
    else for (let p = 0; p < weights.length; p++) sum += weights[p] * a[p];
    return sum;
  }

  dispose(): void {
    this.tree.dispose();
  }
}

export class FunctionsOnPoints {
  /** Of a field. */
  readonly length: number;
  protected readonly images: Image[];
  protected readonly table: KernelObject<'PointTable'>;

  /** `tables` lists the functions of each species. */
  constructor(
    readonly set: PointSet,
    sites: Sites,
    tables: readonly (readonly RadialTable[])[],
    { gradients = false, cached = false } = {},
  ) {
    this.length = set.weights.length * (gradients ? 4 : 1);
    this.images = imagesNear(sites, set.points, reachOf(tables.flat()));
    const sets = shellSets(tables);
    try {
      this.table = kernels().pointTable(
        set.tree,
        sets,
        Int32Array.from(sites.atoms, ({ species }) => species),
        Int32Array.from(this.images.flatMap(({ atom, cell }) => [atom, ...cell])),
        Float64Array.from(this.images.flatMap(({ position }) => position)),
        gradients,
        cached ? CACHE_BYTES[resolveBackend()] : 0,
      );
    } finally {
      sets.dispose();
    }
  }

  /** Σ c φ for each of `count` columns of coefficients. `factor` weighs the cells, as for a part of a Bloch sum. */
  expand(coefficients: Float64Array, count: number, factor?: (cell: Vector3) => number): Float64Array[] {
    const fields = new Float64Array(count * this.length);
    const factors = factor ? Float64Array.from(this.images, ({ cell }) => factor(cell)) : NONE;
    kernels().expandOnPoints(this.table, count, coefficients, factors, fields);
    return splitVector(fields, count);
  }

  /** Adds the forces of each such sum in its own fixed potential. */
  addExpansionForces(coefficients: Float64Array, potentials: Float64Array, forces: Float64Array): void {
    const count = potentials.length / this.length;
    kernels().addExpansionForces(this.table, count, coefficients, potentials, this.set.owners, forces);
  }

  dispose(): void {
    this.table.dispose();
  }
}

export class OrbitalsOnPoints extends FunctionsOnPoints {
  readonly #pairs: Pairs;

  constructor(set: PointSet, sites: Sites, shells: RadialTable[][], pairs: Pairs, options = {}) {
    super(set, sites, shells, options);
    this.#pairs = pairs;
    kernels().linkPairs(this.table, pairs.layout(), pairs.length);
  }

  /** Σ D φ φ */
  density(matrix: Float64Array): Float64Array {
    const density = new Float64Array(this.length);
    kernels().densityOnPoints(this.table, matrix, NONE, NONE, density);
    return density;
  }

  /** ⟨φ|V|φ⟩, added to `into` where that is given. */
  matrix(potential: Float64Array, into: Float64Array = new Float64Array(this.#pairs.length)): Float64Array {
    kernels().addPotentialMatrix(this.table, this.#whole(potential), NONE, into, NONE);
    return into;
  }

  /** The density of a complex matrix that gains exp(2πi q·T) when both orbitals move by the lattice vector T. */
  waveDensity([re, im]: Parts, q: Vector3): Parts {
    const part = (turn: number): Float64Array => {
      const density = new Float64Array(this.length);
      kernels().densityOnPoints(this.table, re, im, this.#phases(q, turn), density);
      return density;
    };
    return [part(0), part(-0.25)];
  }

  /** The matrix of a complex potential that gains exp(2πi q·T) over a lattice vector. The values include that wave. */
  waveMatrix(potential: Parts, q: Vector3): Parts {
    const [re, im] = [0, 1].map(() => new Float64Array(this.#pairs.length));
    for (const [n, part] of potential.entries())
      kernels().addPotentialMatrix(this.table, this.#whole(part), this.#phases(q, -n / 4), re, im);
    return [re, im];
  }

  /** Adds the forces of the density of `matrix` in a fixed potential. */
  addForces(matrix: Float64Array, potential: Float64Array, forces: Float64Array): void {
    kernels().addDensityForces(this.table, matrix, this.#whole(potential), this.set.owners, forces);
  }

  #phases(q: Vector3, turn: number): Float64Array {
    const angles = this.images.map(({ cell }) => 2 * Math.PI * (dot(q, cell) + turn));
    return Float64Array.from(angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]));
  }

  /** A potential may leave out its w. */
  #whole(potential: Float64Array): Float64Array {
    if (potential.length !== this.set.weights.length || potential.length === this.length) return potential;
    const whole = new Float64Array(this.length);
    whole.set(potential);
    return whole;
  }
}

/** Spherical functions of the atoms. Each species has `count` of them, or none. */
export class Spheres extends FunctionsOnPoints {
  readonly #count: number;
  readonly #coefficients: Float64Array;

  constructor(set: PointSet, sites: Sites, tables: RadialTable[][], gradients = false) {
    super(set, sites, tables, { gradients });
    const count = Math.max(...tables.map((list) => list.length));
    const functions = sites.atoms.flatMap(({ species }) => tables[species].map((_, n) => n));
    this.#count = count;
    // The tables hold the functions themselves, without Y_00.
    this.#coefficients = new Float64Array(count * functions.length);
    for (const [i, n] of functions.entries()) this.#coefficients[i + n * functions.length] = Math.sqrt(4 * Math.PI);
  }

  /** Each function, summed over the atoms. */
  sums(): Float64Array[] {
    return this.expand(this.#coefficients, this.#count);
  }

  /** `potentials` holds a field for each of the sums. */
  addForces(potentials: Float64Array, forces: Float64Array): void {
    this.addExpansionForces(this.#coefficients, potentials, forces);
  }
}

/** The functions on `size` of the points at a time, which bounds the memory. Each part is freed when the next is taken. */
export function* functionsInParts(
  { points, weights }: WeightedPoints,
  size: number,
  sites: Sites,
  tables: readonly (readonly RadialTable[])[],
): Generator<[first: number, FunctionsOnPoints]> {
  for (let first = 0; first < weights.length; first += size) {
    const set = new PointSet({
      points: points.subarray(3 * first, 3 * (first + size)),
      weights: weights.subarray(first, first + size),
    });
    let functions: FunctionsOnPoints | undefined;
    try {
      functions = new FunctionsOnPoints(set, sites, tables);
      yield [first, functions];
    } finally {
      functions?.dispose();
      set.dispose();
    }
  }
}
