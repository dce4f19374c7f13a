// What the tasks that propagate in time share.
import type { PlaneWaveProblem } from '../dft/planewave/problem.js';
import { GreenwaveError } from '../errors.js';
import { norm } from '../model/structure.js';

export { TIME_UNIT } from '../model/units.js';

/** A run goes in about so many stretches. A checkpoint keeps the orbitals after each. */
export const STRETCHES = 24;
export const MAX_STEPS = 10_000_000;

export function requireGamma({ kpoints }: PlaneWaveProblem, place: string): void {
  if (kpoints.some(({ k }) => norm(k) > 0))
    throw new GreenwaveError('UNSUPPORTED', 'propagation in time with k-points is not supported', {
      place,
      remedy: 'Give K_POINTS gamma',
    });
}
