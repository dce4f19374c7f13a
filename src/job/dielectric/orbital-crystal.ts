// What the methods in local orbitals ask of a crystal and of its wave vectors.
import { z } from 'zod';
import { reciprocalOf } from '../../dft/lattice-points.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { dot, folded, type LatticeVectors, norm, toCartesian, type Vector3, vector } from '../../model/structure.js';
import { unsupported } from '../failures.js';
import { gmresFields, requireUnpolarised } from '../orbital-response.js';
import { loadOrbitals, type OrbitalInput, orbitalSystem } from '../orbital-system.js';
import type { JobContext } from '../task.js';
import type { Transfer } from './method.js';

export const crystalFields = { system: orbitalSystem, cutoff: z.number().min(10).max(1e4).optional(), ...gmresFields };

/** In eV: of the shortest wave of the local fields. */
export const USUAL_CUTOFF = 800;
/** In 1/bohr: the q that stands for the optical limit, and the least that rounding allows. */
const [OPTICAL_Q, SMALLEST_Q] = [0.005, 5e-4];

/** The crystal, and q in fractions for each transfer. */
export async function loadCrystal(
  system: OrbitalInput,
  transfers: Transfer[],
  context: JobContext,
): Promise<{ problem: OrbitalProblem & { cell: LatticeVectors }; qs: Vector3[] }> {
  const problem = await loadOrbitals(system, context);
  const { cell } = problem;
  requireUnpolarised(problem);
  if (!cell)
    throw unsupported(
      'an isolated system has no dielectric function',
      'Give it a cell, or take the task polarizability',
    );
  const qs = transfers.map((transfer) => {
    if (!('q' in transfer)) return vector((n) => (OPTICAL_Q * dot(transfer.direction, cell[n])) / (2 * Math.PI));
    const { q } = transfer;
    if (norm(toCartesian(folded(q), reciprocalOf(cell))) >= SMALLEST_Q) return q;
    throw unsupported(
      `q = ${q.join(' ')} is too close to 0 or to a reciprocal lattice vector`,
      'Leave q out for the optical limit, or move it away',
      'q',
    );
  });
  return { problem: { ...problem, cell }, qs };
}
