// Atoms and their periodic images near a region or near one another, in time linear in their number.
import { AXES, dot, dualOf, moved, norm, ORIGIN, toCartesian, type Vector3 } from '../../model/structure.js';
import type { Sites } from './problem.js';

export interface Image {
  atom: number;
  /** In lattice vectors. */
  cell: Vector3;
  position: Vector3;
}

/** At least all images within `reach` of one of the points. */
export function imagesNear({ atoms, cell }: Sites, points: Float64Array, reach: number): Image[] {
  if (!cell) return atoms.map(({ position }, atom) => ({ atom, cell: ORIGIN, position }));
  const dual = dualOf(cell);
  const bounds = dual.map(([x, y, z]) => {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < points.length; at += 3) {
      const fraction = x * points[at] + y * points[at + 1] + z * points[at + 2];
      low = Math.min(low, fraction);
      high = Math.max(high, fraction);
    }
    return [low - reach * norm([x, y, z]), high + reach * norm([x, y, z])];
  });
  const images: Image[] = [];
  for (const [atom, { position }] of atoms.entries()) {
    const [from, to] = [0, 1].map((end) => AXES.map((axis) => bounds[axis][end] - dot(position, dual[axis])));
    for (let i = Math.ceil(from[0]) + 0; i <= to[0]; i++)
      for (let j = Math.ceil(from[1]) + 0; j <= to[1]; j++)
        for (let k = Math.ceil(from[2]) + 0; k <= to[2]; k++)
          images.push({ atom, cell: [i, j, k], position: moved(position, toCartesian([i, j, k], cell)) });
  }
  return images;
}

/** For each atom, the images whose spheres meet its own. Radii go by species; 0 is no sphere. */
export function neighboursOf(sites: Sites, ownRadii: number[], otherRadii: number[]): Image[][] {
  const { atoms } = sites;
  const reach = Math.max(...ownRadii) + Math.max(...otherRadii);
  const keyOf = (position: Vector3, i = 0, j = 0, k = 0): string =>
    `${Math.floor(position[0] / reach) + i} ${Math.floor(position[1] / reach) + j} ${Math.floor(position[2] / reach) + k}`;
  const bins = new Map<string, Image[]>();
  for (const image of imagesNear(sites, Float64Array.from(atoms.flatMap(({ position }) => position)), reach)) {
    const key = keyOf(image.position);
    if (!bins.get(key)?.push(image)) bins.set(key, [image]);
  }
  return atoms.map(({ species, position }) => {
    const near: Image[] = [];
    for (let n = 0; n < 27 && ownRadii[species] > 0; n++)
      for (const image of bins.get(keyOf(position, (n % 3) - 1, (Math.floor(n / 3) % 3) - 1, Math.floor(n / 9) - 1)) ??
        [])
        if (norm(moved(image.position, position, -1)) < ownRadii[species] + otherRadii[atoms[image.atom].species])
          near.push(image);
    return near;
  });
}
