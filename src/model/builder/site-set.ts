// Sets of sites, and the search for those near a point.
import { large } from '../../linalg/large.js';
import type { Vector3 } from '../structure.js';

/** The owner of a site that the user's shape holds. Other sites have the number of their lead. */
export const DEVICE = -1;

export interface SiteSet {
  count: number;
  positions: Float64Array;
  kinds: Int32Array;
  owners: Int32Array;
}

export interface Site {
  position: Vector3;
  kind: number;
  owner: number;
}

/** `sites`, after those of `before`. */
export function siteSet(sites: readonly Site[], before?: SiteSet): SiteSet {
  if (before && sites.length === 0) return before;
  const first = before?.count ?? 0;
  const count = first + sites.length;
  const set = {
    count,
    positions: new Float64Array(3 * count),
    kinds: new Int32Array(count),
    owners: new Int32Array(count),
  };
  if (before) for (const list of ['positions', 'kinds', 'owners'] as const) set[list].set(before[list]);
  for (const [i, { position, kind, owner }] of sites.entries()) {
    set.positions.set(position, 3 * (first + i));
    set.kinds[first + i] = kind;
    set.owners[first + i] = owner;
  }
  return set;
}

/** The least and largest of `along` · position. */
export function spanOf({ positions }: SiteSet, [a, b, c]: Vector3): [number, number] {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let at = 0; at < positions.length; at += 3) {
    const height = a * positions[at] + b * positions[at + 1] + c * positions[at + 2];
    if (height < low) low = height;
    if (height > high) high = height;
  }
  return [low, high];
}

export function describePoint(point: ArrayLike<number>): string {
  return `(${Array.from(point, (value) => Number(value.toPrecision(7))).join(', ')})`;
}

function spansOf(positions: Float64Array): [number, number][] {
  const [low, high] = [positions.slice(0, 3), positions.slice(0, 3)];
  for (let at = 0; at < positions.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[at + axis];
      if (value < low[axis]) low[axis] = value;
      else if (value > high[axis]) high[axis] = value;
    }
  }
  return Array.from(low, (least, axis) => [least, high[axis]]);
}

function boxesOf(positions: Float64Array, corner: Float64Array, shape: Int32Array, scale: number): Int32Array {
  const boxes = large(new Int32Array(positions.length / 3));
  for (let i = 0; i < boxes.length; i++) {
    const x = ((positions[3 * i] - corner[0]) * scale) | 0;
    const y = ((positions[3 * i + 1] - corner[1]) * scale) | 0;
    boxes[i] = (x * shape[1] + y) * shape[2] + (((positions[3 * i + 2] - corner[2]) * scale) | 0);
  }
  return boxes;
}

/** A stable counting sort. Afterwards the items of a key lie from start[key] up to start[key + 1]. */
function sortedByKey(keys: Int32Array, start: Int32Array): Int32Array {
  const order = large(new Int32Array(keys.length));
  for (let i = 0; i < keys.length; i++) start[keys[i] + 2]++;
  for (let key = 2; key < start.length; key++) start[key] += start[key - 1];
  for (let i = 0; i < keys.length; i++) order[start[keys[i] + 1]++] = i;
  return order;
}

/** Sorts sites into boxes as wide as `reach`, so that a search looks into few. */
export class SiteGrid {
  readonly sites: SiteSet;
  /** The least and largest of each coordinate. */
  readonly spans: [number, number][];
  /** Holds the answer of `near`. */
  found = new Int32Array(64);
  readonly #ball = new Float64Array(4);
  readonly #reach: number;
  readonly #corner: Float64Array;
  readonly #shape: Int32Array;
  readonly #scale: number;
  readonly #boxStart: Int32Array;
  readonly #members: Int32Array;

  constructor(sites: SiteSet, reach: number) {
    const { count, positions } = sites;
    const spans = spansOf(positions);
    // The margin keeps lattice sites off the walls of the boxes.
    const corner = Float64Array.from(spans, ([low]) => low - 0.37 * reach);
    const shapeFor = (width: number): number[] =>
      spans.map(([, high], i) => Math.floor((high - corner[i]) * (1 / width)) + 1);
    let width = reach;
    while (shapeFor(width).reduce((a, b) => a * b) > 8 * count + 64) width *= 1.3;
    const shape = Int32Array.from(shapeFor(width));
    const start = large(new Int32Array(shape[0] * shape[1] * shape[2] + 2));
    this.#members = sortedByKey(boxesOf(positions, corner, shape, 1 / width), start);
    this.sites = sites;
    this.spans = spans;
    this.#reach = reach;
    this.#corner = corner;
    this.#shape = shape;
    this.#scale = 1 / width;
    this.#boxStart = start;
  }

  /** Puts the sites within `radius` of a point into `found`, ascending, and counts them. */
  near(x: number, y: number, z: number, radius: number = this.#reach): number {
    // Fractions that are passed to a long function are each allocated.
    const ball = this.#ball;
    ball[0] = x;
    ball[1] = y;
    ball[2] = z;
    ball[3] = radius;
    return this.#search();
  }

  #search(): number {
    const x = this.#ball[0];
    const y = this.#ball[1];
    const z = this.#ball[2];
    const radius = this.#ball[3];
    const { positions } = this.sites;
    const corner = this.#corner;
    const shape = this.#shape;
    const scale = this.#scale;
    const start = this.#boxStart;
    const members = this.#members;
    const lastX = Math.min(shape[0] - 1, Math.floor((x + radius - corner[0]) * scale)) | 0;
    const firstY = Math.max(0, (y - radius - corner[1]) * scale) | 0;
    const lastY = Math.min(shape[1] - 1, Math.floor((y + radius - corner[1]) * scale)) | 0;
    const firstZ = Math.max(0, (z - radius - corner[2]) * scale) | 0;
    const lastZ = Math.min(shape[2] - 1, Math.floor((z + radius - corner[2]) * scale)) | 0;
    let count = 0;
    if (firstZ > lastZ || firstY > lastY) return 0;
    // Where the search spans all of z, as in a plane, the boxes along y follow each other.
    const joined = firstZ === 0 && lastZ === shape[2] - 1 ? lastY - firstY : 0;
    for (let i = Math.max(0, (x - radius - corner[0]) * scale) | 0; i <= lastX; i++) {
      for (let j = firstY; j <= lastY; j += joined + 1) {
        const row = (i * shape[1] + j) * shape[2];
        for (let at = start[row + firstZ], end = start[row + joined * shape[2] + lastZ + 1]; at < end; at++) {
          const site = members[at];
          const dx = positions[3 * site] - x;
          const dy = positions[3 * site + 1] - y;
          const dz = positions[3 * site + 2] - z;
          if (dx * dx + dy * dy + dz * dz > radius * radius) continue;
          if (count === this.found.length) this.found = doubled(this.found);
          const { found } = this;
          let place = count++;
          for (; place > 0 && found[place - 1] > site; place--) found[place] = found[place - 1];
          found[place] = site;
        }
      }
    }
    return count;
  }

  /** The site at a point, or -1. */
  at(point: Vector3, tolerance: number): number {
    return this.near(...point, tolerance) > 0 ? this.found[0] : -1;
  }
}

export function doubled(list: Int32Array): Int32Array<ArrayBuffer> {
  const longer = new Int32Array(2 * list.length);
  longer.set(list);
  return longer;
}

/** The sites whose height along `slope` exceeds `floor`. */
export function sitesAbove({ positions, count }: SiteSet, [a, b, c]: Vector3, floor: number): number[] {
  const sites: number[] = [];
  for (let i = 0; i < count; i++)
    if (a * positions[3 * i] + b * positions[3 * i + 1] + c * positions[3 * i + 2] > floor) sites.push(i);
  return sites;
}
