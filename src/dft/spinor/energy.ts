// The total energy and the forces of a state of spinors.
import { multiply } from '../../linalg/dense.js';
import { AXES, type Vector3, vector } from '../../model/structure.js';
import { innerProduct, sumOf } from '../../numerics/vectors.js';
import { overlaps } from '../planewave/basis.js';
import { type EnergyAndForces, withIons } from '../planewave/energy.js';
import { derivative } from '../planewave/grid.js';
import type { KohnSham } from '../planewave/model.js';
import { noSymmetry } from '../symmetry.js';
import type { SpinorState } from './ground-state.js';
import { spinorInteraction } from './local-spin.js';

function nonlocalForces({ nonlocal }: KohnSham, { channels, hamiltonian }: SpinorState): Vector3[] {
  const count = sumOf(nonlocal.blocks, (size) => size);
  const couplings = { rows: 2 * count, cols: 2 * count, data: hamiltonian.couplings };
  const slopes = nonlocal.atoms.map(() => [0, 0, 0]);
  for (const { basis, psi, weights } of count > 0 ? channels : []) {
    const filled = psi.subarray(0, 4 * basis.kinetic.length * weights.length);
    const projections = { rows: 2 * count, cols: weights.length, data: overlaps(basis, basis.projectors, filled) };
    const mixed = multiply(couplings, projections).data;
    for (const axis of AXES) {
      const shifted = overlaps(basis, basis.projectors, derivative(basis, filled, axis));
      for (const [atom, { first, size }] of nonlocal.atoms.entries()) {
        for (let column = 0; column < 2 * weights.length; column++) {
          const [from, to] = [2 * (column * count + first), 2 * (column * count + first + size)];
          slopes[atom][axis] +=
            2 * weights[column >> 1] * innerProduct(shifted.subarray(from, to), mixed.subarray(from, to));
        }
      }
    }
  }
  return slopes.map((slope) => vector((axis) => -slope[axis]));
}

export function spinorEnergyAndForces(model: KohnSham, state: SpinorState): EnergyAndForces {
  const { output, interaction } = state;
  const final = spinorInteraction(model, output);
  return withIons(model, state, {
    ...final,
    density: output[0],
    potential: final.potentials[0],
    inputPotential: interaction.potentials[0],
    doubleCounting: sumOf(output, (density, n) => model.grid.integral(density, interaction.potentials[n])),
    nonlocalForces: nonlocalForces(model, state),
    operations: noSymmetry(model.problem),
  });
}
