// Tsitouras's adaptive 5(4) pair, which on linear equations takes longer steps than Dormand and Prince's.
// The state stays with the equation, which may keep it inside a kernel.
import { GreenwaveError } from '../errors.js';

const NODES = [0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1];
/** Row s combines the rates up to stage s into the input of the next. The last row gives the error. */
const WEIGHTS = [
  [0.161],
  [-0.008480655492356989, 0.335480655492357],
  [2.8971530571054935, -6.359448489975075, 4.3622954328695815],
  [5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
  [5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383],
  [0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774],
  [
    -0.001780011052225777,
    -0.0008164344596567469,
    0.007880878010261995,
    -0.1447110071732629,
    0.5823571654525552,
    -0.45808210592918697,
    1 / 66,
  ],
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

export class RungeKutta {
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
