// Pulay's mixing for a fixed point x = f(x): Chem. Phys. Lett. 73, 393 (1980).
import { realZeros, symmetricEigen } from '../linalg/real.js';
import { addScaled, innerProduct, sumOf } from './vectors.js';

export interface Mixing {
  /** How many earlier steps count. */
  history: number;
  /** M r, for the norm r·M r that is minimised. */
  metric(residual: Float64Array): Float64Array;
  /** The step that a residual f(x) - x calls for. */
  precondition(residual: Float64Array): Float64Array;
}

interface Step {
  input: Float64Array;
  residual: Float64Array;
}

/** Combinations of steps that are this close to dependent carry only rounding. */
const DEPENDENT = 1e-12;

export class PulayMixer {
  readonly #mixing: Mixing;
  /** Differences of successive steps, with residuals of unit norm, and their products with the earlier ones. */
  readonly #changes: (Step & { products: number[] })[] = [];
  #last: Step | undefined;

  constructor(mixing: Mixing) {
    this.#mixing = mixing;
  }

  /** The next input. Both arguments are kept, and must not change. */
  next(input: Float64Array, residual: Float64Array): Float64Array {
    this.#remember({ input, residual });
    const best = { input: input.slice(), residual: residual.slice() };
    this.#coefficients(residual).forEach((coefficient, n) => {
      addScaled(best.input, -coefficient, this.#changes[n].input);
      addScaled(best.residual, -coefficient, this.#changes[n].residual);
    });
    return addScaled(best.input, 1, this.#mixing.precondition(best.residual));
  }

  #remember(step: Step): void {
    const [last, changes] = [this.#last, this.#changes];
    this.#last = step;
    if (!last) return;
    const input = addScaled(step.input.slice(), -1, last.input);
    const residual = addScaled(step.residual.slice(), -1, last.residual);
    const weighted = this.#mixing.metric(residual);
    const size = Math.sqrt(innerProduct(weighted, residual));
    if (!(size > 0)) return;
    const products = changes.map((change) => innerProduct(weighted, change.residual) / size);
    for (let i = 0; i < input.length; i++) {
      input[i] /= size;
      residual[i] /= size;
    }
    changes.push({ input, residual, products: [...products, 1] });
    if (changes.length <= this.#mixing.history) return;
    changes.shift();
    for (const change of changes) change.products.shift();
  }

  /** Least squares, through the pseudo-inverse of the normal matrix. */
  #coefficients(residual: Float64Array): Float64Array {
    const count = this.#changes.length;
    const normal = realZeros(count);
    for (const [i, { products }] of this.#changes.entries())
      for (const [j, product] of products.entries()) normal.values[i + j * count] = product;
    const weighted = this.#mixing.metric(residual);
    const right = this.#changes.map((change) => innerProduct(weighted, change.residual));
    const { values, vectors } = symmetricEigen(normal);
    const coefficients = new Float64Array(count);
    for (const [n, value] of values.entries()) {
      const mode = vectors.values.subarray(n * count, (n + 1) * count);
      if (value > DEPENDENT) addScaled(coefficients, sumOf(right, (r, i) => r * mode[i]) / value, mode);
    }
    return coefficients;
  }
}
