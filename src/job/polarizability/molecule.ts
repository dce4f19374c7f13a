// What the plane-wave methods ask of a molecule.
import { totalOf } from '../../dft/planewave/model.js';
import { GreenwaveError } from '../../errors.js';
import { AXES, norm, type Vector3, vector } from '../../model/structure.js';
import { cutsOf } from '../../realtime/kick.js';
import { Planes } from '../../realtime/planes.js';
import type { Kernel } from '../../response/planewave/perturbation.js';
import { type ResponseJob, requireClosedShell, unsupported } from '../planewave-response.js';
import type { PlaneWaveSystem, Solved } from '../planewave-system.js';
import type { JobContext } from '../task.js';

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
  { kernel = 'alda', tammDancoff = false }: { kernel?: Kernel; tammDancoff?: boolean },
  directions: Vector3[],
  { warn }: JobContext,
): ResponseJob {
  requireClosedShell(system.problem, 'Take the method real-time');
  if (system.problem.kpoints.some(({ k }) => norm(k) > 0))
    throw unsupported('a molecule has no k-points', 'Give K_POINTS gamma, or for a crystal take the task dielectric');
  return {
    system,
    kernel,
    tammDancoff,
    drives: [{ directions: AXES.map((axis) => vector((n) => Number(n === axis))) }],
    responses: directions.map((shares) => ({ perturbation: 0, shares })),
    check: (solved) => requireMolecule(solved, warn),
  };
}
