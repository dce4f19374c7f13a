// Expansions of s^j exp(-s) in Gaussians, which serve every exponent.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { panelRule, sumOver } from '../numerics/gauss-rules.js';
import { type Orbital, radial, radialPowers } from './basis.js';

export interface GaussianSet {
  exponents: number[];
  /** The coefficients of Σ c_j s^j exp(-s). */
  contract(powers: number[]): number[];
}

/** J. Avery, PhD thesis (2011), Table 12.1: the exponent, and the coefficients for j = 0, 1 and 2. */
const TEN_TERMS = [
  [5.12, 0.474589, -0.456553, -0.011253],
  [2.56, -0.409842, 0.420846, -0.13564],
  [1.28, 0.522704, -0.46149, -0.030952],
  [0.64, -0.028869, 0.157189, -0.390496],
  [0.32, 0.237377, 0.00834, -0.28472],
  [0.16, 0.074194, 0.248277, 0.001174],
  [0.08, 0.03981, 0.147977, 0.631545],
  [0.04, -0.001091, 0.025882, 0.224411],
  [0.02, 0.000808, -0.001018, 0.000462],
  [0.01, -0.000129, 0.00017, 0.000468],
];

export const TEN_GAUSSIANS: GaussianSet = {
  exponents: TEN_TERMS.map(([exponent]) => exponent),
  contract: (powers) => TEN_TERMS.map((row) => powers.reduce((sum, c, j) => sum + c * row[j + 1], 0)),
};

/** The trapezoidal rule in ln a for the Laplace transform of exp(-s). Derivatives by the decay give the powers. */
function evenTempered(step: number, from: number, to: number): GaussianSet {
  const first = Math.floor(from / step);
  const exponents = range(Math.ceil(to / step) - first + 1).map((i) => Math.exp((first + i) * step));
  const coefficient = (a: number, powers: number[]): number => {
    // (4a)^(-j/2) H_j(1 / 2√a), from j = 1 on
    let [before, hermite, sum] = [1, 1 / (2 * a), 0];
    for (const [j, c] of powers.entries()) {
      sum += c * hermite;
      [before, hermite] = [hermite, (hermite - (j + 1) * before) / (2 * a)];
    }
    return step * Math.sqrt(a / Math.PI) * Math.exp(-1 / (4 * a)) * sum;
  };
  return { exponents, contract: (powers) => exponents.map((a) => coefficient(a, powers)) };
}

const RADIAL_RULE = panelRule([0, ...range(44).map((i) => 1e-4 * 1.37 ** i)], 4);

/** How far the expansion can move the charge of a product with another orbital, roughly. */
function misfit(set: GaussianSet, { n, l }: Orbital): number {
  const [exact, coefficients] = [radial(n, l), set.contract(radialPowers({ n, l }))];
  return sumOver(RADIAL_RULE, (r) => {
    const sum = set.exponents.reduce((total, a, i) => total + coefficients[i] * Math.exp(-a * r * r), 0);
    return Math.abs(sum * r ** l - exact(r)) * r * r * Math.exp(-r / (n + 1));
  });
}

const chosen = new Map<string, GaussianSet>();

/** The coarsest even-tempered set that follows each of the orbitals within `tolerance`. */
export function gaussiansWithin(tolerance: number, orbitals: Orbital[]): GaussianSet {
  const shells = new Map(orbitals.map((orbital) => [`${orbital.n} ${orbital.l}`, orbital]));
  const key = `${tolerance} ${[...shells.keys()].sort()}`;
  const known = chosen.get(key);
  if (known) return known;
  const digits = -Math.log(tolerance);
  const mostN = Math.max(...orbitals.map(({ n }) => n));
  for (let step = 0.9; step > 0.08; step *= 0.95) {
    const set = evenTempered(step, -Math.log(4 * (digits + 6 * mostN)), digits / 2 + 1);
    if ([...shells.values()].some((orbital) => misfit(set, orbital) > tolerance)) continue;
    chosen.set(key, set);
    return set;
  }
  throw new GreenwaveError('INACCURATE', `no set of Gaussians follows orbitals with n = ${mostN} within ${tolerance}`, {
    remedy: 'Give a larger tolerance, or a smaller n',
  });
}

/**
 * The coefficients of an orbital with many nodes are large and alternate, and a repulsion integral multiplies four of
 * them. The estimate is four times the rounding that was measured against Neumann's expansion.
 */
export function requireAboveRounding(set: GaussianSet, { n, l }: Orbital, tolerance: number): void {
  const sizes = set.contract(radialPowers({ n, l })).map(Math.abs);
  const uncancelled = (r: number): number =>
    set.exponents.reduce((sum, a, i) => sum + sizes[i] * Math.exp(-a * r * r), 0);
  const rounding = 1e-17 * sumOver(RADIAL_RULE, (r) => (r ** (l + 1) * uncancelled(r)) ** 2) ** 2;
  if (rounding <= tolerance) return;
  throw new GreenwaveError(
    'INACCURATE',
    `Gaussians for n = ${n}, l = ${l} cancel, and leave errors near ${rounding.toExponential(0)}`,
    {
      place: 'tolerance',
      remedy: 'Give a larger tolerance, or a smaller n',
    },
  );
}
