// The first mesh of an environment. A coarse cell would miss a small feature altogether, so it goes by distance alone.
import { AXES, type Vector3, vector, vectorAt } from '../../model/structure.js';
import { type Box, distanceTo, sideOf, touch } from './box.js';
import type { Environment } from './environment.js';
import { type Frame, Octree } from './octree.js';

/** Of more probes, an even selection will do. */
const MOST_PROBES = 500;

export function frameOf({ box, planes, conductors, charges }: Environment, origin?: Vector3, spacing?: number): Frame {
  const gaussians = charges.filter((charge) => 'center' in charge);
  const held = conductors.flatMap(({ walls }) => walls.map((side) => side >> 1));
  const sheet = (axis: number): boolean => charges.some((part) => 'box' in part && sideOf(part.box, axis) === 0);
  const flat = AXES.map(
    (axis) => gaussians.length === 0 && planes[axis].length === 2 && !held.includes(axis) && !sheet(axis),
  );
  return {
    planes,
    flat,
    origin: origin ?? gaussians[0]?.center ?? vector((axis) => box[2 * axis] + sideOf(box, axis) / 2),
    spacing: spacing ?? gaussians[0]?.width ?? Math.max(...AXES.map((axis) => sideOf(box, axis))),
  };
}

/** The edges of a body that do not lie in a wall. The field is singular there. */
function edgesOf(body: Box, walls: Box): Box[] {
  const faces = [0, 1, 2, 3, 4, 5].filter((side) => body[side] !== walls[side]);
  return faces.flatMap((a) =>
    faces.filter((b) => b >> 1 > a >> 1).map((b) => body.with(a ^ 1, body[a]).with(b ^ 1, body[b])),
  );
}

export function startingTree(environment: Environment, frame: Frame, probes: Float64Array): Octree {
  const { box, planes, conductors, dielectrics, charges } = environment;
  const tree = new Octree(frame);
  const extent = (body: Box): number => tree.sizeOf({ box: body, level: 0 });
  const bodies = [
    ...conductors.flatMap(({ boxes }) => boxes),
    ...[...dielectrics, ...charges].flatMap((part) => ('box' in part ? [part.box] : [])),
  ].map((body) => ({ body, size: extent(body) }));
  const edges = bodies.flatMap(({ body }) => edgesOf(body, box));
  const finest = Math.min(...planes.flatMap((list) => list.slice(1).map((plane, i) => plane - list[i])));
  const spots = charges.flatMap((part) => ('center' in part ? [{ center: part.center, size: 4 * part.width }] : []));
  for (let p = 0; p < probes.length; p += 3 * Math.ceil(probes.length / (3 * MOST_PROBES))) {
    const center = vectorAt(probes, p);
    const nearest = edges.reduce((least, edge) => Math.min(least, distanceTo(edge, center)), extent(box));
    spots.push({ center, size: 2 * Math.max(finest, nearest) });
  }
  const half = extent(box) / 2;
  tree.refineWhile((cell) => {
    const size = tree.sizeOf(cell) / 1.01;
    return (
      size > half ||
      bodies.some((part) => size > part.size && part.size > 0 && touch(part.body, cell.box)) ||
      spots.some((spot) => size > spot.size && size > 2 * distanceTo(cell.box, spot.center))
    );
  });
  return tree;
}
