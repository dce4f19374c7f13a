// What the plane-wave methods ask of a crystal, and its dielectric function from their response.
import { reciprocalOf } from '../../dft/lattice-points.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { type Complex, ONE, plus, stretch } from '../../linalg/complex.js';
import { norm, toCartesian, type Vector3, volumeOf } from '../../model/structure.js';
import { shiftOf } from '../../response/planewave/perturbation.js';
import { unsupported } from '../failures.js';
import { type ResponseJob, requireClosedShell } from '../planewave-response.js';
import type { PlaneWaveSystem } from '../planewave-system.js';
import type { DielectricRequest } from './method.js';

/** In 1/bohr. The response rests on overlaps of order q, which below this drown in the error of the bands. */
const SMALLEST_Q = 5e-4;

function requireUsable(q: Vector3, { cell, cutoff }: PlaneWaveProblem): void {
  const lengthOf = (fractions: Vector3): number => norm(toCartesian(fractions, reciprocalOf(cell)));
  if (lengthOf(shiftOf({ q })) < SMALLEST_Q)
    throw unsupported(
      `q = ${q.join(' ')} is too close to 0 or to a reciprocal lattice vector`,
      'Leave q out for the optical limit, or move it away',
      'q',
    );
  if (lengthOf(q) ** 2 / 2 > cutoff)
    throw unsupported(
      `q = ${q.join(' ')} takes the electrons beyond ecutwfc`,
      'Give q in fractions of the reciprocal vectors, or raise ecutwfc',
      'q',
    );
}

export function crystalResponse(system: PlaneWaveSystem, { kernel, transfers }: DielectricRequest): ResponseJob {
  const { problem } = system;
  requireClosedShell(problem, 'Give nspin = 1');
  if (problem.isolated)
    throw unsupported('an isolated system has no dielectric function', 'Take the task polarizability');
  for (const transfer of transfers) if ('q' in transfer) requireUsable(transfer.q, problem);
  return {
    system,
    kernel,
    tammDancoff: false,
    drives: transfers.map((transfer) =>
      'q' in transfer ? { q: transfer.q } : { directions: [transfer.direction], position: 'commutator' },
    ),
    responses: transfers.map((_, perturbation) => ({ perturbation, shares: [1] })),
  };
}

/** The kernel lacks the Coulomb term of the wave q itself, so α is the response to the macroscopic field. */
export function permittivityOf({ cell }: PlaneWaveProblem, alpha: Complex): Complex {
  return plus(ONE, stretch(alpha, (4 * Math.PI) / Math.abs(volumeOf(cell))));
}
