// The points of a lattice within a sphere.
import { AXES, dualOf, type LatticeVectors, latticeOf, norm, scaled, type Vector3 } from '../model/structure.js';

/** With its 2π. */
export function reciprocalOf(cell: LatticeVectors): LatticeVectors {
  const dual = dualOf(cell);
  return latticeOf((axis) => scaled(dual[axis], 2 * Math.PI));
}

export type LatticeVisitor = (i: number, j: number, k: number, x: number, y: number, z: number, square: number) => void;

/** Visits the points (i, j, k) + `offset` up to `radius` from the origin, with their Cartesian components. */
export function forPointsWithin(lattice: LatticeVectors, offset: Vector3, radius: number, visit: LatticeVisitor): void {
  const reach = dualOf(lattice).map((row) => radius * norm(row) + 1e-9);
  const [first, last] = [AXES.map((n) => Math.ceil(-reach[n] - offset[n]) + 0), AXES.map((n) => reach[n] - offset[n])];
  const [a, b, c] = lattice;
  // Rounding must not part points that symmetry relates.
  const limit = radius * radius * (1 + 1e-12);
  for (let k = first[2]; k <= last[2]; k++) {
    for (let j = first[1]; j <= last[1]; j++) {
      for (let i = first[0]; i <= last[0]; i++) {
        const u = i + offset[0];
        const v = j + offset[1];
        const w = k + offset[2];
        const x = u * a[0] + v * b[0] + w * c[0];
        const y = u * a[1] + v * b[1] + w * c[1];
        const z = u * a[2] + v * b[2] + w * c[2];
        const square = x * x + y * y + z * z;
        if (square <= limit) visit(i | 0, j | 0, k | 0, x, y, z, square);
      }
    }
  }
}
