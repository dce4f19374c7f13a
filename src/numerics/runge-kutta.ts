// Dormand and Prince's adaptive 5(4) pair. The state stays with the equation, which may keep it inside a kernel.
import { GreenwaveError } from '../errors.js';

const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
/** Row s combines the rates up to stage s into the input of the next. The last row gives the error. */
const WEIGHTS = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
];

export interface StagedEquation {
  /**
   * Computes the rate k[stage] at `time`: of the state for stage 0, and otherwise of the input. Then makes
   * state + Σ weights k the next input. After the last stage it returns the largest entry of Σ weights k instead.
   */
  stage(stage: number, time: number, weights: Float64Array): number;
  /** Makes state + weight k[0] the input. */
  begin(weight: number): void;
  /** Makes the input the state, and the last rate the first. */
  accept(): void;
}

export class DormandPrince {
  readonly #equation: StagedEquation;
  readonly #tolerance: number;
  readonly #longest: number;
  readonly #weights = WEIGHTS.map((row) => new Float64Array(row.length));
  #step: number;

  /** `tolerance` bounds the error of one step, and `longest` its length. */
  constructor(equation: StagedEquation, tolerance: number, longest: number) {
    this.#equation = equation;
    this.#tolerance = tolerance;
    this.#longest = longest;
    this.#step = longest / 4;
  }

  /** The equation must be smooth between the two times, but may jump at them. k[0] is then the rate at `to`. */
  advance(from: number, to: number): void {
    const equation = this.#equation;
    equation.stage(0, from, this.#weights[0]);
    for (let time = from; time < to; ) {
      const parts = Math.ceil((to - time) / this.#step);
      const step = (to - time) / parts;
      equation.begin(step * WEIGHTS[0][0]);
      let error = 0;
      for (let stage = 1; stage < NODES.length; stage++) {
        const weights = this.#weights[stage];
        for (let j = 0; j <= stage; j++) weights[j] = step * WEIGHTS[stage][j];
        error = equation.stage(stage, time + NODES[stage] * step, weights) / this.#tolerance;
      }
      const proposed = step * Math.min(4, Math.max(0.2, 0.9 * error ** -0.2 || 0));
      if (error <= 1) {
        equation.accept();
        time = parts === 1 ? to : time + step;
        // A step that was cut short by the end says little about the next.
        this.#step = Math.min(this.#longest, step < this.#step / 2 ? this.#step : proposed);
      } else if (proposed > 1e-12 * this.#longest) {
        this.#step = proposed;
      } else {
        throw new GreenwaveError('NOT_CONVERGED', `no time step meets the tolerance at t = ${time}`, {
          remedy: 'Raise the tolerance, or check that the drive stays finite',
        });
      }
    }
  }
}
