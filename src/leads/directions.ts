// Sorts the eigenvectors on and near the unit circle by their direction of motion.
import { abs, arg, type Complex, conj, minus, phase, plus, stretch } from '../linalg/complex.js';
import { adjointTimes, multiply } from '../linalg/dense.js';
import { hermitianEigen, svd } from '../linalg/eigen.js';
import {
  block,
  columnNorms,
  columnProducts,
  type Matrix,
  pickColumns,
  range,
  scaleColumns,
  sideBySide,
  spectralPart,
  zeros,
} from '../linalg/matrix.js';
import { blochSum } from '../model/cell.js';
import type { Bloch } from './bloch.js';

/** Rounding splits the double root at a band edge by about the square root of the machine precision. */
const EDGE_SPLITTING = 5e-7;
/** Closer than this, the eigenvectors of a crossing are less accurate than those of the velocity operator. */
const DEGENERATE = 1e-8;
/** Unit eigenvectors that span less than this are copies of one. */
const PARALLEL = 1e-4;

/** An edge mode stands still. It is no channel, and belongs to the decaying waves of both sides. */
export type Heading = 'forward' | 'backward' | 'edge';

export interface NearMode {
  /** [ψ(0); ψ(1)], one column. */
  pair: Matrix;
  lambda: Complex;
  heading: Heading;
  /** Whether it carries current; otherwise it decays towards its heading. */
  open: boolean;
  /** The forward current of `pair`. */
  current: number;
}

export const here = (pairs: Matrix): Matrix => block(pairs, 0, pairs.rows / 2);
export const next = (pairs: Matrix): Matrix => block(pairs, pairs.rows / 2, pairs.rows / 2);

/** Chains of indices whose values lie within `reach` of each other. */
export function clusters(members: number[], lambdas: Complex[], reach: number): number[][] {
  const left = new Set(members);
  const result: number[][] = [];
  for (const seed of left) {
    const cluster = [seed];
    left.delete(seed);
    for (const member of cluster) {
      for (const other of left)
        if (abs(minus(lambdas[member], lambdas[other])) < reach && left.delete(other)) cluster.push(other);
    }
    result.push(cluster);
  }
  return result;
}

/**
 * A mode has a current or a decay rate, never both. The product of the two is of the size of rounding, so the larger
 * one is the true one, and no tolerance on |λ| is needed.
 */
function classify(bloch: Bloch, pair: Matrix, lambda: Complex, current: number): NearMode {
  const decay = -Math.log(abs(lambda));
  const open = Math.abs(current) / (bloch.unit * columnNorms(pair)[0] ** 2) > Math.abs(decay);
  return { pair, lambda, current, open, heading: (open ? current : decay) > 0 ? 'forward' : 'backward' };
}

/** Diagonalises the velocity within one eigenspace. It lacks one dimension for each mode at a band edge. */
function splitEigenspace(bloch: Bloch, space: Matrix, lambdas: Complex[]): NearMode[] {
  const lambda = stretch(lambdas.reduce(plus), 1 / lambdas.length);
  const { overlap } = bloch.cell;
  const first = here(space);
  const metric = adjointTimes(first, overlap ? multiply(blochSum(overlap.s0, overlap.s1, arg(lambda)), first) : first);
  const { values, vectors } = hermitianEigen(
    spectralPart(adjointTimes(first, multiply(bloch.k1, next(space)))),
    metric,
  );
  const pairs = multiply(space, vectors);
  const edges = lambdas.length - space.cols;
  return range(space.cols)
    .sort((a, b) => Math.abs(values[a]) - Math.abs(values[b]))
    .map((j, rank) => {
      const pair = pickColumns(pairs, [j]);
      return rank < edges
        ? { pair, lambda, heading: 'edge', open: false, current: 0 }
        : classify(bloch, pair, lambda, values[j]);
    });
}

/** `pairs` holds a unit eigenvector [ψ(0); ψ(1)] for each of `lambdas`. */
export function sortByDirection(bloch: Bloch, lambdas: Complex[], pairs: Matrix): NearMode[] {
  const currents = columnProducts(here(pairs), multiply(bloch.k1, next(pairs))).map(([, im]) => -2 * im);
  function resolve(members: number[], reach: number): NearMode[] {
    return clusters(members, lambdas, reach).flatMap((cluster) => {
      const vectors = pickColumns(pairs, cluster);
      if (cluster.length === 1) return classify(bloch, vectors, lambdas[cluster[0]], currents[cluster[0]]);
      const { u, values } = svd(vectors);
      const rank = values.filter((value) => value > PARALLEL).length;
      if (rank === cluster.length && reach > DEGENERATE) return resolve(cluster, DEGENERATE);
      return splitEigenspace(
        bloch,
        block(u, 0, u.rows, 0, rank),
        cluster.map((j) => lambdas[j]),
      );
    });
  }
  return resolve(range(lambdas.length), EDGE_SPLITTING);
}

export function pairsOf(bloch: Bloch, modes: NearMode[]): Matrix {
  return sideBySide(zeros(2 * bloch.k0.rows, 0), ...modes.map((mode) => mode.pair));
}

/** dE/dk, forward: the current over the norm φ† S(k) φ. */
export function groupVelocities(bloch: Bloch, modes: NearMode[]): number[] {
  const { overlap } = bloch.cell;
  const first = here(pairsOf(bloch, modes));
  const own = columnProducts(first, overlap ? multiply(overlap.s0, first) : first);
  const factors = modes.map((mode) => phase(arg(mode.lambda)));
  const shared = overlap && columnProducts(scaleColumns(first, factors.map(conj)), multiply(overlap.s1, first));
  return modes.map((mode, j) => mode.current / (own[j][0] + 2 * (shared?.[j][0] ?? 0)));
}
