// Reads the resolvent from a Lanczos chain. The tail follows Malcıoğlu et al., Comput. Phys. Commun. 182, 1744 (2011).
import { abs, type Complex, minus, over, plus, sqrt, stretch, times } from '../linalg/complex.js';
import { type ChainTable, isComplete } from './chain.js';

/** How the chain goes on for ever: not at all, with its mean coupling, or with one mean for each parity of the site. */
export const TAILS = ['none', 'constant', 'alternating'] as const;
export type Tail = (typeof TAILS)[number];

/** A shorter chain has no typical coefficients. */
const SHORTEST_WITH_TAIL = 16;

/** Of the middle four fifths, since the bi-orthogonal recursion has spikes near its breakdowns. */
function trimmedMean(values: number[]): number {
  const cut = Math.floor(values.length / 10);
  const kept = values.sort((a, b) => a - b).slice(cut, values.length - cut);
  return kept.reduce((sum, value) => sum + value, 0) / kept.length;
}

/** The entry of the resolvent at the first site of the tail. */
function tailOf(chain: ChainTable, tail: Tail): (z: Complex) => Complex {
  const { diagonal, lower } = chain;
  const { length } = lower;
  if (tail === 'none' || length < SHORTEST_WITH_TAIL || isComplete(chain)) return () => [0, 0];
  const typical = (value: (site: number) => number, parity: number): number => {
    const late = Array.from({ length: length >> 1 }, (_, n) => length - 1 - n);
    return trimmedMean(late.filter((site) => tail === 'constant' || (site - length - parity) % 2 === 0).map(value));
  };
  const [first, second] = [0, 1].map((parity) => ({
    level: typical((site) => diagonal[site][0], parity),
    square: typical((site) => lower[site], parity) ** 2,
  }));
  // g = 1 / (a - first.square / (b - second.square g)), whose root that decays along the tail is the smaller one.
  return (z) => {
    const [a, b] = [minus(z, [first.level, 0]), minus(z, [second.level, 0])];
    const product = times(a, b);
    const middle = plus(product, [second.square - first.square, 0]);
    const root = sqrt(minus(times(middle, middle), stretch(product, 4 * second.square)));
    const [one, other] = [plus(middle, root), minus(middle, root)];
    // The amplitude changes over two sites by a factor that grows with |g / (b - second.square g)|.
    const growth = (sum: Complex): number => 1 / abs(minus(sum, [2 * second.square, 0]));
    return over(stretch(b, 2), growth(one) < growth(other) ? one : other);
  };
}

/** The first `length` sites. */
export function shortened({ norm, diagonal, lower, upper, overlaps }: ChainTable, length: number): ChainTable {
  return {
    norm,
    diagonal: diagonal.slice(0, length),
    lower: lower.slice(0, length),
    upper: upper.slice(0, length),
    overlaps: overlaps.slice(0, length),
  };
}

/** (z - L)⁻¹ start, as [re, im] of its share of the vector of each site. z must lie off the real axis. */
export function chainAmplitudes(chain: ChainTable, tail: Tail): (z: Complex) => Float64Array {
  const { norm, diagonal, lower, upper } = chain;
  const beyond = tailOf(chain, tail);
  return (z) => {
    const shares = new Float64Array(2 * lower.length);
    // From the far end: the resolvent of the chain that begins at each site.
    let [re, im] = beyond(z);
    for (let n = lower.length - 1; n >= 0; n--) {
      const x = z[0] - diagonal[n][0] - lower[n] * (upper[n][0] * re - upper[n][1] * im);
      const y = z[1] - diagonal[n][1] - lower[n] * (upper[n][0] * im + upper[n][1] * re);
      shares[2 * n] = re = x / (x * x + y * y);
      shares[2 * n + 1] = im = -y / (x * x + y * y);
    }
    [re, im] = [norm, 0];
    for (let n = 0; n < lower.length; n++) {
      const x = re * shares[2 * n] - im * shares[2 * n + 1];
      const y = re * shares[2 * n + 1] + im * shares[2 * n];
      shares[2 * n] = x;
      shares[2 * n + 1] = y;
      re = lower[n] * x;
      im = lower[n] * y;
    }
    return shares;
  };
}

/** ⟨probe|(z - L)⁻¹|start⟩ for each probe. */
export function chainResolvent(chain: ChainTable, tail: Tail): (z: Complex) => Complex[] {
  const { overlaps } = chain;
  const amplitudes = chainAmplitudes(chain, tail);
  return (z) => {
    const shares = amplitudes(z);
    return overlaps[0].map((_, probe) => {
      let re = 0;
      let im = 0;
      for (let n = 0; n < overlaps.length; n++) {
        const overlap = overlaps[n][probe];
        re += overlap[0] * shares[2 * n] - overlap[1] * shares[2 * n + 1];
        im += overlap[0] * shares[2 * n + 1] + overlap[1] * shares[2 * n];
      }
      return [re, im];
    });
  };
}

/** Values below this share of the largest one are judged against that share. */
const FAINT = 0.05;

/**
 * How far a spectrum still moves: its largest relative distance from those of three shorter chains, down to three
 * quarters of the length. `spectrum` gives the values of interest at each frequency.
 */
export function chainChange(chain: ChainTable, spectrum: (chain: ChainTable) => Complex[][]): number {
  if (isComplete(chain)) return 0;
  const size = (values: Complex[]): number => Math.hypot(...values.flat());
  const now = spectrum(chain);
  const floor = FAINT * now.reduce((most, values) => Math.max(most, size(values)), Number.MIN_VALUE / FAINT);
  let change = 0;
  for (const share of [0.75, 0.84, 0.92]) {
    const earlier = spectrum(shortened(chain, Math.max(1, Math.floor(share * chain.lower.length))));
    for (const [n, values] of now.entries()) {
      const distance = size(values.map((value, i) => minus(value, earlier[n][i])));
      change = Math.max(change, distance / Math.max(floor, size(values)));
    }
  }
  return Number.isNaN(change) ? Number.POSITIVE_INFINITY : change;
}
