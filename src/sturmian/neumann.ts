// Hybrid and exchange integrals of two centres by Neumann's expansion of 1/r12. With one exponent the series ends.
import { kernels } from '../linalg/backend.js';
import { range } from '../linalg/matrix.js';
import { realProduct } from '../linalg/real.js';
import { gaussLegendre, legendre, panelRule, type Rule } from '../numerics/gauss-rules.js';
import { azimuthalProduct, harmonic, harmonicParts, polar } from '../numerics/harmonics.js';
import { setEightfold, tabulate, transformFour } from './arrays.js';
import { type Basis, densitiesOf, type Orbital, radial } from './basis.js';
import { APART, extraEtas, spheroidalPoint } from './spheroidal.js';
import { distance, frameAlong, minus, outOfFrame } from './vectors.js';

const ORDER = 16;

/** Column i integrates the polynomial through a panel's nodes up to node i, relative to the panel's own weights. */
function runningIntegrals(): Float64Array {
  const { nodes } = gaussLegendre(ORDER);
  return tabulate(ORDER, ORDER + 1, (j, i) => {
    if (i === ORDER) return 1;
    const term = (l: number): number => legendre(l, nodes[j]) * (legendre(l + 1, nodes[i]) - legendre(l - 1, nodes[i]));
    return range(ORDER - 1).reduce((sum, l) => sum + term(l + 1), nodes[i] + 1) / 2;
  }).values;
}

/** In x = S(ξ - 1). The panels shrink towards the poles of the integrand, and the last two reach to infinity. */
function outwardRule(s: number, mostN: number): Rule {
  const edges = [0];
  for (let x = Math.min(s / mostN ** 2, 1) / 4; x < 44 + 7 * mostN; x += Math.min(x * Math.min(1, 3 / mostN), 4))
    edges.push(x);
  const [near, far, end] = [panelRule(edges, ORDER), panelRule([0, 0.5, 1], ORDER), edges[edges.length - 1] + s];
  return {
    nodes: [...near.nodes, ...far.nodes.map((u) => end / (1 - u) - s)],
    weights: [...near.weights, ...far.nodes.map((u, i) => (far.weights[i] * end) / (1 - u) ** 2)],
  };
}

/** S^l P_lm(ξ) for l from `order` on, up to a constant each, with x running fastest. */
function outwardFunctions(s: number, xs: number[], order: number, count: number): Float64Array {
  const result = new Float64Array(xs.length * count);
  for (const [i, x] of xs.entries()) {
    let before = 0;
    let value = (x * (x + 2 * s)) ** (order / 2);
    for (let l = order; l < order + count; l++) {
      result[(l - order) * xs.length + i] = value;
      const next = ((2 * l + 1) * (x + s) * value - (l + order) * s * s * before) / (l - order + 1);
      before = value;
      value = next;
    }
  }
  return result;
}

/** Each orbital without its function of φ, times the root of the volume element. */
function sample(orbitals: Orbital[], s: number, xs: number[], etas: number[]): Float64Array {
  const points = etas.flatMap((eta) => xs.map((x) => spheroidalPoint(s, x, eta)));
  const result = new Float64Array(points.length * orbitals.length);
  for (const [i, { n, l, m, centre }] of orbitals.entries()) {
    const [f, theta] = [radial(n, l), polar(l, Math.abs(m))];
    for (let at = 0; at < points.length; at++) {
      const { fromFirst, fromSecond, rho, z } = points[at];
      const r = centre === 0 ? fromFirst : fromSecond;
      result[i * points.length + at] =
        f(r) * theta((z - centre * s) / r, rho / r) * Math.sqrt((fromFirst * fromSecond) / 2);
    }
  }
  return result;
}

/** Centre 1 lies at `s` along z from centre 0. */
function alongAxis(orbitals: Orbital[], s: number): Float64Array {
  const n = orbitals.length;
  const mostN = Math.max(...orbitals.map((orbital) => orbital.n));
  const [xs, etas] = [outwardRule(s, mostN), gaussLegendre(2 * mostN + 1 + extraEtas(s))];
  const [values, running] = [sample(orbitals, s, xs.nodes, etas.nodes), runningIntegrals()];
  const products = densitiesOf({ centres: [], orbitals }).flatMap(({ first, second, pairs }) =>
    pairs.flatMap((pair) =>
      azimuthalProduct(orbitals[pair[0]].m, orbitals[pair[1]].m).map((part) => ({
        ...part,
        pair,
        spans: first !== second,
      })),
    ),
  );
  const result = new Float64Array(n ** 4);
  const xis = xs.nodes.length;
  // By parts, ∫∫ f g P(ξ<) Q(ξ>) = ∫ F G / ((ξ² - 1) P²) with F = ∫ f P: no Q, and no logarithm.
  const measure = xs.nodes.map((x, i) => Math.sqrt((8 * Math.PI * xs.weights[i]) / (x * (x + 2 * s))));
  for (const channel of new Set(products.filter(({ spans }) => spans).map((part) => part.channel))) {
    const members = products.filter((part) => part.channel === channel);
    const order = Math.abs(channel);
    const degrees = 2 * mostN + 1 - order;
    const thetas = range(degrees).map((l) => polar(l + order, order));
    const angular = tabulate(etas.nodes.length, degrees, (j, l) => {
      const eta = etas.nodes[j];
      return etas.weights[j] * thetas[l](eta, Math.sqrt(1 - eta * eta));
    });
    const p = outwardFunctions(s, xs.nodes, order, degrees);
    const inner = p.map((value, at) => value * xs.weights[at % xis]);
    const outer = p.map((value, at) => measure[at % xis] / value);
    const pairs = Int32Array.from(members.flatMap(({ pair }) => pair));
    const moments = {
      rows: p.length,
      cols: members.length,
      values: kernels().neumannMoments(xis, angular.rows, ORDER, values, pairs, angular.values, inner, outer, running),
    };
    const gram = realProduct(moments, 'T', moments, 'N').values;
    for (const [i, a] of members.entries()) {
      for (let j = 0; j <= i; j++) {
        const b = members[j];
        if (!a.spans && !b.spans) continue;
        const before = result[((a.pair[0] * n + a.pair[1]) * n + b.pair[0]) * n + b.pair[1]];
        setEightfold(result, n, a.pair, b.pair, before + a.factor * b.factor * gram[i * members.length + j]);
      }
    }
  }
  return result;
}

/** All (ij|kl) of a basis on two centres in which a density spans both. The others are left at zero. */
export function neumannRepulsion({ centres, orbitals }: Basis): Float64Array {
  const s = distance(centres[0], centres[1]);
  if (s > APART) return new Float64Array(orbitals.length ** 4);
  const frame = frameAlong(minus(centres[1], centres[0]));
  const turned = new Map<string, { orbital: Orbital; parts: number[] }>();
  for (const [i, { n, l, m, centre }] of orbitals.entries()) {
    const y = harmonic(l, m);
    for (const [at, part] of harmonicParts(l, (u) => y(outOfFrame(frame, u))).entries()) {
      if (part === 0) continue;
      const key = `${centre} ${n} ${l} ${at}`;
      const entry = turned.get(key) ?? { orbital: { n, l, m: at - l, centre }, parts: orbitals.map(() => 0) };
      entry.parts[i] = part;
      turned.set(key, entry);
    }
  }
  const local = [...turned.values()];
  const values = alongAxis(
    local.map(({ orbital }) => orbital),
    s,
  );
  return transformFour(
    values,
    tabulate(local.length, orbitals.length, (row, col) => local[row].parts[col]),
  );
}
