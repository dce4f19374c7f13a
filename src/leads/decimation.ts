// López Sancho decimation. It needs a broadening and knows no modes.
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { identity, type Matrix, zeros } from '../linalg/matrix.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import type { LeadMethod, LeadSolution } from './method.js';
import { surfaceOf, surfaceResidual } from './surface.js';
import { noModes } from './waves.js';

const MAX_DOUBLINGS = 80;

/** The self-energies of both sides. */
export function decimate({ k0, k1, km1, unit }: Bloch): Record<Side, Matrix> {
  const n = k0.rows;
  const [forward, backward] = [zeros(n), zeros(n)];
  if (
    kernels().cyclicReduction(n, k0.data, k1.data, km1.data, 1e-17 * unit, MAX_DOUBLINGS, forward.data, backward.data)
  )
    return { forward, backward };
  throw new GreenwaveError('NOT_CONVERGED', 'decimation does not converge', {
    remedy: 'Raise the broadening, or use another lead method',
  });
}

/** The caller must test the result. */
export function decimatedSolution(bloch: Bloch, sigma: Matrix): LeadSolution {
  const none = noModes(sigma.rows);
  const basis = { amplitude: identity(sigma.rows), pull: sigma };
  const surface = surfaceOf(bloch, basis, none, none);
  return {
    incoming: none,
    outgoing: none,
    basis: () => basis,
    surface: () => surface,
    route: 'decimation',
    fallbacks: [],
    reducedSize: sigma.rows,
  };
}

export const decimationMethod: LeadMethod = (cell) => (z) => {
  if (z[1] === 0)
    throw new GreenwaveError('UNSUPPORTED', 'decimation needs a complex energy', {
      remedy: 'Give a broadening, or use another lead method',
    });
  const bloch = blochAt(cell, z);
  const sigma = decimate(bloch);
  return (side) => {
    const solution = decimatedSolution(bloch, sigma[side]);
    const residual = surfaceResidual(facing(bloch, side), solution);
    if (residual < 1e-7) return solution;
    throw new GreenwaveError('INACCURATE', `decimation leaves a residual of ${residual.toExponential(1)}`, {
      remedy: 'Raise the broadening, or use another lead method',
    });
  };
};
