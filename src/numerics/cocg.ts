// Conjugate orthogonal conjugate gradients, for A = Aᵀ: van der Vorst and Melissen, IEEE Trans. Magn. 26, 706 (1990).
// A complex vector is its real half followed by its imaginary half.
import { GreenwaveError } from '../errors.js';
import { type Complex, over } from '../linalg/complex.js';
import { addScaled, innerProduct } from './vectors.js';

export interface SymmetricSystem {
  apply(x: Float64Array): Float64Array;
  /** A symmetric approximation of A⁻¹. */
  precondition(residual: Float64Array): Float64Array;
}

const MAX_ITERATIONS = 1000;

/** aᵀ b, without conjugation. */
function bilinear(a: Float64Array, b: Float64Array): Complex {
  const half = a.length / 2;
  let re = 0;
  let im = 0;
  for (let i = 0; i < half; i++) {
    re += a[i] * b[i] - a[half + i] * b[half + i];
    im += a[i] * b[half + i] + a[half + i] * b[i];
  }
  return [re, im];
}

/** y += factor x. Returns y. */
export function addComplex(y: Float64Array, [re, im]: Complex, x: Float64Array): Float64Array {
  const half = x.length / 2;
  for (let i = 0; i < half; i++) {
    y[i] += re * x[i] - im * x[half + i];
    y[half + i] += re * x[half + i] + im * x[i];
  }
  return y;
}

/** Improves `x` in place until |b - A x| ≤ tolerance |b|. */
export function solveSymmetric(
  { apply, precondition }: SymmetricSystem,
  b: Float64Array,
  x: Float64Array,
  tolerance: number,
  { maxIterations = MAX_ITERATIONS, remedy = 'Take a shorter time step' } = {},
): Float64Array {
  const residual = addScaled(b.slice(), -1, apply(x));
  const goal = tolerance ** 2 * innerProduct(b, b);
  let last: { direction: Float64Array; product: Complex } | undefined;
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const square = innerProduct(residual, residual);
    if (square <= goal) return x;
    if (!Number.isFinite(square)) break;
    const direction = precondition(residual);
    const product = bilinear(residual, direction);
    if (last) addComplex(direction, over(product, last.product), last.direction);
    const image = apply(direction);
    const step = over(product, bilinear(direction, image));
    addComplex(x, step, direction);
    addComplex(residual, [-step[0], -step[1]], image);
    last = { direction, product };
  }
  throw new GreenwaveError('NOT_CONVERGED', 'the linear solver has not converged', { remedy });
}
