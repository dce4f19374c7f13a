// What the plane-wave methods ask of a molecule.
import { totalOf } from '../../dft/planewave/model.js';
import { GreenwaveError } from '../../errors.js';
import { AXES } from '../../model/structure.js';
import { cutsOf } from '../../realtime/kick.js';
import { Planes } from '../../realtime/planes.js';
import type { Solved } from '../planewave-system.js';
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
