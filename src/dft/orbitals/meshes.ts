// The mesh of a cell, and the box of a molecule.
import type { Mesh } from '../../electrostatics/mesh.js';
import { GreenwaveError } from '../../errors.js';
import {
  AXES,
  dot,
  dualOf,
  type LatticeVectors,
  latticeOf,
  norm,
  ORIGIN,
  scaled,
  toCartesian,
  type Vector3,
  vector,
} from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import { forPointsWithin } from '../lattice-points.js';
import type { Sites } from './problem.js';

export function fastSize(least: number): number {
  const rest = (n: number): number => [2, 3, 5].reduce((m, prime) => (m % prime === 0 ? rest(m / prime) : m), n);
  return rest(least) === 1 ? least : fastSize(least + 1);
}

/** The middle of the widest gap between fractions, below the first of them. */
function emptiest(fractions: number[]): number {
  const sorted = fractions.map((x) => x - fractions[0] - Math.floor(x - fractions[0])).sort((a, b) => a - b);
  const gaps = sorted.map((x, n) => (sorted[n + 1] ?? 1) - x);
  const widest = gaps.reduce((best, gap, n) => (gap > gaps[best] + 1e-9 ? n : best), 0);
  return fractions[0] + sorted[widest] + gaps[widest] / 2 - 1;
}

/** No wave shorter than `spacing` is mistaken for a constant, as on a cubic mesh of that spacing. */
export function cellShape(cell: LatticeVectors, spacing: number, multiple = 1): Vector3 {
  const dual = dualOf(cell);
  for (let step = spacing; ; step /= 1.02) {
    const shape = vector(
      (axis) => multiple * fastSize(Math.ceil(Math.max(4, 1 / (step * norm(dual[axis])) - 1e-6) / multiple)),
    );
    let aliases = 0;
    const waves = latticeOf((axis) => scaled(dual[axis], shape[axis]));
    forPointsWithin(waves, ORIGIN, (1 - 1e-5) / spacing, () => aliases++);
    if (aliases === 1) return shape;
  }
}

/** The nodes lie at whole steps from the origin, and begin where the atoms leave the most room. */
export function cellMesh({ atoms }: Sites, cell: LatticeVectors, shape: Vector3): Mesh {
  const dual = dualOf(cell);
  const steps = latticeOf((axis) => scaled(cell[axis], 1 / shape[axis]));
  const first = vector((axis) =>
    Math.round(shape[axis] * emptiest(atoms.map(({ position }) => dot(position, dual[axis])))),
  );
  return { origin: toCartesian(first, steps), steps, shape };
}

/**
 * Holds a sphere about each atom, with a radius by species. The nodes lie at whole multiples of the spacing, so that
 * they stand still as the atoms move.
 */
export function moleculeMesh({ atoms }: Sites, radii: number[], spacing: number, sides?: Vector3): Mesh {
  const ends = AXES.map((axis) => {
    const [low, high] = [-1, 1].map(
      (sign) =>
        sign *
        atoms.reduce(
          (most, { species, position }) => Math.max(most, sign * position[axis] + radii[species]),
          -Infinity,
        ),
    );
    if (!sides) return [Math.floor(low / spacing), Math.ceil(high / spacing)];
    if (high - low > sides[axis]) {
      const reason = `the orbitals span ${((high - low) * BOHR).toFixed(2)} Å along ${'xyz'[axis]}, and reach a face of the box`;
      throw new GreenwaveError('BAD_ARGUMENT', reason, {
        place: 'system.mesh.box',
        remedy: 'Enlarge it, or leave it out',
      });
    }
    return [Math.floor((low + high - sides[axis]) / 2 / spacing), Math.ceil((low + high + sides[axis]) / 2 / spacing)];
  });
  return {
    origin: vector((axis) => spacing * ends[axis][0]),
    steps: latticeOf((axis) => vector((i) => (i === axis ? spacing : 0))),
    shape: vector((axis) => ends[axis][1] - ends[axis][0] + 1),
  };
}
