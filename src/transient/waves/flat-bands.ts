// States that no quadrature over energy can reach: flat bands, the edge band of a zigzag ribbon, and zero modes.
//
// All states in a tiny window count as degenerate. The window's projector comes from a contour, and each of its
// eigenvectors on the near system is part of a stationary state, which is all that a propagator needs.
import { GreenwaveError } from '../../errors.js';
import { phase, plus, stretch } from '../../linalg/complex.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { accumulate, identity, pickColumns, range, scale, spectralPart, zeros } from '../../linalg/matrix.js';
import { SparseLu } from '../../linalg/sparse-lu.js';
import { type Cell, energyScale } from '../../model/cell.js';
import { integrate } from '../../numerics/quadrature.js';
import { bandEnergies } from '../../transport/band-edges.js';
import type { NearSystem } from '../near-system.js';
import { type Levels, NearEquation } from './levels.js';

const SAMPLES = 48;
/** The projector is a dense matrix. */
const MAX_ORBITALS = 4000;

/** The energies at which a band is flat, or flatter than a parabola. */
export function flatEnergies(cells: Cell[]): number[] {
  const found: number[] = [];
  for (const cell of cells) {
    const noise = 1e-10 * energyScale(cell);
    const bands = range(SAMPLES).map((i) => bandEnergies(cell, (2 * Math.PI * i) / SAMPLES));
    for (const [i, energies] of bands.entries()) {
      for (const [band, energy] of energies.entries()) {
        const [near, far] = [1, 2].map((step) =>
          [-step, step].map((by) => Math.abs(bands[(i + by + SAMPLES) % SAMPLES][band] - energy)),
        );
        const flat =
          Math.max(...near, ...far) < noise ||
          (Math.max(...far) > noise && range(2).every((side) => far[side] > 5.5 * near[side]));
        if (flat && found.every((known) => Math.abs(known - energy) > 1e4 * noise)) found.push(energy);
      }
    }
  }
  return found;
}

/** Each `state` holds its weight: together they add up to the projector on `centre` ± `radius`. */
export function windowStates(near: NearSystem, centre: number, radius: number, negligible: number): Levels['bound'] {
  const size = near.h.rows;
  if (size > MAX_ORBITALS) {
    throw new GreenwaveError(
      'UNSUPPORTED',
      `a flat band or zero mode at E = ${centre} is filled, which needs a device of at most ${MAX_ORBITALS} orbitals`,
      {
        remedy: 'Make the device smaller',
      },
    );
  }
  const equation = new NearEquation(near);
  const { nodes, weights } = integrate(() => [0], { breakpoints: [0, Math.PI], absolute: 1 });
  const solver = new SparseLu(equation.at([centre, radius]));
  const sum = zeros(size);
  try {
    for (const [node, angle] of nodes.entries()) {
      const negativeGreen = solver
        .factor(equation.at(plus([centre, 0], stretch(phase(angle), radius))).data)
        .solve(identity(size));
      // The half circle runs against the angle.
      accumulate(sum, negativeGreen, stretch(phase(angle + Math.PI / 2), (radius * weights[node]) / (2 * Math.PI)));
    }
  } finally {
    solver.dispose();
  }
  const { values, vectors } = hermitianEigen(spectralPart(sum));
  return range(size)
    .filter((j) => values[j] > negligible)
    .map((j) => ({ energy: centre, state: scale(pickColumns(vectors, [j]), Math.sqrt(values[j])) }));
}
