// The member of the Poisson family on finite elements. Its points are the Gauss points of the cells.
import { range } from '../../linalg/matrix.js';
import type { PoissonSolver, WeightedPoints } from '../poisson.js';
import { sideOf } from './box.js';
import { mapCells, unitRule } from './element.js';
import type { Cell } from './octree.js';
import type { ElementSpace } from './space.js';

/** `order` points along each side of each cell, with x fastest. */
export function gaussPoints(cells: readonly Cell[], order: number): WeightedPoints {
  const rule = unitRule(order);
  const [points, weights] = [3, 1].map((parts) => new Float64Array(parts * cells.length * order ** 3));
  let p = 0;
  for (const { box } of cells) {
    const [x, y, z] = [sideOf(box, 0), sideOf(box, 1), sideOf(box, 2)];
    for (let k = 0; k < order; k++)
      for (let j = 0; j < order; j++)
        for (let i = 0; i < order; i++, p++) {
          points[3 * p] = box[0] + x * rule.nodes[i];
          points[3 * p + 1] = box[2] + y * rule.nodes[j];
          points[3 * p + 2] = box[4] + z * rule.nodes[k];
          weights[p] = x * y * z * rule.weights[i] * rule.weights[j] * rule.weights[k];
        }
  }
  return { points, weights };
}

export interface ElementPoissonOptions {
  /** Of the Gauss rule. */
  order: number;
  /** The cells where there can be charge. Default: all. */
  charged?(cell: Cell): boolean;
  /** Relative, in the norm of the energy. */
  tolerance?: number;
}

/** With ε inside the divergence, and all conductors grounded. The space stays with its owner. */
export class ElementPoisson implements PoissonSolver {
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** The last solution, from which the next one starts. */
  readonly field: Float64Array;
  readonly #space: ElementSpace;
  readonly #cells: number[];
  readonly #toPoints: number[][];
  readonly #tolerance: number;

  constructor(space: ElementSpace, { order, charged = () => true, tolerance = 1e-7 }: ElementPoissonOptions) {
    this.#space = space;
    this.#cells = range(space.cells.length).filter((c) => charged(space.cells[c]));
    this.#toPoints = space.element.rowsAt(unitRule(order).nodes);
    this.#tolerance = tolerance;
    this.field = space.zeros();
    const cells = this.#cells.map((c) => space.cells[c]);
    ({ points: this.points, weights: this.weights } = gaussPoints(cells, order));
  }

  /** From the nodes to the points. */
  valuesOf(field: Float64Array): Float64Array {
    const { nodes } = this.#space;
    const part = new Float64Array(nodes * this.#cells.length);
    for (const [n, c] of this.#cells.entries()) part.set(field.subarray(c * nodes, (c + 1) * nodes), n * nodes);
    return mapCells(this.#toPoints, part);
  }

  /** The transpose of `valuesOf`, with the weights, so that no charge is lost. */
  loadOf(density: Float64Array): Float64Array {
    const { nodes, element } = this.#space;
    const charges = new Float64Array(density.length);
    for (let p = 0; p < charges.length; p++) charges[p] = 4 * Math.PI * this.weights[p] * density[p];
    const part = mapCells(
      element.nodes.map((_, i) => this.#toPoints.map((row) => row[i])),
      charges,
    );
    const load = this.#space.zeros();
    for (const [n, c] of this.#cells.entries()) load.set(part.subarray(n * nodes, (n + 1) * nodes), c * nodes);
    return load;
  }

  solve(density: Float64Array): Float64Array {
    return this.valuesOf(this.#space.solve({ load: this.loadOf(density) }, this.#tolerance, this.field));
  }

  dispose(): void {}
}
