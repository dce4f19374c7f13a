// The Lanczos chain of a Liouvillian. It starts in the space of p, and its odd sites lie in that of q.
import { GreenwaveError } from '../../errors.js';
import { type Complex, stretch } from '../../linalg/complex.js';
import {
  type Chain,
  type ChainOperator,
  type ChainTable,
  extendChain,
  type Recursion,
  startChain,
} from '../../numerics/chain.js';
import { chainAmplitudes, chainResolvent, type Tail } from '../../numerics/chain-spectrum.js';
import { addScaled, innerProduct } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import type { Stretch } from '../growth.js';
import { type Driven, type Liouvillian, preparedResponse, responseBytes } from './liouvillian.js';
import type { ResponseProblem } from './perturbation.js';

export interface ChainProblem extends ResponseProblem {
  recursion: Recursion;
  chains: Driven[];
}

const kindAt = (site: number): 'p' | 'q' => (site % 2 === 0 ? 'p' : 'q');

function operatorOf(liouvillian: Liouvillian): ChainOperator {
  return {
    complex: false,
    bipartite: true,
    apply: (x, site) => liouvillian.changeOf(liouvillian.force(kindAt(site), x)),
    adjoint: (x, site) => liouvillian.force(kindAt(site + 1), liouvillian.changeOf(x.slice())),
    metric: (_x, image) => liouvillian.overlapped(image),
    probe: (x, site) => liouvillian.sources.map((y): Complex => [kindAt(site) === 'q' ? innerProduct(y, x) : 0, 0]),
  };
}

type Visit = Parameters<typeof extendChain>[3];

function grown(
  liouvillian: Liouvillian,
  source: Float64Array,
  from: Chain | Recursion,
  steps: number,
  visit?: Visit,
): Chain {
  const operator = operatorOf(liouvillian);
  try {
    const chain = typeof from === 'string' ? startChain(operator, from, liouvillian.changeOf(source.slice())) : from;
    return extendChain(operator, chain, steps, visit);
  } catch (cause) {
    if (!(cause instanceof GreenwaveError) || cause.code !== 'NOT_POSITIVE') throw cause;
    throw new GreenwaveError('SINGULAR', 'a change of the density lowers the energy, so the ground state is unstable', {
      remedy: 'Raise ecutrho if the potentials are ultrasoft, or take the kernel rpa',
      cause,
    });
  }
}

export const responseChains: Evaluator<ChainProblem, Stretch, Chain> = {
  name: 'plane-wave-chains',
  module: import.meta.url,
  cost: () => 1,
  memory: responseBytes,
  prepare: (posed) =>
    preparedResponse(
      posed,
      ({ index }: Stretch) => posed.chains[index],
      (liouvillian, source, { chain, steps }) => grown(liouvillian, source, chain ?? posed.recursion, steps),
    ),
};

/** α at a complex frequency, between the source of the chain and each source of its perturbation. */
export function chainResponse(chain: ChainTable, tail: Tail): (z: Complex) => Complex[] {
  const resolvent = chainResolvent(chain, tail);
  return (z) => resolvent(z).map((value) => stretch(value, -2));
}

/** The sum of all oscillator strengths, which is the limit of -z² α. */
export function strengthSum({ norm, lower, overlaps }: ChainTable, shares: readonly number[]): number {
  return shares.reduce((sum, share, d) => sum + 2 * norm * lower[0] * share * (overlaps[1]?.[d][0] ?? 0), 0);
}

/**
 * The real and imaginary part of the density that a unit field induces at each of some frequencies, as values on the
 * grid. The vectors of the chain are not kept, so a second pass sums them with the weights that the first has found.
 */
export const inducedDensities: Evaluator<
  ChainProblem,
  { index: number; table: ChainTable; tail: Tail; frequencies: Complex[] },
  { shape: readonly [number, number, number]; parts: Float64Array[][] }
> = {
  name: 'plane-wave-induced-densities',
  module: import.meta.url,
  cost: () => 1,
  memory: responseBytes,
  prepare: (posed) =>
    preparedResponse(
      posed,
      ({ index }) => posed.chains[index],
      (liouvillian, source, { table, tail, frequencies }) => {
        const pass = (known: ChainTable): { chain: Chain; sums: Float64Array[][] } => {
          const weights = frequencies.map(chainAmplitudes(known, tail));
          const sums = frequencies.map(() => [0, 1].map(() => new Float64Array(source.length)));
          const chain = grown(liouvillian, source, posed.recursion, known.lower.length, (vector, site) => {
            if (kindAt(site) === 'p') return;
            for (const [n, parts] of sums.entries())
              for (const [part, sum] of parts.entries()) addScaled(sum, -weights[n][2 * site + part], vector);
          });
          return { chain, sums };
        };
        const first = pass(table);
        // Late vectors depend on rounding. A chain from another machine has weights for other ones.
        const same = first.chain.lower.every((value, site) => value === table.lower[site]);
        const { grid } = liouvillian.model;
        const { sums } = same ? first : pass(first.chain);
        return {
          shape: grid.shape,
          parts: sums.map((parts) => parts.map((q) => grid.values([liouvillian.density(q)]))),
        };
      },
    ),
};
