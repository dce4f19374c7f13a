// The Lagrange element on [0, 1], whose nodes are the Gauss-Lobatto points. A cell is the product of three.
import { kernels } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { legendre, panelRule, type Rule, sumOver } from '../../numerics/gauss-rules.js';
import { sumOf } from '../../numerics/vectors.js';

export const MOST_DEGREE = 5;

export const unitRule = (order: number): Rule => panelRule([0, 1], order);

function lobattoNodes(degree: number): number[] {
  return range(degree + 1).map((i) => {
    let x = -Math.cos((Math.PI * i) / degree);
    for (let step = 0; step < 8 && i % degree !== 0; step++)
      x -= (x * legendre(degree, x) - legendre(degree - 1, x)) / ((degree + 1) * legendre(degree, x));
    return (1 + x) / 2;
  });
}

/** Applies a matrix, given by its rows, along the three axes of each cell of a field. */
export function mapCells(rows: number[][], field: Float64Array): Float64Array {
  return kernels().mapCells(Float64Array.from(rows.flat()), rows.length, rows[0].length, field);
}

/** From the values at Gauss points to the coefficients of the Legendre polynomials of unit mean square. */
export function legendreRows({ nodes, weights }: Rule): number[][] {
  return nodes.map((_, l) => nodes.map((x, q) => weights[q] * Math.sqrt(2 * l + 1) * legendre(l, 2 * x - 1)));
}

export class Element {
  readonly nodes: number[];
  readonly mass: number[][];
  readonly stiffness: number[][];

  constructor(readonly degree: number) {
    this.nodes = lobattoNodes(degree);
    const rule = unitRule(degree + 1);
    const products = (f: (i: number, x: number) => number): number[][] =>
      this.nodes.map((_, i) => this.nodes.map((_, j) => sumOver(rule, (x) => f(i, x) * f(j, x))));
    this.mass = products((i, x) => this.value(i, x));
    this.stiffness = products((i, x) => this.#slope(i, x));
  }

  /** Of the shape function of node i, without the factor of the node `skipped`. */
  value(i: number, x: number, skipped = i): number {
    const { nodes } = this;
    let value = 1;
    for (let j = 0; j < nodes.length; j++)
      if (j !== i && j !== skipped) value *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    return value;
  }

  /** From the nodes to other points. */
  rowsAt(points: readonly number[]): number[][] {
    return points.map((x) => this.nodes.map((_, i) => this.value(i, x)));
  }

  #slope(i: number, x: number): number {
    return sumOf(this.nodes, (node, j) => (j === i ? 0 : this.value(i, x, j) / (this.nodes[i] - node)));
  }
}
