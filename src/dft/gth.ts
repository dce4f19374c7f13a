// The analytic potentials of Goedecker, Teter and Hutter, in the form of Phys. Rev. B 58, 3641 (1998).
import { kernels } from '../linalg/backend.js';
import type { Pseudopotential, RadialFunction } from './pseudopotential.js';

export interface GthParameters {
  element: string;
  valence: number;
  localRadius: number;
  localCoefficients: number[];
  /** For l = 0, 1, ...: the radius, and the upper triangle of h row by row. */
  channels: { radius: number; h: number[] }[];
}

/** Simpson's rule on an even mesh converges exponentially for Gaussians; the narrowest has a radius of 0.06 bohr. */
const SPACING = 0.0125;
/** In radii. */
const REACH = 9;

/** Γ(n + 1/2) */
const halfGamma = (n: number): number => (n === 0 ? Math.sqrt(Math.PI) : (n - 0.5) * halfGamma(n - 1));

export function gthPseudopotential(parameters: GthParameters): Pseudopotential {
  const { element, valence, localRadius, localCoefficients, channels } = parameters;
  const pointsTo = (radius: number): number => 2 * Math.ceil(radius / SPACING / 2) + 1;
  // The local part is screened by a Gaussian of radius 1/√2 before it is transformed.
  const localReach = REACH * Math.max(localRadius, Math.SQRT1_2);
  const size = Math.min(2.2, Math.max(0.9, 2.2 * localRadius + 0.25));
  const length = pointsTo(Math.max(localReach, 5 * size, ...channels.map(({ radius }) => REACH * radius)));
  const radii = new Float64Array(length).map((_, i) => i * SPACING);
  /** r^power exp(-r²/2a²), of unit norm. */
  const gaussian = (l: number, power: number, a: number): RadialFunction => {
    const scale = Math.sqrt(2 / (a ** (2 * power + 3) * halfGamma(power + 1)));
    const values = radii
      .slice(0, pointsTo(REACH * a))
      .map((r) => scale * r ** (power + 2) * Math.exp(-((r / a) ** 2) / 2));
    return { l, values };
  };
  const local = radii.slice(0, pointsTo(localReach)).map((r) => {
    const x = r / localRadius;
    const coulomb =
      r > 0 ? (1 - kernels().complementaryError(x / Math.SQRT2)) / r : Math.sqrt(2 / Math.PI) / localRadius;
    return -valence * coulomb + Math.exp((-x * x) / 2) * localCoefficients.reduceRight((sum, c) => sum * x * x + c, 0);
  });
  const projectors = channels.flatMap(({ radius, h }, l) => {
    const count = (Math.sqrt(8 * h.length + 1) - 1) / 2;
    const entry = (i: number, j: number): number => (i > j ? entry(j, i) : h[i * count - (i * (i + 1)) / 2 + j]);
    return Array.from({ length: count }, (_, i) => ({ ...gaussian(l, l + 2 * i, radius), i, entry }));
  });
  const highest = Math.max(valence > 2 ? 1 : 0, channels.length - 1);
  return {
    element,
    valence,
    radii,
    spacings: radii.map(() => SPACING),
    local,
    projectors: projectors.map(({ l, values }) => ({ l, values })),
    couplings: projectors.map((a) => projectors.map((b) => (a.l === b.l ? a.entry(a.i, b.i) : 0))),
    augmentation: [],
    // The parameters describe no atom, so Gaussians of about its size start the calculation.
    density: radii.map(
      (r) => (valence * r * r * Math.exp(-((r / (1.25 * size)) ** 2))) / (Math.PI * (1.25 * size) ** 2) ** 1.5,
    ),
    orbitals: Array.from({ length: highest + 1 }, (_, l) => gaussian(l, l, l < 2 ? size : size / 2)),
  };
}
