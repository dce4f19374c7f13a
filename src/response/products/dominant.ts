// Chooses the combinations of products of orbitals that matter.
import { type RealMatrix, symmetricEigen } from '../../linalg/real.js';
import { addScaled, innerProduct, splitVector } from '../../numerics/vectors.js';

export interface ProductSettings {
  /** In hartree: a combination with a smaller Coulomb energy is dropped. */
  onSite: number;
  twoCentre: number;
  /** The most atoms whose functions fit the products of a pair. */
  centres: number;
}

/** A smaller charge or dipole is not worth a function. */
const LEAST_MOMENT = 1e-5;

/**
 * Orthonormal combinations: the eigenvectors of the Coulomb `metric` above `threshold`, and what each list of `moments`
 * adds to them. So the products keep their charges and dipoles, which the response to a long wave magnifies.
 */
export function dominantCombinations(metric: RealMatrix, threshold: number, moments: Float64Array[]): Float64Array[] {
  const { values, vectors } = symmetricEigen(metric);
  const kept = splitVector(vectors.values, metric.cols).filter((_, n) => values[n] > threshold);
  for (const moment of moments) {
    const rest = moment.slice();
    for (const vector of kept) addScaled(rest, -innerProduct(vector, rest), vector);
    const length = Math.sqrt(innerProduct(rest, rest));
    if (length > LEAST_MOMENT) kept.push(rest.map((value) => value / length));
  }
  return kept;
}
