// The Lanczos chains of a magnet as points of a scan, and the susceptibility that they give.
import { GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { type Chain, type ChainTable, extendChain, type Recursion, startChain } from '../../numerics/chain.js';
import { chainResolvent, type Tail } from '../../numerics/chain-spectrum.js';
import { minimumWithin } from '../../numerics/minimum.js';
import { sumOf } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import type { Stretch } from '../growth.js';
import { type FrozenMagnet, SpinLiouvillian, type Transfer } from './liouvillian.js';

export interface MagnonProblem {
  magnet: FrozenMagnet;
  transfers: Transfer[];
  /** Of the field. The chains go by transfer, and within that by axis. */
  axes: number[];
  recursion: Recursion;
}

export function unstable(): GreenwaveError {
  return new GreenwaveError('NOT_POSITIVE', 'the magnetic state is unstable at this q: a spin wave lowers its energy', {
    remedy: 'Start from another magnetic order or direction, or refine the k-points',
  });
}

const sizeOf = ({ bands }: FrozenMagnet): number => sumOf(bands, ({ psi }) => psi.length);

export const magnonChains: Evaluator<MagnonProblem, Stretch, Chain> = {
  name: 'magnon-chains',
  module: import.meta.url,
  cost: ({ magnet }) => 1e-5 * sizeOf(magnet),
  memory: ({ magnet, transfers }) => sizeOf(magnet) * (400 + 50 * transfers.length),
  prepare({ magnet, transfers, axes, recursion }) {
    let current: { transfer: Transfer; operator: SpinLiouvillian } | undefined;
    return {
      evaluate({ index, chain, steps }): Chain {
        const transfer = transfers[Math.floor(index / axes.length)];
        if (current?.transfer !== transfer) {
          const operator = new SpinLiouvillian(magnet, transfer);
          current?.operator.dispose();
          current = { transfer, operator };
        }
        const { operator } = current;
        try {
          return extendChain(
            operator,
            chain ?? startChain(operator, recursion, operator.source(axes[index % axes.length])),
            steps,
          );
        } catch (error) {
          throw error instanceof GreenwaveError && error.code === 'NOT_POSITIVE' ? unstable() : error;
        }
      },
      dispose: () => current?.operator.dispose(),
    };
  },
};

/** The points are lists of axes about which the moments are turned. */
export const goldstoneResiduals: Evaluator<FrozenMagnet, number[], number> = {
  name: 'goldstone-residual',
  module: import.meta.url,
  cost: (magnet) => 1e-6 * sizeOf(magnet),
  prepare(magnet) {
    const operator = new SpinLiouvillian(magnet, { q: [0, 0, 0], ahead: magnet.bands, behind: magnet.bands });
    return { evaluate: (axes) => operator.goldstoneResidual(axes), dispose: () => operator.dispose() };
  },
};

/** The column χ[moment][field] of a chain at ω + iη, for each cell and in atomic units. */
export function susceptibilityOf(chain: ChainTable, tail: Tail, broadening: number): (frequency: number) => Complex[] {
  const resolvent = chainResolvent(chain, tail);
  return (frequency) => resolvent([frequency, broadening]);
}

/** Where `intensity` has its highest maximum between ascending `frequencies`, or nothing if that lies at an end. */
export function strongestLine(intensity: (frequency: number) => number, frequencies: number[]): number | undefined {
  const values = frequencies.map(intensity);
  const best = values.reduce((at, value, n) => (value > values[at] ? n : at), 0);
  if (best === 0 || best === values.length - 1) return undefined;
  return minimumWithin((frequency) => -intensity(frequency), frequencies.slice(best - 1, best + 2), 40).place;
}
