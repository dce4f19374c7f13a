// The space group of a crystal in its given cell, and the k-points that it leaves distinct.
import {
  AXES,
  dot,
  folded,
  type LatticeVectors,
  moved,
  norm,
  ORIGIN,
  scaled,
  toCartesian,
  toFractions,
  type Vector3,
  vector,
} from '../model/structure.js';
import { forPointsWithin } from './lattice-points.js';
import type { Crystal } from './pseudopotential.js';

/** Row n holds the fractions of the image of lattice vector n. */
export type Rotation = LatticeVectors;

export interface Operation {
  rotation: Rotation;
  translation: Vector3;
  /** Where each atom goes. */
  images: number[];
}

export interface WeightedPoint {
  k: Vector3;
  weight: number;
}

/** In fractions, as in pw.x. */
const TOLERANCE = 1e-5;
const IDENTITY: Rotation = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

const isWhole = (x: number): boolean => Math.abs(x - Math.round(x)) < TOLERANCE;

/** The action on a wave vector, in fractions of the reciprocal lattice. */
export function rotateWave(rotation: Rotation, k: Vector3): Vector3 {
  return vector((axis) => dot(rotation[axis], k));
}

export function latticeRotations(cell: LatticeVectors): Rotation[] {
  const fits = (u: Vector3, v: Vector3, a: number, b: number): boolean =>
    Math.abs(dot(toCartesian(u, cell), toCartesian(v, cell)) - dot(cell[a], cell[b])) <
    2e-6 * norm(cell[a]) * norm(cell[b]);
  const [as, bs, cs] = AXES.map((axis) => {
    const found: Vector3[] = [];
    forPointsWithin(cell, ORIGIN, 1.001 * norm(cell[axis]), (i, j, k) => found.push([i, j, k]));
    return found.filter((u) => fits(u, u, axis, axis));
  });
  const rotations = as.flatMap((a) =>
    bs
      .filter((b) => fits(a, b, 0, 1))
      .flatMap((b) => cs.filter((c) => fits(a, c, 0, 2) && fits(b, c, 1, 2)).map((c): Rotation => [a, b, c])),
  );
  return isGroup(rotations) ? rotations : [IDENTITY];
}

/** A structure on the edge of the tolerance can pass some operations, and fail their products. */
function isGroup(rotations: Rotation[]): boolean {
  const key = (rows: readonly Vector3[]): string => rows.join();
  const known = new Set(rotations.map(key));
  return rotations.every((a) => rotations.every((b) => known.has(key(a.map((row) => toCartesian(row, b))))));
}

export function noSymmetry({ atoms }: Pick<Crystal, 'atoms'>): Operation[] {
  return [{ rotation: IDENTITY, translation: ORIGIN, images: atoms.map((_, a) => a) }];
}

/** As in pw.x, a supercell keeps only the operations that need no translation. */
export function spaceGroup(crystal: Crystal, rotations: Rotation[], translations: boolean): Operation[] {
  const { atoms } = crystal;
  if (atoms.length === 0) return noSymmetry(crystal);
  const attempt = (rotation: Rotation, translation: Vector3): Operation | undefined => {
    const images: number[] = [];
    for (const { species, fractions } of atoms) {
      const image = moved(toCartesian(fractions, rotation), translation);
      const found = atoms.findIndex(
        (other) => other.species === species && AXES.every((n) => isWhole(other.fractions[n] - image[n])),
      );
      if (found < 0) return undefined;
      images.push(found);
    }
    return { rotation, translation, images };
  };
  const alike = atoms.filter(({ species }) => species === atoms[0].species);
  const shifts = (rotation: Rotation): Vector3[] =>
    alike.map(({ fractions }) => moved(fractions, toCartesian(atoms[0].fractions, rotation), -1));
  const shifting =
    translations &&
    !shifts(IDENTITY)
      .slice(1)
      .some((shift) => attempt(IDENTITY, shift));
  const operations = rotations.flatMap((rotation) => {
    for (const shift of [ORIGIN, ...(shifting ? shifts(rotation) : [])]) {
      const operation = attempt(rotation, shift);
      if (operation) return [operation];
    }
    return [];
  });
  return isGroup(operations.map(({ rotation }) => rotation)) ? operations : noSymmetry(crystal);
}

/** For each axis, what the size of a grid must be a multiple of, so that simple translations map it onto itself. */
export function gridFactors(operations: Operation[]): Vector3 {
  const denominator = (t: number): number =>
    [2, 3, 4, 6].find((n) => isWhole(t - 1 / n) || isWhole(t + 1 / n)) ?? (isWhole(t) ? 1 : 0);
  const simple = operations.map(({ translation }) => translation.map(denominator)).filter((row) => !row.includes(0));
  return vector((axis) => [1, 2, 3, 4, 6].find((n) => simple.every((row) => n % row[axis] === 0)) ?? 12);
}

/** `shifts` are 0 or 1, in half steps. */
export function uniformMesh(counts: Vector3, shifts: Vector3): WeightedPoint[] {
  const total = counts[0] * counts[1] * counts[2];
  return Array.from({ length: total }, (_, n) => {
    const steps = [Math.floor(n / (counts[1] * counts[2])), Math.floor(n / counts[2]) % counts[1], n % counts[2]];
    const k = vector((axis) => (steps[axis] + shifts[axis] / 2) / counts[axis]);
    return { k: folded(k), weight: 1 / total };
  });
}

/** Joins the points that `rotations` or time reversal relate. The first of each star stands for it. */
export function irreduciblePoints(points: WeightedPoint[], rotations: Rotation[], signs = [1, -1]): WeightedPoint[] {
  // The scale holds the denominators of the usual meshes, which keeps their points away from a boundary of rounding.
  const scale = 720720;
  const key = (k: Vector3): string => k.map((x) => ((Math.round(x * scale + 0.123) % scale) + scale) % scale).join();
  const stars = new Map<string, WeightedPoint>();
  const distinct: WeightedPoint[] = [];
  for (const { k, weight } of points) {
    let star = stars.get(key(k));
    if (!star) {
      star = { k, weight: 0 };
      distinct.push(star);
      for (const rotation of rotations)
        for (const sign of signs) stars.set(key(scaled(rotateWave(rotation, k), sign)), star);
    }
    star.weight += weight;
  }
  return distinct;
}

/** Each point spread over its images, all folded to the cell about Γ. */
export function starsOf(points: WeightedPoint[], rotations: Rotation[]): WeightedPoint[] {
  const images = points.flatMap(({ k, weight }) =>
    rotations.map((rotation) => {
      const image = rotateWave(rotation, k);
      return { k: folded(image), weight: weight / rotations.length };
    }),
  );
  return irreduciblePoints(images, [noSymmetry({ atoms: [] })[0].rotation], [1]);
}

/** As in pw.x, each point stands for its star under the rotations of the lattice; those of the crystal then reduce it. */
export function symmetricPoints(
  points: WeightedPoint[],
  lattice: Rotation[],
  operations: Operation[],
): WeightedPoint[] {
  const stars = irreduciblePoints(points, lattice).flatMap(({ k, weight }) => [
    { k, weight: 0 },
    ...lattice.map((rotation) => ({ k: rotateWave(rotation, k), weight: weight / lattice.length })),
  ]);
  return irreduciblePoints(
    stars,
    operations.map(({ rotation }) => rotation),
  );
}

export function symmetricForces(forces: Vector3[], cell: LatticeVectors, operations: Operation[]): Vector3[] {
  const result = forces.map(() => ORIGIN);
  for (const { rotation, images } of operations) {
    for (const [a, image] of images.entries()) {
      const rotated = toCartesian(toCartesian(toFractions(forces[a], cell), rotation), cell);
      result[image] = moved(result[image], rotated, 1 / operations.length);
    }
  }
  return result;
}
