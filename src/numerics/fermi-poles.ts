// The Fermi function as a sum over poles: f(E) = 1/2 + Σ weight 2 Re 1 / (μ + i height - E).
import { range } from '../linalg/matrix.js';
import { realZeros, symmetricEigen } from '../linalg/real.js';

export interface FermiPole {
  height: number;
  weight: number;
}

/** Ozaki's continued fraction, which is the Padé approximant of Hu, Xu and Yan. */
export function padePoles(count: number, kT: number): FermiPole[] {
  const size = 2 * count;
  const matrix = realZeros(size);
  for (let m = 1; m < size; m++) {
    const value = 1 / (2 * Math.sqrt((2 * m - 1) * (2 * m + 1)));
    matrix.values[m + (m - 1) * size] = value;
    matrix.values[m - 1 + m * size] = value;
  }
  const { values, vectors } = symmetricEigen(matrix);
  return range(count).map((p) => {
    const j = size - 1 - p;
    return { height: kT / values[j], weight: (kT * vectors.values[j * size] ** 2) / (4 * values[j] ** 2) };
  });
}

/** So many poles hold f to 1e-6 within `reach` of μ. */
export function padeCount(reach: number, kT: number): number {
  return Math.max(2, Math.ceil(Math.sqrt(reach / kT / 0.55)));
}

/** The step at kT = 0, by the trapezoidal rule in the logarithm of the height. It is smooth on 1e-8 of `reach`. */
export function stepPoles(reach: number): FermiPole[] {
  const spacing = 0.5;
  return range(52).map((p) => {
    const height = 1e3 * reach * Math.exp(-spacing * p);
    // The highest stands for all above it, whose terms fall geometrically.
    return { height, weight: (spacing * height) / (2 * Math.PI) / (p === 0 ? -Math.expm1(-spacing) : 1) };
  });
}
