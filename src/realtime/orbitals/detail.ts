// What is measured only at the recorded times.
import { populationsOf } from '../../dft/orbitals/analysis.js';
import { totalOf } from '../../dft/orbitals/model.js';
import { adjointTimes } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { columnProducts, type Matrix, maxAbs, scaleColumns, shifted } from '../../linalg/matrix.js';
import { dot, type Vector3, vectorAt } from '../../model/structure.js';
import type { Drive } from './coupling.js';
import type { Arrival } from './crossing.js';
import { type Frame, within } from './frame.js';
import type { Detail, Orbitals, Wanted } from './run.js';

/** In bohr. A sharp plane would feel where the points lie. */
const PLANE_WIDTH = 0.25;

/** Of H with the field, in the orthonormal basis. */
export function instantaneousStates(
  frame: Frame,
  hamiltonians: Float64Array[],
  channel: Orbitals,
  drive: Drive,
): { values: Float64Array; vectors: Matrix } {
  return hermitianEigen(within(frame.space(channel.k).basis, frame.hamiltonian(hamiltonians, channel, drive)));
}

function electronsBeyond({ model }: Frame, density: Float64Array, normal: Vector3, offset: number): number {
  const { points, weights } = model.points;
  return weights.reduce(
    (sum, w, p) =>
      sum + (w * density[p] * (1 + Math.tanh((dot(normal, vectorAt(points, 3 * p)) - offset) / PLANE_WIDTH))) / 2,
    0,
  );
}

export function detailOf(
  frame: Frame,
  { channels, densityMatrices }: Arrival,
  hamiltonians: Float64Array[],
  drive: Drive,
  wanted: Wanted | undefined,
): Detail {
  const { model } = frame;
  const { atoms, species } = model.problem;
  const errors = channels.map(({ k, vectors }) => maxAbs(shifted(within(vectors, frame.space(k).overlap), -1)));
  const detail: Detail = { normError: errors.reduce((a, b) => Math.max(a, b)) };
  if (wanted?.orbitals) detail.orbitals = channels;
  if (wanted?.charges)
    detail.charges = populationsOf(model, totalOf(densityMatrices)).map((n, a) => species[atoms[a].species].charge - n);
  if (wanted?.levels)
    detail.levels = channels.map((channel) => within(channel.vectors, frame.hamiltonian(hamiltonians, channel, drive)));
  if (wanted?.populations)
    detail.populations = channels.map((channel) => {
      const { values, vectors } = instantaneousStates(frame, hamiltonians, channel, drive);
      const components = frame.components(channel);
      const [plain, filled] = [components, scaleColumns(components, channel.occupations)].map((states) =>
        adjointTimes(states, vectors),
      );
      return { levels: values, occupations: Float64Array.from(columnProducts(plain, filled), ([re]) => re) };
    });
  if (wanted?.planes) {
    const density = model.orbitals.density(totalOf(densityMatrices));
    detail.beyond = wanted.planes.map(({ normal, offset }) => electronsBeyond(frame, density, normal, offset));
  }
  return detail;
}
