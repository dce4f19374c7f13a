// López Sancho decimation, as a baseline. It needs a broadening and knows no modes.
import { GreenwaveError } from '../errors.js';
import { lu, multiply, product } from '../linalg/dense.js';
import { accumulate, add, identity, type Matrix, maxAbs, scale, zeros } from '../linalg/matrix.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import type { LeadMethod } from './method.js';
import { surfaceOf, surfaceResidual } from './surface.js';
import { noModes } from './waves.js';

const MAX_DOUBLINGS = 80;

/** Each step removes every other cell, and so doubles the reach. */
function decimate(bloch: Bloch): Record<Side, Matrix> {
  const n = bloch.k0.rows;
  const sigma = { forward: zeros(n), backward: zeros(n) };
  let { k1, km1 } = bloch;
  for (let step = 0; step < MAX_DOUBLINGS; step++) {
    if (maxAbs(k1) * maxAbs(km1) <= (1e-17 * bloch.unit) ** 2) return sigma;
    const bulk = lu(scale(accumulate(add(bloch.k0, sigma.forward), sigma.backward), -1));
    const [onward, back] = [bulk.solve(k1), bulk.solve(km1)];
    product(k1, 'N', back, 'N', 1, sigma.forward);
    product(km1, 'N', onward, 'N', 1, sigma.backward);
    [k1, km1] = [multiply(k1, onward), multiply(km1, back)];
  }
  throw new GreenwaveError('NOT_CONVERGED', 'decimation does not converge', {
    remedy: 'Raise the broadening, or use another lead method',
  });
}

export const decimationMethod: LeadMethod = (cell) => (z) => {
  if (z[1] === 0)
    throw new GreenwaveError('UNSUPPORTED', 'decimation needs a complex energy', {
      remedy: 'Give a broadening, or use another lead method',
    });
  const bloch = blochAt(cell, z);
  const sigma = decimate(bloch);
  return (side) => {
    const none = noModes(bloch.k0.rows);
    const basis = { amplitude: identity(bloch.k0.rows), pull: sigma[side] };
    const surface = surfaceOf(bloch, basis, none, none);
    const solution = {
      incoming: none,
      outgoing: none,
      basis: () => basis,
      surface: () => surface,
      route: 'decimation',
      fallbacks: [],
      reducedSize: bloch.k0.rows,
    };
    const residual = surfaceResidual(facing(bloch, side), solution);
    if (residual < 1e-7) return solution;
    throw new GreenwaveError('INACCURATE', `decimation leaves a residual of ${residual.toExponential(1)}`, {
      remedy: 'Raise the broadening, or use another lead method',
    });
  };
};
