// Lanczos chains for ⟨probe|(z - L)⁻¹|start⟩ at every z. Unlike `Krylov`, a chain keeps only its last vectors.
// The recursions, bi-orthogonal and pseudo-Hermitian, are those of Gorni et al., turboMagnon (2022), section 2.5.
import { GreenwaveError } from '../errors.js';
import { abs, type Complex, conj, over, stretch } from '../linalg/complex.js';
import { addScaled, innerProduct } from './vectors.js';

export const RECURSIONS = ['pseudo-hermitian', 'bi-orthogonal'] as const;
export type Recursion = (typeof RECURSIONS)[number];

/** `site` counts the vectors of the chain from 0. No method may change its arguments. */
export interface ChainOperator {
  /** Vectors hold [re, im] of each entry. Otherwise they are real. */
  complex: boolean;
  /** L maps the space of the even sites to that of the odd ones and back. A vector then holds its own space only. */
  bipartite?: boolean;
  /** L x, in new memory. */
  apply(x: Float64Array, site: number): Float64Array;
  /** L† x, in new memory. The bi-orthogonal recursion needs it. */
  adjoint?(x: Float64Array, site: number): Float64Array;
  /** M x, given x and L x, where M is positive and M L Hermitian. The pseudo-Hermitian recursion needs it. */
  metric?(x: Float64Array, image: Float64Array, site: number): Float64Array;
  /** ⟨probe|x⟩ for each probe. */
  probe(x: Float64Array, site: number): Complex[];
}

/** L v_n = upper_(n-1) v_(n-1) + diagonal_n v_n + lower_n v_(n+1), with start = norm v_0. */
export interface ChainTable {
  norm: number;
  diagonal: Complex[];
  /** The last is 0 where the chain has spanned all that the start reaches. */
  lower: number[];
  upper: Complex[];
  /** By site and probe. */
  overlaps: Complex[][];
}

/** Plain data, from which the chain can grow further. */
export interface Chain extends ChainTable {
  recursion: Recursion;
  /** The vector of the last site and that of the next; then the image of the next, or the two left vectors. */
  ends: Float64Array[];
}

/** A new vector that is this much shorter than the one before it is rounding. */
const SPANNED = 1e-11;

/** a† b */
export function complexInner(a: Float64Array, b: Float64Array): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return [re, im];
}

function inner({ complex }: ChainOperator, a: Float64Array, b: Float64Array): Complex {
  return complex ? complexInner(a, b) : [innerProduct(a, b), 0];
}

/** y -= factor x */
function subtract(y: Float64Array, [re, im]: Complex, x: Float64Array): void {
  if (im === 0) {
    if (re !== 0) addScaled(y, -re, x);
    return;
  }
  for (let i = 0; i < x.length; i += 2) {
    y[i] -= re * x[i] - im * x[i + 1];
    y[i + 1] -= re * x[i + 1] + im * x[i];
  }
}

function divided(x: Float64Array, divisor: Complex): Float64Array {
  const result = new Float64Array(x.length);
  subtract(result, over([-1, 0], divisor), x);
  return result;
}

const lengthOf = (x: Float64Array): number => Math.sqrt(innerProduct(x, x));

function needed<T>(method: T | undefined, name: string): T {
  if (!method) throw new GreenwaveError('INTERNAL', `the operator of the chain has no ${name}`);
  return method;
}

/** The M-norm of x, and x and L x divided by it. */
function normalised(operator: ChainOperator, x: Float64Array, site: number): [number, Float64Array, Float64Array] {
  const image = operator.apply(x, site);
  const square = innerProduct(x, needed(operator.metric, 'metric').call(operator, x, image, site));
  if (!(square > 0))
    throw new GreenwaveError('NOT_POSITIVE', `the metric is not positive at step ${site} of the Lanczos chain`);
  const norm = Math.sqrt(square);
  return [norm, divided(x, [norm, 0]), divided(image, [norm, 0])];
}

/** A chain of no sites. A start of zero gives one that is complete. */
export function startChain(operator: ChainOperator, recursion: Recursion, start: Float64Array): Chain {
  const empty = { recursion, diagonal: [], lower: [], upper: [], overlaps: [] };
  const [length, none] = [lengthOf(start), new Float64Array(0)];
  if (length === 0) {
    const site = { diagonal: [[0, 0] as const], lower: [0], upper: [[0, 0] as const] };
    return { ...empty, ...site, norm: 0, overlaps: [operator.probe(start, 0)], ends: [] };
  }
  if (recursion === 'bi-orthogonal') {
    const unit = divided(start, [length, 0]);
    return { ...empty, norm: length, ends: [none, unit, none, unit] };
  }
  const [norm, unit, image] = normalised(operator, start, 0);
  return { ...empty, norm, ends: [none, unit, image] };
}

export function isComplete({ lower }: ChainTable): boolean {
  return lower.at(-1) === 0;
}

interface Link {
  diagonal: Complex;
  lower: number;
  upper: Complex;
  ends: Float64Array[];
}

const lastLink = (diagonal: Complex): Link => ({ diagonal, lower: 0, upper: [0, 0], ends: [] });

function pseudoHermitianLink(operator: ChainOperator, { ends: [before, now, image], lower }: Chain): Link {
  const site = lower.length;
  const weighted = operator.bipartite ? undefined : needed(operator.metric, 'metric').call(operator, now, image, site);
  const diagonal: Complex = [weighted ? innerProduct(weighted, image) : 0, 0];
  const rest = image.slice();
  subtract(rest, diagonal, now);
  if (site > 0) subtract(rest, [lower[site - 1], 0], before);
  if (lengthOf(rest) <= SPANNED * lengthOf(image)) return lastLink(diagonal);
  const [norm, ...next] = normalised(operator, rest, site + 1);
  return { diagonal, lower: norm, upper: [norm, 0], ends: [now, ...next] };
}

function biOrthogonalLink(operator: ChainOperator, { ends, lower, upper }: Chain): Link {
  const [before, now, leftBefore, left] = ends;
  const site = lower.length;
  const [rest, leftRest] = [operator.apply(now, site), needed(operator.adjoint, 'adjoint').call(operator, left, site)];
  const size = lengthOf(rest);
  const diagonal: Complex = operator.bipartite ? [0, 0] : inner(operator, left, rest);
  subtract(rest, diagonal, now);
  subtract(leftRest, conj(diagonal), left);
  if (site > 0) {
    subtract(rest, upper[site - 1], before);
    subtract(leftRest, [lower[site - 1], 0], leftBefore);
  }
  if (lengthOf(rest) <= SPANNED * size) return lastLink(diagonal);
  const product = inner(operator, leftRest, rest);
  if (!(abs(product) > 1e-14 * lengthOf(rest) * lengthOf(leftRest)))
    throw new GreenwaveError('SINGULAR', `the bi-orthogonal recursion breaks down at step ${site + 1}`, {
      remedy: 'Take the pseudo-Hermitian one',
    });
  const root = Math.sqrt(abs(product));
  const above = stretch(product, 1 / root);
  return {
    diagonal,
    lower: root,
    upper: above,
    ends: [now, divided(rest, [root, 0]), left, divided(leftRest, conj(above))],
  };
}

/** The chain with `steps` more sites, or fewer where it becomes complete. `visit` sees the vector of each new site. */
export function extendChain(
  operator: ChainOperator,
  given: Chain,
  steps: number,
  visit?: (vector: Float64Array, site: number) => void,
): Chain {
  const chain = {
    ...given,
    diagonal: [...given.diagonal],
    lower: [...given.lower],
    upper: [...given.upper],
    overlaps: [...given.overlaps],
  };
  const linkOf = chain.recursion === 'bi-orthogonal' ? biOrthogonalLink : pseudoHermitianLink;
  for (let step = 0; step < steps && !isComplete(chain); step++) {
    const [site, vector] = [chain.lower.length, chain.ends[1]];
    visit?.(vector, site);
    chain.overlaps.push(operator.probe(vector, site));
    const { diagonal, lower, upper, ends } = linkOf(operator, chain);
    chain.diagonal.push(diagonal);
    chain.lower.push(lower);
    chain.upper.push(upper);
    chain.ends = ends;
  }
  return chain;
}
