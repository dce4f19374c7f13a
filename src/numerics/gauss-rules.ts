// Gaussian quadrature rules of any order.
import { range } from '../linalg/matrix.js';
import { realZeros, symmetricEigen } from '../linalg/real.js';

export interface Rule {
  nodes: number[];
  weights: number[];
}

export function legendre(degree: number, x: number): number {
  let [before, value] = [0, 1];
  for (let l = 0; l < degree; l++) {
    const next = ((2 * l + 1) * x * value - l * before) / (l + 1);
    before = value;
    value = next;
  }
  return value;
}

export function laguerre(degree: number, alpha: number, x: number): number {
  let before = 0;
  let value = 1;
  for (let j = 0; j < degree; j++) {
    const next = ((2 * j + 1 + alpha - x) * value - (j + alpha) * before) / (j + 1);
    before = value;
    value = next;
  }
  return value;
}

function remembered(make: (count: number) => Rule): (count: number) => Rule {
  const known: Rule[] = [];
  return (count) => {
    known[count] ??= make(count);
    return known[count];
  };
}

/** On [-1, 1], with ascending nodes. */
export const gaussLegendre = remembered((count) => {
  const slope = (x: number): number => (count * (x * legendre(count, x) - legendre(count - 1, x))) / (x * x - 1);
  const nodes = range(count).map((i) => {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    for (let step = 0; step < 6; step++) x -= legendre(count, x) / slope(x);
    return x;
  });
  return { nodes, weights: nodes.map((x) => 2 / ((1 - x * x) * slope(x) ** 2)) };
});

const gaussLaguerre = remembered((count) => {
  const jacobi = realZeros(count);
  for (let i = 0; i < count; i++) {
    jacobi.values[i * count + i] = 2 * i + 1;
    if (i > 0) jacobi.values[i * count + i - 1] = jacobi.values[(i - 1) * count + i] = i;
  }
  // Eigenvectors would give the small weights no relative accuracy.
  const nodes = [...symmetricEigen(jacobi).values].map((x) => x + laguerre(count, 0, x) / laguerre(count - 1, 1, x));
  return { nodes, weights: nodes.map((x) => Math.exp(x) / (x * laguerre(count - 1, 1, x) ** 2)) };
});

/** On [from, ∞), exact for a polynomial of `degree` times exp(-decay x). The integrand includes the exponential. */
export function exponentialRule(degree: number, decay: number, from = 0): Rule {
  const { nodes, weights } = gaussLaguerre((degree >> 1) + 1);
  return { nodes: nodes.map((x) => from + x / decay), weights: weights.map((w) => w / decay) };
}

/** `order` nodes between each two neighbouring edges. */
export function panelRule(edges: readonly number[], order: number): Rule {
  const { nodes, weights } = gaussLegendre(order);
  const halves = edges.slice(1).map((edge, i) => (edge - edges[i]) / 2);
  return {
    nodes: halves.flatMap((half, i) => nodes.map((x) => edges[i] + half * (1 + x))),
    weights: halves.flatMap((half) => weights.map((w) => half * w)),
  };
}

export function sumOver({ nodes, weights }: Rule, f: (x: number) => number): number {
  let sum = 0;
  for (let i = 0; i < nodes.length; i++) sum += weights[i] * f(nodes[i]);
  return sum;
}
