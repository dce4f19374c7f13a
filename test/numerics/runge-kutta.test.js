import test from 'ava';
import { RungeKutta } from '#dist/numerics/runge-kutta.js';

/** y' = y² cos t, in equal steps. Gives the error of y = 1 / (2 - sin t) at the end, and the largest estimate of a step. */
function errors(step) {
  const rates = [];
  let [state, input, estimate] = [0.5, 0, 0];
  const equation = {
    stage(stage, time, weights) {
      rates[stage] = (stage === 0 ? state : input) ** 2 * Math.cos(time);
      const sum = weights.reduce((total, weight, j) => total + weight * rates[j], 0);
      if (stage < 6) input = state + sum;
      else estimate = Math.max(estimate, Math.abs(sum));
      return 0;
    },
    begin(weight) {
      input = state + weight * rates[0];
    },
    accept() {
      [state, rates[0]] = [input, rates[6]];
    },
  };
  const stepper = new RungeKutta(equation, 1, 4 * step);
  for (let i = 0; i < 2 / step; i++) stepper.advance(i * step, (i + 1) * step);
  return [Math.abs(state - 1 / (2 - Math.sin(2))), estimate];
}

test('the Runge-Kutta pair is of fifth order, and so is its estimate of one step', (t) => {
  const [coarse, fine] = [errors(1 / 32), errors(1 / 64)];
  for (const part of [0, 1]) t.true(Math.log2(coarse[part] / fine[part]) > 4.7, `${coarse} against ${fine}`);
});
