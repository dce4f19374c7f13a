// The auxiliary modes of a lead: the eigenvectors of the weights of its Lorentzians.
import type { Complex } from '../../linalg/complex.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { frobenius, type Matrix, pickColumns, range, scaleColumns, sideBySide, zeros } from '../../linalg/matrix.js';
import type { LeadFit } from './lead-fit.js';

/** Σ(z) = constant + z slope + basis vectors diag(signs / (z - poles)) vectors† basis† */
export interface LeadModes extends Pick<LeadFit, 'constant' | 'slope' | 'basis'> {
  vectors: Matrix;
  poles: Complex[];
  signs: number[];
  /** The row of the near system at which `basis` begins. Default: that of the lead's first cell. */
  row?: number;
}

/** Relative to the largest weight. A smaller eigenvalue is a null vector. */
const NEGLIGIBLE = 1e-7;

export function modesOf({ constant, slope, basis, terms }: Omit<LeadFit, 'error' | 'curves'>): LeadModes {
  const least = NEGLIGIBLE * Math.max(0, ...terms.map(({ weight }) => frobenius(weight)));
  const parts = terms.map(({ centre, width, weight }) => {
    const { values, vectors } = hermitianEigen(weight);
    const kept = range(values.length).filter((j) => Math.abs(values[j]) > least);
    return {
      vectors: scaleColumns(
        pickColumns(vectors, kept),
        kept.map((j) => Math.sqrt(width * Math.abs(values[j]))),
      ),
      poles: kept.map((): Complex => [centre, -width]),
      signs: kept.map((j) => Math.sign(values[j])),
    };
  });
  return {
    constant,
    slope,
    basis,
    vectors: sideBySide(zeros(basis.cols, 0), ...parts.map(({ vectors }) => vectors)),
    poles: parts.flatMap(({ poles }) => poles),
    signs: parts.flatMap(({ signs }) => signs),
  };
}
