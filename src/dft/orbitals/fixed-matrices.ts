// The matrices that do not depend on the density: overlap, kinetic energy and the separable potential.
import { kernels } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { moved, type Vector3 } from '../../model/structure.js';
import { splitVector } from '../../numerics/vectors.js';
import { type Image, neighboursOf } from './neighbours.js';
import { overlappingPairs, type Pair, type Pairs } from './pairs.js';
import type { Sites } from './problem.js';
import { reachOf, sizeOf } from './radial-table.js';
import type { Tables } from './tables.js';
import type { TwoCentreTable } from './two-centre.js';

/** An atom whose orbitals meet the projectors of another. Blocks have a row for each orbital. */
interface Projected extends Image {
  table: TwoCentreTable;
  bond: Vector3;
  overlaps: Float64Array;
  /** The overlaps times the couplings of the projectors. */
  coupled: Float64Array;
}

const blocksOf = (table: TwoCentreTable, bond: Vector3, slopes: boolean): Float64Array =>
  kernels().twoCentreBlocks(table, Float64Array.from(bond), slopes);

export class FixedMatrices {
  readonly pairs: Pairs;
  readonly overlap: Float64Array;
  readonly kinetic: Float64Array;
  readonly nonlocal: Float64Array;
  readonly #sites: Sites;
  readonly #tables: Tables;
  /** For each atom, those that its projectors meet. */
  readonly #projected: Projected[][];

  constructor(sites: Sites, tables: Tables) {
    this.#sites = sites;
    this.#tables = tables;
    const radii = tables.species.map(({ shells }) => reachOf(shells));
    this.pairs = overlappingPairs(
      sites,
      tables.species.map(({ shells }) => shells),
    );
    const { sizes } = this.pairs;
    this.#projected = neighboursOf(sites, tables.projectors.map(reachOf), radii).map((images, centre) =>
      images.map((image) => this.#project(image, centre)),
    );
    // The projectors couple atoms whose orbitals do not meet.
    this.#forProjectedPairs(() => {});
    [[this.overlap], [this.kinetic]] = [0, 1].map((operator) => this.#twoCentre(operator, false));
    const nonlocal = new Float64Array(this.pairs.length);
    this.#forProjectedPairs(({ overlaps }, { coupled }, { first, second, offset }) => {
      const rows = sizes[first];
      const columns = sizes[second];
      for (let p = 0; p < coupled.length / columns; p++)
        for (let j = 0; j < columns; j++) {
          const factor = coupled[j + p * columns];
          for (let i = 0; i < rows; i++) nonlocal[offset + i + j * rows] += overlaps[i + p * rows] * factor;
        }
    });
    this.nonlocal = nonlocal;
  }

  /** ⟨μ|∂ν/∂R⟩ along x, y and z, where R is the place of ν. The momentum -i∇ is i times it. */
  overlapSlopes(): Float64Array[] {
    return this.#twoCentre(0, true);
  }

  /** Adds the forces of Σ D (T + V_nl) - Σ W S. */
  addForces(density: Float64Array, weighted: Float64Array, forces: Float64Array): void {
    const { pairs } = this;
    const pull = (first: number, second: number, axis: number, slope: number): void => {
      forces[3 * first + axis] += slope;
      forces[3 * second + axis] -= slope;
    };
    for (const [operator, matrix] of [weighted, density].entries()) {
      for (const [axis, slopes] of this.#twoCentre(operator, true).entries()) {
        for (const { first, second, offset } of pairs.list) {
          let sum = 0;
          for (let at = offset; at < offset + pairs.sizes[first] * pairs.sizes[second]; at++)
            sum += matrix[at] * slopes[at];
          pull(first, second, axis, operator === 0 ? -sum : sum);
        }
      }
    }
    const byOverlaps = new Map<Projected, Float64Array>();
    this.#forProjectedPairs((a, { coupled }, { first, second, offset }) => {
      const sums = byOverlaps.get(a) ?? new Float64Array(a.overlaps.length);
      byOverlaps.set(a, sums);
      const rows = pairs.sizes[first];
      const columns = pairs.sizes[second];
      for (let p = 0; p < coupled.length / columns; p++)
        for (let j = 0; j < columns; j++) {
          const factor = 2 * coupled[j + p * columns];
          for (let i = 0; i < rows; i++) sums[i + p * rows] += density[offset + i + j * rows] * factor;
        }
    });
    for (const [centre, list] of this.#projected.entries())
      for (const a of list)
        for (const [axis, slopes] of splitVector(blocksOf(a.table, a.bond, true), 3).entries())
          pull(a.atom, centre, axis, byOverlaps.get(a)?.reduce((sum, x, at) => sum + x * slopes[at], 0) ?? 0);
  }

  /** A block and its opposite come from one integral, so that the matrices are symmetric to the last digit. */
  #twoCentre(operator: number, slopes: boolean): Float64Array[] {
    const { pairs } = this;
    const { atoms } = this.#sites;
    const matrices = range(slopes ? 3 : 1).map(() => new Float64Array(pairs.length));
    for (const { first, second, cell, bond, offset } of pairs.list) {
      const opposite = pairs.pair(second, first, -cell[0], -cell[1], -cell[2]).offset;
      const [a, b] = [atoms[first].species, atoms[second].species];
      if (a > b || (a === b && opposite < offset)) continue;
      const blocks = blocksOf(this.#tables.orbitals(a, b)[operator], bond, slopes);
      const rows = pairs.sizes[first];
      const columns = pairs.sizes[second];
      for (let axis = 0, at = 0; axis < matrices.length; axis++)
        for (let j = 0; j < columns; j++)
          for (let i = 0; i < rows; i++, at++) {
            matrices[axis][offset + i + j * rows] = blocks[at];
            matrices[axis][opposite + j + i * columns] = slopes ? -blocks[at] : blocks[at];
          }
    }
    return matrices;
  }

  #project(image: Image, centre: number): Projected {
    const { species, position } = this.#sites.atoms[centre];
    const projectors = this.#tables.projectors[species];
    const couplings = this.#tables.species[species].pseudopotential?.couplings ?? [];
    const table = this.#tables.projection(this.#sites.atoms[image.atom].species, species);
    const bond = moved(position, image.position, -1);
    const overlaps = blocksOf(table, bond, false);
    const coupled = new Float64Array(overlaps.length);
    const rows = this.pairs.sizes[image.atom];
    const starts = projectors.map((_, p) => rows * sizeOf(projectors.slice(0, p)));
    for (const [p, { l }] of projectors.entries())
      for (const [q, other] of projectors.entries())
        for (let at = 0; other.l === l && at < rows * (2 * l + 1); at++)
          coupled[starts[p] + at] += couplings[p][q] * overlaps[starts[q] + at];
    return { ...image, table, bond, overlaps, coupled };
  }

  #forProjectedPairs(visit: (a: Projected, b: Projected, pair: Pair) => void): void {
    for (const list of this.#projected)
      for (const a of list)
        for (const b of list)
          visit(
            a,
            b,
            this.pairs.pair(a.atom, b.atom, b.cell[0] - a.cell[0], b.cell[1] - a.cell[1], b.cell[2] - a.cell[2]),
          );
  }
}
