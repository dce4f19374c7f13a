// Exchange-correlation functionals, by their numbers in libxc.
import { kernels } from '../linalg/backend.js';
import { addScaled } from '../numerics/vectors.js';

const FUNCTIONALS = {
  /** Perdew-Zunger */
  lda: { ids: [1, 9], semilocal: false },
  /** Perdew-Wang */
  pw92: { ids: [1, 12], semilocal: false },
  /** Teter's fit of 1993, for which the GTH potentials were made */
  pade: { ids: [20], semilocal: false },
  /** Vosko-Wilk-Nusair: their fifth fit, and their fit to the RPA */
  vwn: { ids: [1, 7], semilocal: false },
  'vwn-rpa': { ids: [1, 8], semilocal: false },
  pbe: { ids: [101, 130], semilocal: true },
} as const;

export type Functional = keyof typeof FUNCTIONALS;
export const FUNCTIONAL_NAMES = Object.keys(FUNCTIONALS) as Functional[];

export function isSemilocal(functional: Functional): boolean {
  return FUNCTIONALS[functional].semilocal;
}

/**
 * On any set of points. `density` holds all points for each spin, and `gradient` three such runs for each spin, or
 * nothing for an LDA. Gives Σ nε and ∂(nε)/∂n, and replaces the gradient by ∂(nε)/∂∇n.
 */
export function exchangeCorrelation(
  functional: Functional,
  spins: number,
  density: Float64Array,
  gradient: Float64Array,
): { energy: number; potential: Float64Array } {
  const potential = new Float64Array(density.length);
  const ids = Int32Array.from(FUNCTIONALS[functional].ids);
  return { energy: kernels().exchangeCorrelation(ids, spins, density, gradient, potential), potential };
}

/** The same with nε at each point, for points of unequal weights. */
export function exchangeCorrelationDensity(
  functional: Functional,
  spins: number,
  density: Float64Array,
  gradient: Float64Array,
): { energies: Float64Array; potential: Float64Array } {
  const potential = new Float64Array(density.length);
  const ids = Int32Array.from(FUNCTIONALS[functional].ids);
  return { energies: kernels().exchangeCorrelationDensity(ids, spins, density, gradient, potential), potential };
}

/** The second derivatives of nε by n and σ = ∇n·∇n. Arguments and results are in libxc's order, with spins fastest. */
export function exchangeCorrelationKernel(
  functional: Functional,
  spins: number,
  density: Float64Array,
  sigma: Float64Array,
): { byNN: Float64Array; byNSigma: Float64Array; bySigmaSigma: Float64Array } {
  const pairs = (density.length / spins) * (2 * spins - 1);
  const mixed = isSemilocal(functional) ? spins * pairs : 0;
  const [first, ...others] = FUNCTIONALS[functional].ids.map((id) => {
    const parts = [pairs, mixed, mixed].map((size): Float64Array => new Float64Array(size));
    kernels().functionalCurvature(id, spins, density, sigma, parts[0], parts[1], parts[2]);
    return parts;
  });
  const [byNN, byNSigma, bySigmaSigma] = first.map((part, n) =>
    others.reduce((sum, other) => addScaled(sum, 1, other[n]), part),
  );
  return { byNN, byNSigma, bySigmaSigma };
}
