// The sites that a shape holds.

import { GreenwaveError } from '../../errors.js';
import { large } from '../../linalg/large.js';
import { requireFields, requireInteger } from '../../options.js';
import { itemsOf, requireList, type Scope, soleField } from '../scalar.js';
import { AXES, type Vector3, vector } from '../structure.js';
import { type ModelDescription, POSITION_NAMES, type Region } from './description.js';
import type { Basis, Lattice } from './lattice.js';
import { DEVICE, type SiteSet } from './site-set.js';

type Interval = [number, number];
/** Takes x, y and z, and then the three indices of the cell. */
type Test = (site: Float64Array) => boolean;

interface Outline {
  holds: Test;
  /** The cells along each lattice vector that may have a site inside. */
  cells: Interval[];
}

const OUTLINES = ['cells', 'box', 'circle', 'polygon'] as const;
const EVERYWHERE: Interval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
/** Relative to the size of an outline. A site on the edge must not depend on rounding. */
const EDGE = 1e-10;
const MAX_CANDIDATES = 400_000_000;

function cellsOfBox(box: Interval[], lattice: Lattice | undefined): Interval[] {
  return (lattice?.duals ?? []).map((dual) => {
    const ends = (lattice as Lattice).basis.positions.flatMap((position) =>
      [Math.min, Math.max].map((pick) =>
        AXES.reduce<number>((sum, axis) => {
          if (Math.abs(dual[axis]) < 1e-14 * Math.hypot(...dual)) return sum;
          return sum + pick(...(box[axis] ?? EVERYWHERE).map((end) => (end - position[axis]) * dual[axis]));
        }, 0),
      ),
    );
    return [Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))];
  });
}

function inPolygon(corners: Vector3[], margin: number): Test {
  return ([x, y]) => {
    let inside = false;
    for (let i = 0, j = corners.length - 1; i < corners.length; j = i++) {
      const [ax, ay] = corners[j];
      const [dx, dy] = [corners[i][0] - ax, corners[i][1] - ay];
      const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
      if ((x - ax - along * dx) ** 2 + (y - ay - along * dy) ** 2 <= margin * margin) return true;
      if (ay > y !== corners[i][1] > y && x < ax + ((y - ay) * dx) / dy) inside = !inside;
    }
    return inside;
  };
}

function outlineOf(region: Region, lattice: Lattice | undefined, scope: Scope, outer: string): Outline {
  const kind = soleField(region, OUTLINES, outer);
  const place = `${outer}.${kind}`;
  if (region.cells !== undefined) {
    if (!lattice) throw new GreenwaveError('BAD_ARGUMENT', 'atoms have no cells', { place, remedy: 'Give a box' });
    const { length } = lattice.vectors;
    const counts = requireList(region.cells, place, length, length).map((count, i) =>
      requireInteger(scope.number(count, `${place}[${i}]`), `${place}[${i}]`, 1),
    );
    const [a, b = 1, c = 1] = counts;
    return {
      holds: (site) => site[3] >= 0 && site[3] < a && site[4] >= 0 && site[4] < b && site[5] >= 0 && site[5] < c,
      cells: counts.map((count) => [0, count - 1]),
    };
  }
  if (region.box !== undefined) {
    const box = requireList(region.box, place, 1, 3).map((ends, i): Interval => {
      const [low, high] = scope.vector(requireList(ends, `${place}[${i}]`, 2, 2), `${place}[${i}]`);
      const margin = EDGE * (Math.abs(low) + Math.abs(high));
      if (low <= high) return [low - margin, high + margin];
      throw new GreenwaveError('BAD_ARGUMENT', `${low} lies above ${high}`, {
        place: `${place}[${i}]`,
        remedy: 'Give [least, largest] for each axis',
      });
    });
    const [[x0, x1], [y0, y1] = EVERYWHERE, [z0, z1] = EVERYWHERE] = box;
    return {
      holds: (site) =>
        site[0] >= x0 && site[0] <= x1 && site[1] >= y0 && site[1] <= y1 && site[2] >= z0 && site[2] <= z1,
      cells: cellsOfBox(box, lattice),
    };
  }
  if (region.circle !== undefined) {
    requireFields(region.circle, ['center', 'radius'], place);
    const center = scope.vector(region.circle.center ?? [0], `${place}.center`);
    const radius = scope.positive(region.circle.radius, `${place}.radius`) * (1 + EDGE);
    return {
      holds: (site) =>
        (site[0] - center[0]) ** 2 + (site[1] - center[1]) ** 2 + (site[2] - center[2]) ** 2 <= radius ** 2,
      cells: cellsOfBox(
        center.map((middle) => [middle - radius, middle + radius]),
        lattice,
      ),
    };
  }
  if (region.polygon === undefined) return { holds: () => true, cells: cellsOfBox([], lattice) };
  const corners = requireList(region.polygon, place, 3).map((corner, i) =>
    scope.vector(requireList(corner, `${place}[${i}]`, 2, 2), `${place}[${i}]`),
  );
  const box = [0, 1].map((axis) => [Math.min, Math.max].map((pick) => pick(...corners.map((corner) => corner[axis]))));
  return { holds: inPolygon(corners, EDGE * Math.hypot(...box.flat())), cells: cellsOfBox(box as Interval[], lattice) };
}

function regionOf(region: Region, lattice: Lattice | undefined, scope: Scope, place: string): Outline {
  requireFields(region, [...OUTLINES, 'where'], place);
  const { holds, cells } = outlineOf(region, lattice, scope, place);
  if (region.where === undefined) return { holds, cells };
  const where = scope.field(region.where, POSITION_NAMES, `${place}.where`);
  return { holds: (site) => holds(site) && where(site) !== 0, cells };
}

function union(outlines: Outline[]): Test {
  return outlines.reduce<Test>(
    (any, { holds }, i) => (i === 0 ? holds : (site) => any(site) || holds(site)),
    () => false,
  );
}

/** By cell, with the first lattice vector outermost, and then by basis site. Atoms keep their order. */
export function sitesOf(
  { shape = {}, holes }: ModelDescription,
  basis: Basis,
  lattice: Lattice | undefined,
  scope: Scope,
): SiteSet {
  const [parts, gaps] = [itemsOf<Region>(shape, 'shape'), itemsOf<Region>(holes, 'holes')].map((list) =>
    list.map(([region, place]) => ({ ...regionOf(region, lattice, scope, place), place })),
  );
  const inside = union(parts);
  const idle = new Set(gaps);
  const excluded: Test = (site) => {
    let hit = false;
    for (const gap of gaps) {
      if (!gap.holds(site)) continue;
      idle.delete(gap);
      hit = true;
    }
    return hit;
  };
  const first = vector((i) => Math.min(...parts.map(({ cells }) => cells[i]?.[0] ?? 0)));
  const last = vector((i) => Math.max(...parts.map(({ cells }) => cells[i]?.[1] ?? 0)));
  const candidates = AXES.reduce<number>((product, i) => product * (last[i] - first[i] + 1), basis.kinds.length);
  if (parts.length === 0 || !(candidates <= MAX_CANDIDATES)) {
    const reason = Number.isFinite(candidates)
      ? `the shape spans ${candidates} sites, which is too many`
      : 'the shape has no bounds';
    throw new GreenwaveError('BAD_ARGUMENT', reason, {
      place: 'shape',
      remedy: 'Give cells, a circle, a polygon, or a box with every axis of the lattice, in its unit of length',
    });
  }
  const steps = Float64Array.from(AXES.flatMap((i) => lattice?.vectors[i] ?? [0, 0, 0]));
  const offsets = Float64Array.from(basis.positions.flat());
  const positions = large(new Float64Array(3 * candidates));
  const kinds = large(new Int32Array(candidates));
  const members = Int32Array.from(basis.kinds);
  const site = new Float64Array(6);
  let count = 0;
  // One call for each layer of cells lets the compiler take it up early.
  function addCells(i: number): void {
    site[3] = i;
    for (let j = first[1]; j <= last[1]; j++) {
      site[4] = j;
      for (let k = first[2]; k <= last[2]; k++) {
        site[5] = k;
        for (let member = 0; member < members.length; member++) {
          for (let axis = 0; axis < 3; axis++) {
            site[axis] = i * steps[axis] + j * steps[3 + axis] + k * steps[6 + axis] + offsets[3 * member + axis];
            positions[3 * count + axis] = site[axis];
          }
          if (inside(site) && (gaps.length === 0 || !excluded(site))) kinds[count++] = members[member];
        }
      }
    }
  }
  for (let i = first[0]; i <= last[0]; i++) addCells(i);
  if (count === 0)
    throw new GreenwaveError('BAD_ARGUMENT', 'the shape holds no site', {
      place: 'shape',
      remedy: 'Check its size, its holes and its conditions',
    });
  // A vacancy that misses its atom would leave a clean device, and a plausible result.
  for (const { place } of idle)
    throw new GreenwaveError('BAD_ARGUMENT', 'this hole removes no site', {
      place,
      remedy: 'Check where it lies, or remove it',
    });
  const owners = large(new Int32Array(count)).fill(DEVICE);
  if (count === candidates) return { count, positions, kinds, owners };
  return { count, positions: positions.slice(0, 3 * count), kinds: kinds.slice(0, count), owners };
}
