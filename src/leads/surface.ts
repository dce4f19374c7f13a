// The Green's function of the first cell of a lead, and the tests of a solution.
import { lu, multiply, product } from '../linalg/dense.js';
import { add, adjoint, block, copy, type Matrix, maxAbs, scale, stacked } from '../linalg/matrix.js';
import { randomMatrix } from '../numerics/random.js';
import type { Bloch } from './bloch.js';
import type { LeadSolution, Modes, Surface, Waves } from './method.js';
import { flux } from './waves.js';

/** K₀ ψ(0) + K₁ ψ(1): what the waves leave unbalanced in the first cell. */
export function loadOf(k0: Matrix, waves: Waves): Matrix {
  return product(k0, 'N', waves.amplitude, 'N', 1, copy(waves.pull));
}

/** b a⁻¹ */
export function divide(b: Matrix, a: Matrix): Matrix {
  return adjoint(lu(a).solve(adjoint(b), 'C'));
}

/** Throws SINGULAR at a pole. */
export function surfaceOf({ k0, unit }: Bloch, basis: Waves, incoming: Modes, outgoing: Modes): Surface {
  const n = k0.rows;
  const answer = divide(scale(stacked(basis.amplitude, flux(outgoing.waves(), basis)), -1), loadOf(k0, basis));
  const [green, collect] = [block(answer, 0, n), block(answer, n, answer.rows - n)];
  const load = loadOf(k0, incoming.waves());
  const emitted = product(green, 'N', load, 'N', 1, copy(incoming.waves().amplitude));
  return { green, emitted, collect, reflect: multiply(collect, load), growth: maxAbs(green) * unit };
}

/**
 * The defect of (K₀ + K₁ g K₋₁) g = -1 on a random vector, relative to its largest term, in O(n²).
 * The scaling keeps it small near a pole, where the residual of Σ overstates the error.
 */
export function surfaceResidual({ k0, k1, km1, unit }: Bloch, solution: LeadSolution): number {
  const surface = solution.surface();
  if (!surface) return 0;
  const probe = randomMatrix(k0.rows, 1, 1);
  const answer = multiply(surface.green, probe);
  const back = product(k0, 'N', answer, 'N', 1, multiply(k1, multiply(surface.green, multiply(km1, answer))));
  return maxAbs(add(back, probe)) / ((1 + maxAbs(answer) * unit) * (1 + surface.growth));
}

/** Σ = K₁ g K₋₁, without g. Throws SINGULAR at a pole. */
export function selfEnergyOf(basis: Waves): Matrix {
  return divide(basis.pull, basis.amplitude);
}
