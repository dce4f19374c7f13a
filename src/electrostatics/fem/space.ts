// Finite elements on the leaves of an octree, and -∇·(ε∇v) = 4πρ on them. A field holds the nodes of each cell in turn.
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { range } from '../../linalg/matrix.js';
import { AXES, type Vector3, vectorAt } from '../../model/structure.js';
import { legendre, sumOver } from '../../numerics/gauss-rules.js';
import { type Box, holds, sideOf } from './box.js';
import { Element, mapCells, unitRule } from './element.js';
import type { Environment } from './environment.js';
import type { Cell, Octree } from './octree.js';

export type Materials = Pick<Environment, 'permittivity' | 'dielectrics' | 'conductors'>;

export interface Sources {
  /** ∫ 4πρ × each shape function. */
  load?: Float64Array;
  /** At a node of a conductor. Default: 0. */
  potential?(conductor: number, point: Vector3): number;
}

/** Points, as cells and fractions of their sides. */
export interface Located {
  cells: Int32Array;
  fractions: Float64Array;
}

const MOST_ITERATIONS = 500;
const NONE = new Float64Array(0);

function boxesOf(boxes: Box[]): Float64Array {
  const all = new Float64Array(6 * boxes.length);
  for (const [c, box] of boxes.entries()) all.set(box, 6 * c);
  return all;
}

export class ElementSpace {
  readonly element: Element;
  readonly cells: Cell[];
  readonly boxes: Float64Array;
  readonly permittivities: Float64Array;
  /** The conductor that fills each cell, or -1. */
  readonly metals: Int32Array;
  /** Of a cell. */
  readonly nodes: number;
  readonly unknowns: number;
  readonly hanging: number;
  /** Of the last solve. */
  iterations = 0;
  readonly #solver: KernelObject<'ElementSolver'>;

  /** The tree must not change while points are located. */
  constructor(
    readonly tree: Octree,
    { permittivity, dielectrics, conductors }: Materials,
    degree: number,
  ) {
    this.element = new Element(degree);
    this.cells = tree.leaves();
    const { cells } = this;
    const { nodes, mass, stiffness } = this.element;
    this.nodes = nodes.length ** 3;
    this.boxes = boxesOf(cells.map(({ box }) => box));
    this.permittivities = new Float64Array(cells.length);
    const owners = new Int32Array(cells.length + 6);
    for (const [c, { box }] of cells.entries()) {
      const fills = (body: Box): boolean => holds(body, box[0], box[2], box[4]) && holds(body, box[1], box[3], box[5]);
      this.permittivities[c] = dielectrics.findLast((body) => fills(body.box))?.permittivity ?? permittivity;
      owners[c] = conductors.findIndex(({ boxes }) => boxes.some(fills));
    }
    for (const side of range(6))
      owners[cells.length + side] = conductors.findIndex(({ walls }) => walls.includes(side));
    this.metals = owners.subarray(0, cells.length);
    this.#solver = kernels().elementSolver(
      Float64Array.from(nodes),
      Float64Array.from(mass.flat()),
      Float64Array.from(stiffness.flat()),
      this.boxes,
      boxesOf(cells.map(({ box, level, parent }) => (parent && level > 0 ? parent.box : box))),
      owners,
      this.permittivities,
    );
    [this.unknowns, this.hanging] = kernels().elementCounts(this.#solver);
  }

  zeros(): Float64Array {
    return new Float64Array(this.nodes * this.cells.length);
  }

  /** `tolerance` is relative, in the norm of the energy. `field` is the start, and is overwritten. */
  solve({ load = NONE, potential }: Sources, tolerance: number, field = this.zeros()): Float64Array {
    const values = Float64Array.from(kernels().fixedNodeOwners(this.#solver));
    const points = potential ? kernels().fixedNodePoints(this.#solver) : NONE;
    const fixed = values.map((owner, n) => (potential && owner >= 0 ? potential(owner, vectorAt(points, 3 * n)) : 0));
    this.iterations = kernels().solveElements(this.#solver, load, fixed, field, tolerance, MOST_ITERATIONS);
    if (this.iterations >= 0) return field;
    throw new GreenwaveError('NOT_CONVERGED', `the Poisson solve has not converged in ${MOST_ITERATIONS} iterations`, {
      remedy: 'Avoid layers far thinner than the box, and permittivities that stand in for metal',
    });
  }

  /** The potential with one conductor at 1 and the others at 0. */
  unitPotential(conductor: number, tolerance: number): Float64Array {
    return this.solve({ potential: (owner) => Number(owner === conductor) }, tolerance);
  }

  /** Its inner product with a field v is ∫ ε ∇field·∇v. */
  stiffnessTimes(field: Float64Array): Float64Array {
    return kernels().cellStiffness(this.#solver, field);
  }

  /** A point outside the box counts as the nearest one inside. */
  locate(points: Float64Array): Located {
    const indices = new Map(this.cells.map((cell, c) => [cell, c]));
    const [cells, fractions] = [new Int32Array(points.length / 3), new Float64Array(points.length)];
    const ends = this.tree.frame.planes.map((planes) => [planes[0], planes[planes.length - 1]]);
    const inside = points.map((x, n) => Math.min(Math.max(x, ends[n % 3][0]), ends[n % 3][1]));
    let cell: Cell | undefined;
    for (let p = 0; p < cells.length; p++) {
      cell = this.tree.locate(inside[3 * p], inside[3 * p + 1], inside[3 * p + 2], cell) as Cell;
      cells[p] = indices.get(cell) as number;
      for (const axis of AXES)
        fractions[3 * p + axis] = (inside[3 * p + axis] - cell.box[2 * axis]) / sideOf(cell.box, axis);
    }
    return { cells, fractions };
  }

  valuesAt(field: Float64Array, { cells, fractions }: Located): Float64Array {
    const values = new Float64Array(cells.length);
    kernels().exchangeWithPoints(Float64Array.from(this.element.nodes), cells, fractions, false, field, values);
    return values;
  }

  /** The load of point charges. */
  pointLoad(charges: Float64Array, { cells, fractions }: Located): Float64Array {
    const [load, strengths] = [this.zeros(), charges.map((charge) => 4 * Math.PI * charge)];
    kernels().exchangeWithPoints(Float64Array.from(this.element.nodes), cells, fractions, true, load, strengths);
    return load;
  }

  /** For each cell, the root of ∫ ε |∇v|² over the part v of a field that elements of one degree less would miss. */
  roughness(field: Float64Array): Float64Array {
    const { element, nodes } = this;
    const { degree } = element;
    const rule = unitRule(degree + 1);
    const coefficient = (l: number, i: number): number =>
      (2 * l + 1) * sumOver(rule, (x) => legendre(l, 2 * x - 1) * element.value(i, x));
    const projection = element.nodes.map((x) =>
      element.nodes.map((_, i) => element.value(i, x) - coefficient(degree, i) * legendre(degree, 2 * x - 1)),
    );
    const rest = mapCells(projection, field);
    for (let i = 0; i < rest.length; i++) rest[i] -= field[i];
    const image = this.stiffnessTimes(rest);
    return Float64Array.from(this.cells, (_, c) => {
      let sum = 0;
      for (let i = c * nodes; i < (c + 1) * nodes; i++) sum += rest[i] * image[i];
      return Math.sqrt(Math.max(sum, 0));
    });
  }

  dispose(): void {
    this.#solver.dispose();
  }
}
