// Functions of r as values at the Gauss nodes of panels, and finite elements of high degree for u(r) = r R(r).
import { range } from '../../../linalg/matrix.js';
import { type RealMatrix, realZeros } from '../../../linalg/real.js';
import { gaussLegendre, legendre, panelRule } from '../../../numerics/gauss-rules.js';
import { innerProduct } from '../../../numerics/vectors.js';

const NODES = 18;
const DEGREE = 9;
const { nodes, weights } = gaussLegendre(NODES);

const legendreSlope = (n: number, x: number): number => (n * (x * legendre(n, x) - legendre(n - 1, x))) / (x * x - 1);
/** Of P_n, from -1. */
const legendreIntegral = (n: number, x: number): number =>
  n === 0 ? x + 1 : (legendre(n + 1, x) - legendre(n - 1, x)) / (2 * n + 1);
const atNodes = (count: number, f: (n: number, x: number) => number): Float64Array[] =>
  range(count).map((n) => Float64Array.from(nodes, (x) => f(n, x)));

/** Row n takes values to the coefficient of P_n. */
const ANALYSIS = atNodes(NODES, legendre).map((row, n) => row.map((value, q) => (n + 0.5) * weights[q] * value));
const SLOPES = atNodes(NODES, (n, x) => (n > 0 ? legendreSlope(n, x) : 0));
const INTEGRALS = atNodes(NODES, legendreIntegral);
/** Two hats, with functions that vanish at both ends between them. */
const SHAPES = atNodes(DEGREE + 1, (n, x) =>
  n === 0 ? (1 - x) / 2 : n === DEGREE ? (1 + x) / 2 : legendreIntegral(n, x),
);
const SHAPE_SLOPES = atNodes(DEGREE + 1, (n, x) => (n === 0 ? -0.5 : n === DEGREE ? 0.5 : legendre(n, x)));

export class RadialGrid {
  readonly radii: Float64Array;
  readonly weights: Float64Array;
  /** Of the basis, whose functions vanish at both ends of the grid. */
  readonly size: number;
  readonly #halves: number[];

  constructor(readonly edges: number[]) {
    const rule = panelRule(edges, NODES);
    this.radii = Float64Array.from(rule.nodes);
    this.weights = Float64Array.from(rule.weights);
    this.#halves = edges.slice(1).map((edge, panel) => (edge - edges[panel]) / 2);
    this.size = DEGREE * this.#halves.length - 1;
  }

  /** ∫ values dr */
  integral(values: Float64Array): number {
    return innerProduct(this.weights, values);
  }

  derivative(values: Float64Array): Float64Array {
    return this.#combine(values, SLOPES, -1);
  }

  /** The integral from 0 to each node. */
  cumulative(values: Float64Array): Float64Array {
    const sums = this.#combine(values, INTEGRALS, 1);
    for (let q = 0, before = 0, total = 0; q < sums.length; q++) {
      if (q % NODES === 0) before = total;
      total += this.weights[q] * values[q];
      sums[q] += before;
    }
    return sums;
  }

  /** The polynomials through the values. Beyond the grid they give 0. */
  interpolant(values: Float64Array): (r: number) => number {
    const series = this.#series(values);
    return (r) => {
      const panel = this.#halves.findIndex((_, n) => r <= this.edges[n + 1]);
      if (panel < 0) return 0;
      const x = (r - this.edges[panel]) / this.#halves[panel] - 1;
      let sum = 0;
      for (let n = 0, before = 0, value = 1; n < NODES; n++) {
        sum += series[panel][n] * value;
        const next = ((2 * n + 1) * x * value - n * before) / (n + 1);
        before = value;
        value = next;
      }
      return sum;
    };
  }

  /** The matrix of -kinetic d²/dr² + potential. */
  operator(potential: Float64Array, kinetic: number): RealMatrix {
    const matrix = realZeros(this.size);
    this.#forShapes((panel, m, i) => {
      const stiffness = kinetic / this.#halves[panel] ** 2;
      for (let n = 0, j = i - m; n <= m; n++, j++) {
        if (j < 0) continue;
        let sum = 0;
        for (let q = 0, at = panel * NODES; q < NODES; q++, at++)
          sum +=
            this.weights[at] *
            (potential[at] * SHAPES[m][q] * SHAPES[n][q] + stiffness * SHAPE_SLOPES[m][q] * SHAPE_SLOPES[n][q]);
        matrix.values[i + j * this.size] += sum;
        if (i !== j) matrix.values[j + i * this.size] += sum;
      }
    });
    return matrix;
  }

  /** The integral of a function with each function of the basis. */
  load(values: Float64Array): Float64Array {
    const result = new Float64Array(this.size);
    this.#forShapes((panel, m, i) => {
      for (let q = 0, at = panel * NODES; q < NODES; q++, at++)
        result[i] += this.weights[at] * values[at] * SHAPES[m][q];
    });
    return result;
  }

  /** From coefficients of the basis. */
  values(coefficients: Float64Array): Float64Array {
    const result = new Float64Array(this.radii.length);
    this.#forShapes((panel, m, i) => {
      for (let q = 0; q < NODES; q++) result[panel * NODES + q] += coefficients[i] * SHAPES[m][q];
    });
    return result;
  }

  /** The potential of a spherical charge, given as 4π r² n. */
  hartree(charge: Float64Array): Float64Array {
    const overRadius = charge.map((value, q) => value / this.radii[q]);
    const [inside, outside, whole] = [this.cumulative(charge), this.cumulative(overRadius), this.integral(overRadius)];
    return this.radii.map((r, q) => inside[q] / r + whole - outside[q]);
  }

  #forShapes(visit: (panel: number, shape: number, index: number) => void): void {
    for (const panel of this.#halves.keys())
      for (let m = 0, i = panel * DEGREE - 1; m <= DEGREE; m++, i++) if (i >= 0 && i < this.size) visit(panel, m, i);
  }

  #series(values: Float64Array): number[][] {
    return this.#halves.map((_, panel) =>
      ANALYSIS.map((row) => innerProduct(row, values.subarray(panel * NODES, (panel + 1) * NODES))),
    );
  }

  #combine(values: Float64Array, images: Float64Array[], power: number): Float64Array {
    const result = new Float64Array(values.length);
    for (const [panel, series] of this.#series(values).entries()) {
      const scale = this.#halves[panel] ** power;
      for (let n = 0; n < NODES; n++)
        for (let q = 0; q < NODES; q++) result[panel * NODES + q] += scale * series[n] * images[n][q];
    }
    return result;
  }
}
