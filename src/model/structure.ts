// Atoms, and the geometry of cells.

export type Vector3 = readonly [number, number, number];
/** Three lattice vectors, one in each row. */
export type LatticeVectors = readonly [Vector3, Vector3, Vector3];

export interface Structure {
  /** The element or label of each atom. */
  species: string[];
  /** Cartesian, in Å. */
  positions: Vector3[];
  /** In Å. Absent for a molecule. */
  cell?: LatticeVectors;
  /** Along each lattice vector. */
  periodic: readonly [boolean, boolean, boolean];
}

export const AXES = [0, 1, 2] as const;

export const ORIGIN: Vector3 = [0, 0, 0];

export const UNIT_VECTORS: LatticeVectors = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function vector(component: (axis: number) => number): Vector3 {
  return [component(0), component(1), component(2)];
}

export function latticeOf(row: (axis: number) => Vector3): LatticeVectors {
  return [row(0), row(1), row(2)];
}

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return vector((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
}

export function norm(a: Vector3): number {
  return Math.sqrt(dot(a, a));
}

export function scaled(a: Vector3, factor: number): Vector3 {
  return vector((i) => factor * a[i]);
}

/** Of ±a, the one whose largest component is positive. Among nearly equal ones the first counts. */
export function oriented(a: Vector3): Vector3 {
  const margin = 1e-6 * norm(a);
  return a.reduce((most, part) => (Math.abs(part) > Math.abs(most) + margin ? part : most)) < 0 ? scaled(a, -1) : a;
}

/** a + factor b */
export function moved(a: Vector3, b: Vector3, factor = 1): Vector3 {
  return vector((i) => a[i] + factor * b[i]);
}

/** Fractions less their nearest whole numbers: the image nearest to the origin of the cell, or of the zone. */
export function folded(fractions: Vector3): Vector3 {
  return vector((i) => fractions[i] - Math.round(fractions[i]));
}

/** Signed: negative for a left-handed cell. */
export function volumeOf(cell: LatticeVectors): number {
  return dot(cell[0], cross(cell[1], cell[2]));
}

export function isFlat(cell: LatticeVectors): boolean {
  return !(Math.abs(volumeOf(cell)) > 1e-10 * norm(cell[0]) * norm(cell[1]) * norm(cell[2]));
}

/** The reciprocal vectors without their 2π. */
export function dualOf(cell: LatticeVectors): LatticeVectors {
  return latticeOf((i) => scaled(cross(cell[(i + 1) % 3], cell[(i + 2) % 3]), 1 / volumeOf(cell)));
}

export function toCartesian(fractions: Vector3, cell: LatticeVectors): Vector3 {
  return vector((i) => fractions[0] * cell[0][i] + fractions[1] * cell[1][i] + fractions[2] * cell[2][i]);
}

export function toFractions(position: Vector3, cell: LatticeVectors): Vector3 {
  const dual = dualOf(cell);
  return vector((i) => dot(position, dual[i]));
}

/** The three numbers of a flat list that begin at `at`, times a factor. */
export function vectorAt(numbers: ArrayLike<number>, at = 0, factor = 1): Vector3 {
  return vector((i) => factor * numbers[at + i]);
}

export const MAX_ATOMS = 50_000_000;
