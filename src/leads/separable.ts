// A lead whose matrices commute is a bundle of independent chains. One diagonalisation serves every energy.
import { abs, arg, type Complex, conj, minus, ONE, over, plus, sqrt, stretch, times } from '../linalg/complex.js';
import { multiply, timesAdjoint } from '../linalg/dense.js';
import { hermitianEigen } from '../linalg/eigen.js';
import {
  accumulate,
  adjoint,
  columnProducts,
  copy,
  isReal,
  type Matrix,
  maxAbs,
  pickColumns,
  range,
  scaleColumns,
  setEntry,
  subtract,
  zeros,
} from '../linalg/matrix.js';
import { type Cell, energyScale } from '../model/cell.js';
import { randomMatrix } from '../numerics/random.js';
import { type Side, singularLead } from './bloch.js';
import type { LeadSolution, Modes, Surface, Waves } from './method.js';
import { degenerateMixtures, fixedPhases, folded, mixColumns, modeOrder } from './waves.js';

interface Chain {
  h0: number;
  h1: Complex;
  s1: Complex;
}

export interface Chains {
  chains: Chain[];
  /** Transverse states, orthonormal under S₀. They are real where the cell is. */
  states: Matrix;
  /** S₀ states */
  duals: Matrix;
  /** The phase that each state takes as a mode. */
  phases: Complex[];
  /** The rounding error of a chain's energies. */
  noise: number;
}

/** One chain at one energy: σ solves σ² + k₀σ + k₁k₋₁ = 0, and `green` is -1 / (k₀ + σ). */
interface Root {
  sigma: Complex;
  green: Complex;
  k1: Complex;
  open: boolean;
}

const COMMUTING = 1e-12;

/** A test on one vector, which spares most other leads the diagonalisation. */
function commute(a: Matrix, b: Matrix): boolean {
  const probe = randomMatrix(a.rows, 1, 3);
  return (
    maxAbs(subtract(multiply(a, multiply(b, probe)), multiply(b, multiply(a, probe)))) <=
    1e-10 * a.rows * maxAbs(a) * maxAbs(b)
  );
}

/** Undefined unless one basis diagonalises all the cell's matrices. */
export function separate(cell: Cell): Chains | undefined {
  const { h0, h1, overlap } = cell;
  if (!overlap && !commute(h0, h1)) return undefined;
  const scale = energyScale(cell);
  // A generic Hermitian combination has the common eigenvectors, if there are any.
  const mixture = copy(h0);
  const include = (part: Matrix, re: number, im: number): void => {
    const weight: Complex = [re, isReal(part) && maxAbs(subtract(part, adjoint(part))) === 0 ? 0 : im];
    accumulate(accumulate(mixture, part, weight), adjoint(part), conj(weight));
  };
  include(h1, 0.6180339887, 0.4142135624);
  if (overlap) include(overlap.s1, 0.7320508076 * scale, 0.2360679775 * scale);
  const { values, vectors } = hermitianEigen(mixture, overlap?.s0);
  const noise = 8e-15 * Math.max(-values[0], values[values.length - 1], scale);
  const states = mixColumns(
    vectors,
    degenerateMixtures(vectors, (a, b) => values[b] - values[a] <= 2 * noise),
  );
  const duals = overlap ? multiply(overlap.s0, states) : states;
  const diagonals: Complex[][] = [];
  for (const part of [h0, h1, ...(overlap ? [overlap.s1] : [])]) {
    const image = multiply(part, states);
    const diagonal = columnProducts(states, image);
    if (maxAbs(subtract(image, scaleColumns(duals, diagonal))) > COMMUTING * maxAbs(part) * maxAbs(states))
      return undefined;
    diagonals.push(diagonal);
  }
  const chains = diagonals[0].map(
    ([level], m): Chain => ({ h0: level, h1: diagonals[1][m], s1: diagonals[2]?.[m] ?? [0, 0] }),
  );
  return { chains, states, duals, noise, phases: fixedPhases(states) };
}

function rootOf({ h0, h1, s1 }: Chain, z: Complex, side: Side, noise: number): Root {
  const k0: Complex = [h0 - z[0], -z[1]];
  const onward = minus(h1, times(z, s1));
  const back = minus(conj(h1), times(z, conj(s1)));
  const k1 = side === 'forward' ? onward : back;
  const hopping = abs(k1);
  if (hopping + abs(k0) < 100 * noise) throw singularLead('the lead has a flat band at this energy');
  const half = stretch(k0, -0.5);
  let large: Complex;
  let open = false;
  if (z[1] === 0) {
    const inside = hopping - Math.abs(half[0]);
    const root = Math.abs(inside) <= noise ? 0 : Math.sqrt(Math.abs(inside) * (hopping + Math.abs(half[0])));
    open = inside > noise;
    large = open ? [half[0], root] : [half[0] + Math.sign(half[0]) * root, 0];
  } else {
    const root = sqrt(minus(times(half, half), times(onward, back)));
    const alignment = root[0] * half[0] + root[1] * half[1];
    // Where the two roots are equally large to rounding, the retarded one is told by its sign.
    const sign = Math.abs(alignment) > 1e-14 * hopping * hopping ? alignment : root[1] || alignment;
    large = sign >= 0 ? plus(half, root) : minus(half, root);
  }
  const green = over(ONE, large);
  return { k1, open, green, sigma: open ? conj(large) : times(times(onward, back), green) };
}

/** The open chains in the order of their modes. */
function modesOf(
  bundle: Chains,
  roots: Root[],
  side: Side,
  sign: 1 | -1,
): Modes & { chains: number[]; sizes: Complex[] } {
  const open = range(roots.length).filter((m) => roots[m].open);
  const pullOf = (m: number): Complex => (sign > 0 ? roots[m].sigma : conj(roots[m].sigma));
  const lambdas = open.map((m) => over(pullOf(m), roots[m].k1));
  const ks = lambdas.map((lambda) => folded(arg(lambda)));
  const vs = open.map((m, j) => {
    const { s1 } = bundle.chains[m];
    return (-2 * sign * roots[m].sigma[1]) / (1 + 2 * times(side === 'forward' ? s1 : conj(s1), lambdas[j])[0]);
  });
  const order = modeOrder(ks, vs);
  const chains = order.map((j) => open[j]);
  const sizes = chains.map((m) => stretch(bundle.phases[m], (-2 * roots[m].sigma[1]) ** -0.5));
  const waves = (): Waves => ({
    amplitude: scaleColumns(pickColumns(bundle.states, chains), sizes),
    pull: scaleColumns(
      pickColumns(bundle.duals, chains),
      chains.map((m, j) => times(sizes[j], pullOf(m))),
    ),
  });
  return { chains, sizes, waves, waveNumbers: order.map((j) => ks[j]), velocities: order.map((j) => vs[j]) };
}

export function solveChains(bundle: Chains, z: Complex, side: Side): LeadSolution {
  const { states, duals } = bundle;
  const roots = bundle.chains.map((chain) => rootOf(chain, z, side, bundle.noise));
  const [incoming, outgoing] = [modesOf(bundle, roots, side, -1), modesOf(bundle, roots, side, 1)];
  function surface(): Surface {
    // A wave reflected at the end of its chain comes back with the factor -σ g.
    const echo = (m: number): Complex => stretch(times(roots[m].sigma, roots[m].green), -1);
    const standing = ({ chains, sizes }: typeof incoming, factor: (m: number) => Complex): Matrix =>
      scaleColumns(
        pickColumns(states, chains),
        chains.map((m, j) => times(sizes[j], factor(m))),
      );
    const reflect = zeros(incoming.chains.length);
    for (const [j, m] of incoming.chains.entries()) setEntry(reflect, outgoing.chains.indexOf(m), j, echo(m));
    const strongest = roots.reduce((most, root) => Math.max(most, abs(root.k1)), 0);
    return {
      green: timesAdjoint(
        scaleColumns(
          states,
          roots.map((root) => root.green),
        ),
        states,
      ),
      emitted: standing(incoming, (m) => plus(ONE, echo(m))),
      collect: adjoint(standing(outgoing, (m) => conj(times([0, -1], plus(ONE, echo(m)))))),
      reflect,
      growth: strongest * roots.reduce((most, root) => Math.max(most, abs(root.green)), 0),
    };
  }
  let memo: Surface | undefined;
  return {
    incoming,
    outgoing,
    basis: () => ({
      amplitude: states,
      pull: scaleColumns(
        duals,
        roots.map((root) => root.sigma),
      ),
    }),
    surface: () => {
      memo ??= surface();
      return memo;
    },
    route: 'separable',
    fallbacks: [],
    reducedSize: 1,
  };
}
