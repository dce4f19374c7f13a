// The mean field of a propagation, in which all or a part of the potential may stay frozen.
import type { MeanField, OrbitalModel } from '../../dft/orbitals/model.js';
import { addScaled, innerProduct, sumOf } from '../../numerics/vectors.js';
import type { Run } from './run.js';

export type Interaction = (model: OrbitalModel, densityMatrices: Float64Array[]) => MeanField;

/** The energy of other density matrices, to first order. */
export const energyNear = (field: MeanField, matrices: Float64Array[]): number =>
  field.energy +
  sumOf(matrices, (matrix, spin) =>
    innerProduct(field.hamiltonians[spin], addScaled(matrix.slice(), -1, field.densityMatrices[spin])),
  );

export function interactionOf(first: OrbitalModel, frozen: Run['frozen']): Interaction {
  if (!frozen) return (model, matrices) => model.meanField(matrices);
  const ground = first.meanField(frozen.densityMatrices);
  if (frozen.part === 'all')
    return (_, densityMatrices) => ({ ...ground, densityMatrices, energy: energyNear(ground, densityMatrices) });
  const exchange = ground.exchangePotentials.map((potential) => first.orbitals.matrix(potential));
  return (model, matrices) => {
    const field = model.meanField(matrices);
    for (const [spin, potential] of field.exchangePotentials.entries())
      model.orbitals.matrix(
        addScaled(ground.exchangePotentials[spin].slice(), -1, potential),
        field.hamiltonians[spin],
      );
    const linear = energyNear(
      { ...ground, hamiltonians: exchange, energy: ground.terms.exchangeCorrelation },
      matrices,
    );
    return { ...field, energy: field.energy - field.terms.exchangeCorrelation + linear };
  };
}
