// The local spin density functional for a magnetisation that turns from point to point.
import { addScaled, splitVector } from '../../numerics/vectors.js';
import { exchangeCorrelation } from '../functional.js';
import type { Field } from '../planewave/grid.js';
import type { KohnSham } from '../planewave/model.js';

/** On the grid, each point as a collinear gas along its own magnetisation. */
export interface LocalSpin {
  /** Three runs of the unit vector of m. Where m vanishes it points along z. */
  axes: Float64Array;
  /** A run for spin up along the axis and one for spin down, both with the core. */
  densities: Float64Array;
  /** The same, of the exchange-correlation potential. */
  potentials: Float64Array;
  energy: number;
}

/** `components` are the charge and the three of the magnetisation. */
export function localSpin(model: KohnSham, [charge, ...moment]: readonly Field[]): LocalSpin {
  const { grid, problem } = model;
  const { points } = grid;
  const n = grid.values(model.withCore([charge]));
  // One by one: in a shared transform a component that is zero would gain the rounding of its partner.
  const axes = new Float64Array(3 * points);
  const [x, y, z] = splitVector(axes, 3).map((run, axis) => addScaled(run, 1, grid.values([moment[axis]])));
  const densities = new Float64Array(2 * points);
  for (let i = 0; i < points; i++) {
    const size = Math.hypot(x[i], y[i], z[i]);
    densities[i] = (n[i] + size) / 2;
    densities[points + i] = (n[i] - size) / 2;
    x[i] /= size || 1;
    y[i] /= size || 1;
    z[i] = size > 0 ? z[i] / size : 1;
  }
  const { energy, potential } = exchangeCorrelation(problem.functional, 2, densities, new Float64Array(0));
  return { axes, densities, potentials: potential, energy: (energy * grid.volume) / points };
}

export interface SpinorInteraction {
  /** V₀ and the three components of V in V₀ + V·σ, for Hartree and exchange-correlation together. */
  potentials: Field[];
  hartree: Field;
  hartreeEnergy: number;
  xcEnergy: number;
}

export function spinorInteraction(model: KohnSham, components: readonly Field[]): SpinorInteraction {
  const { grid } = model;
  const { axes, potentials, energy } = localSpin(model, components);
  const [up, down] = splitVector(potentials, 2);
  const runs = [
    up.map((v, i) => (v + down[i]) / 2),
    ...splitVector(axes, 3).map((axis) => axis.map((e, i) => (e * (up[i] - down[i])) / 2)),
  ];
  const fields = runs.map((run) => grid.fields(run)[0]);
  const hartree = model.hartree(components[0]);
  addScaled(fields[0], 1, hartree);
  return { potentials: fields, hartree, hartreeEnergy: grid.integral(hartree, components[0]) / 2, xcEnergy: energy };
}
