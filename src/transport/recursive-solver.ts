// The recursive Green's function method, slice by slice from the first lead. It is the baseline of the others.
import { GreenwaveError } from '../errors.js';
import { BlockTridiagonal } from '../linalg/block-tridiagonal.js';
import { type Matrix, maxAbs, subtract } from '../linalg/matrix.js';
import { sparseTimes } from '../linalg/sparse.js';
import type { DeviceSolver, Layout } from './solver.js';
import { wholeEquation, wholeFactorisation } from './whole-equation.js';

export function recursiveSolver(layout: Layout): DeviceSolver {
  return {
    factor(equation) {
      const whole = wholeEquation(layout, equation);
      const chain = new BlockTridiagonal(whole.matrix, whole.blockRows[0]);
      // The method does not pivot between slices.
      const solve = (b: Matrix): Matrix => {
        const x = chain.solve(b);
        if (maxAbs(subtract(sparseTimes(whole.matrix, x), b)) <= 1e-10 * (maxAbs(b) + whole.unit * maxAbs(x))) return x;
        throw new GreenwaveError('INACCURATE', 'the recursion met a nearly singular slice', {
          remedy: 'Use another solver',
        });
      };
      return wholeFactorisation(layout, whole, solve, () => chain.entries().retarded);
    },
    dispose() {},
  };
}
