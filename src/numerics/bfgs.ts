// Minimisation by the quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, within a trusted length of step.
import { type RealMatrix, realProduct, realSolve, realZeros } from '../linalg/real.js';
import { addScaled, innerProduct } from './vectors.js';

export interface Sample {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

const column = (values: Float64Array): RealMatrix => ({ rows: values.length, cols: 1, values });

export class Bfgs {
  readonly #hessian: RealMatrix;
  readonly #longest: number;
  readonly #noise: number;
  #trusted: number;
  #best: Sample | undefined;

  /** `curvature` is the first guess. No coordinate moves more than `longest`. A rise below `noise` is no rise. */
  constructor(size: number, { curvature, longest, noise }: { curvature: number; longest: number; noise: number }) {
    this.#hessian = realZeros(size);
    for (let i = 0; i < size; i++) this.#hessian.values[i + i * size] = curvature;
    this.#trusted = this.#longest = longest;
    this.#noise = noise;
  }

  /** Where to look next. */
  next(sample: Sample): Float64Array {
    const before = this.#best ?? sample;
    const step = addScaled(sample.x.slice(), -1, before.x);
    if (before !== sample) this.#learn(step, addScaled(sample.gradient.slice(), -1, before.gradient));
    const largest = (v: Float64Array): number => v.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    const rose = sample.value > before.value + this.#noise;
    this.#trusted = rose ? largest(step) / 2 : Math.min(this.#longest, 1.5 * this.#trusted);
    this.#best = rose ? before : sample;
    const { values: newton } = realSolve(this.#hessian, column(this.#best.gradient));
    return addScaled(this.#best.x.slice(), -Math.min(1, this.#trusted / largest(newton)), newton);
  }

  /** With Powell's damping, which keeps the matrix positive where the function is not convex. */
  #learn(step: Float64Array, change: Float64Array): void {
    const expected = realProduct(this.#hessian, 'N', column(step), 'N');
    const [old, found] = [innerProduct(step, expected.values), innerProduct(step, change)];
    if (!(old > 0)) return;
    const share = found >= 0.1 * old ? 1 : (0.9 * old) / (old - found);
    const damped = column(change.map((y, i) => share * y + (1 - share) * expected.values[i]));
    realProduct(damped, 'N', damped, 'T', 1 / innerProduct(step, damped.values), this.#hessian);
    realProduct(expected, 'N', expected, 'T', -1 / old, this.#hessian);
  }
}
