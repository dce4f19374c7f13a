// What the plane-wave methods ask of a molecule.
import { z } from 'zod';
import { totalOf } from '../../dft/planewave/model.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { GreenwaveError } from '../../errors.js';
import { AXES, norm, UNIT_VECTORS, type Vector3 } from '../../model/structure.js';
import { cutsOf, POSITIONS, type PositionKind } from '../../realtime/kick.js';
import { Planes } from '../../realtime/planes.js';
import { KERNELS } from '../dielectric/method.js';
import { unsupported } from '../failures.js';
import { type ResponseJob, requireClosedShell } from '../planewave-response.js';
import type { PlaneWaveSystem, Solved } from '../planewave-system.js';
import type { JobContext } from '../task.js';

export const positionChoice = z.enum(POSITIONS).optional();
export const moleculeFields = {
  kernel: z.enum(KERNELS).optional(),
  tammDancoff: z.boolean().optional(),
  position: positionChoice,
};

/** The sawtooth comes sooner to the free molecule, and only the commutator gives the response of the periodic array. */
export function usualPosition({ isolated }: PlaneWaveProblem): PositionKind {
  return isolated ? 'sawtooth' : 'commutator';
}

/** The density where the position jumps, over the mean density of the cell. */
const SPILL = { warn: 0.005, refuse: 0.1 };

export function requireMolecule({ model: { grid, problem }, state }: Solved, warn: JobContext['warn']): void {
  const cuts = cutsOf(problem);
  for (const n of AXES) {
    const spill = new Planes(grid, n).density(totalOf(state.output), cuts[n]) / problem.electrons;
    const reason = `between the images along lattice vector ${n}, the density is still ${(100 * spill).toPrecision(2)} % of its mean`;
    if (spill > SPILL.refuse)
      throw new GreenwaveError('UNSUPPORTED', `${reason}, so the dipole is not defined`, {
        place: 'system',
        remedy: 'Give a molecule with vacuum on all sides',
      });
    if (spill > SPILL.warn) warn(`${reason}, which spoils the dipole. Widen the cell`);
  }
}

/** The linear response to a field along each of the directions. */
export function moleculeResponse(
  system: PlaneWaveSystem,
  {
    kernel = 'alda',
    tammDancoff = false,
    position = usualPosition(system.problem),
  }: z.infer<z.ZodObject<typeof moleculeFields>>,
  directions: Vector3[],
  { warn }: JobContext,
): ResponseJob & { position: PositionKind } {
  requireClosedShell(system.problem, 'Take the method real-time');
  if (system.problem.kpoints.some(({ k }) => norm(k) > 0))
    throw unsupported('a molecule has no k-points', 'Give K_POINTS gamma, or for a crystal take the task dielectric');
  return {
    system,
    kernel,
    tammDancoff,
    position,
    drives: [{ directions: [...UNIT_VECTORS], position }],
    responses: directions.map((shares) => ({ perturbation: 0, shares })),
    check: (solved) => requireMolecule(solved, warn),
  };
}
