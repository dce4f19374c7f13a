// The largest subgroup of D2h that a molecule has, and the frame in which its operations flip the signs of x, y and z.
import { cross, dot, norm, scaled, UNIT_VECTORS, type Vector3 } from '../model/structure.js';
import { distance, type Frame, frameAlong, intoFrame, minus, plus, unit } from './vectors.js';

/** Bits 1, 2 and 4 stand for x, y and z: the signs that an operation flips, or the coordinates in which a function is odd. */
export type Flips = number;

export interface PointGroup {
  name: string;
  operations: Flips[];
  /** Each irreducible representation, with a function that belongs to it. */
  irreps: Record<string, Flips>;
}

const GROUPS: PointGroup[] = [
  {
    name: 'D2h',
    operations: [0, 1, 2, 3, 4, 5, 6, 7],
    irreps: { Ag: 0, B1g: 3, B2g: 5, B3g: 6, Au: 7, B1u: 4, B2u: 2, B3u: 1 },
  },
  { name: 'C2v', operations: [0, 1, 2, 3], irreps: { A1: 0, A2: 3, B1: 1, B2: 2 } },
  { name: 'C2h', operations: [0, 3, 4, 7], irreps: { Ag: 0, Bg: 5, Au: 4, Bu: 1 } },
  { name: 'D2', operations: [0, 3, 5, 6], irreps: { A: 0, B1: 4, B2: 2, B3: 1 } },
  { name: 'Cs', operations: [0, 4], irreps: { "A'": 0, "A''": 4 } },
  { name: 'C2', operations: [0, 3], irreps: { A: 0, B: 1 } },
  { name: 'Ci', operations: [0, 7], irreps: { Ag: 0, Au: 7 } },
  { name: 'C1', operations: [0], irreps: { A: 0 } },
];

/** Relative to the shortest bond. */
const SYMMETRY_TOLERANCE = 1e-5;

export interface Shape {
  kind: 'atom' | 'linear' | 'general';
  group: PointGroup;
  /** In the group's frame, and made exactly symmetric. A linear molecule runs up z from its first atom to its second. */
  positions: Vector3[];
  /** For each operation, the atom to which it takes each atom. */
  images: number[][];
}

export function character(odd: Flips, operation: Flips): number {
  const both = odd & operation;
  return (both ^ (both >> 1) ^ (both >> 2)) & 1 ? -1 : 1;
}

/** Equal for functions of one representation. That of a product is the exclusive or. */
export const signature = ({ operations }: PointGroup, odd: Flips): number =>
  operations.reduce((bits, operation, i) => (character(odd, operation) < 0 ? bits | (1 << i) : bits), 0);

const flip = ([x, y, z]: Vector3, operation: Flips): Vector3 => [
  operation & 1 ? -x : x,
  operation & 2 ? -y : y,
  operation & 4 ? -z : z,
];

/** The given axes come first. An axis or a mirror's normal lies along an atom, a sum, a difference or a cross product. */
function* candidateFrames(positions: Vector3[], slack: number): Generator<Frame> {
  const combined = positions.flatMap((a, i) =>
    positions.slice(0, i).flatMap((b) => [plus(a, b), minus(a, b), cross(a, b)]),
  );
  const directions: Vector3[] = [];
  for (const direction of [UNIT_VECTORS[2], UNIT_VECTORS[0], UNIT_VECTORS[1], ...positions, ...combined]
    .filter((v) => norm(v) > 100 * slack)
    .map(unit))
    if (directions.every((other) => norm(cross(other, direction)) > 1e-7)) directions.push(direction);
  for (const z of directions) {
    for (const x of directions) if (Math.abs(dot(x, z)) < 1e-4) yield frameAlong(z, x);
    yield frameAlong(z);
  }
}

export function shapeOf(given: Vector3[], charges: number[]): Shape {
  const total = charges.reduce((sum, charge) => sum + charge);
  const middle = given.map((position, i) => scaled(position, charges[i] / total)).reduce(plus);
  const centred = given.map((position) => minus(position, middle));
  if (given.length === 1)
    return { kind: 'atom', group: GROUPS[0], positions: [[0, 0, 0]], images: GROUPS[0].operations.map(() => [0]) };
  const slack = SYMMETRY_TOLERANCE * Math.min(...given.flatMap((a, i) => given.slice(0, i).map((b) => distance(a, b))));
  const axis = frameAlong(minus(given[1], given[0]));
  const linear = centred.every((position) => norm(cross(position, axis[2])) < slack);
  let best: Shape | undefined;
  for (const frame of linear ? [axis] : candidateFrames(centred, slack)) {
    const turned = centred.map((position) => intoFrame(frame, position));
    const found = GROUPS[0].operations.map((operation) =>
      turned.map((position, i) =>
        turned.findIndex(
          (other, j) => charges[i] === charges[j] && distance(flip(position, operation), other) < 2 * slack,
        ),
      ),
    );
    const group = GROUPS.find(({ operations }) =>
      operations.every((operation) => !found[operation].includes(-1)),
    ) as PointGroup;
    if (best && best.group.operations.length >= group.operations.length) continue;
    const images = group.operations.map((operation) => found[operation]);
    const positions = turned.map((_, i) =>
      scaled(
        group.operations.map((operation, at) => flip(turned[images[at][i]], operation)).reduce(plus),
        1 / images.length,
      ),
    );
    best = { kind: linear && group.operations.includes(1) ? 'linear' : 'general', group, positions, images };
  }
  return best as Shape;
}
