// The grid of a ribbon, with two slices of each lead.
import { range } from '../../linalg/matrix.js';
import { refuse, requireFields } from '../../options.js';
import { axisPoints } from '../../scan/points.js';
import { requireList, type Scope } from '../scalar.js';
import { dot, moved, norm, scaled, type Vector3 } from '../structure.js';
import { type GridLines, RIBBON_NAMES, type RibbonDescription } from './description.js';
import { FINE, type Surface, type SurfaceMap } from './surface.js';

/** Slices of each lead: its first cell, and the one that this couples to. */
export const LEAD_SLICES = 2;

/** Node (n, m) has the number n × width + m. */
export interface Grid {
  map: SurfaceMap;
  u: number[];
  /** In a closed grid the last line is the first again. */
  v: number[];
  closed: boolean;
  width: number;
  /** 1 where the wave may be non-zero. */
  open: Uint8Array;
}

/** Radians between a lead and the surface's own direction, at any point of the joint. */
const MAX_CREASE = 0.05;
const MAX_NODES = 20_000_000;

function linesOf(input: GridLines, least: number, scope: Scope, place: string): number[] {
  let lines: number[];
  if (Array.isArray(input)) lines = input.map((line, i) => scope.number(line, `${place}[${i}]`));
  else {
    requireFields(input, ['from', 'to', 'count'], place);
    const [from, to, count] = ['from', 'to', 'count'].map((name) =>
      scope.number((input as Record<string, number>)[name], `${place}.${name}`),
    );
    if (count > MAX_NODES) refuse(`${place}.count`, `${count} lines are too many`, 'Use a coarser grid');
    const points = axisPoints({ from, to, count }, place);
    lines = range(points.length).map((i) => points.at(i) as number);
  }
  requireList(lines, place, least);
  if (lines.some((line, i) => i > 0 && line <= lines[i - 1]))
    refuse(place, 'the lines do not ascend', 'List them from the least to the largest');
  return lines;
}

/** The mean of ∂r/∂u over the joint, which is the lead's. `inward` is the step to the next slice. */
function leadTangent(map: SurfaceMap, u: number, inward: number, across: number[], lead: number): Vector3 {
  const place = `lead ${lead}`;
  if (across.length === 0)
    refuse(place, 'its slice has no point inside the outline', 'Check "where" and the range of u and v');
  const step = FINE * inward;
  const tangents = across.map((v) => {
    const [near, far] = [1, 2].map((steps) => moved(map(u + steps * step, v), map(u, v), -1));
    return scaled(moved(scaled(near, 4), far, -1), 1 / (2 * step));
  });
  const mean = scaled(
    tangents.reduce((sum, tangent) => moved(sum, tangent)),
    1 / tangents.length,
  );
  if (tangents.every((tangent) => dot(tangent, mean) > Math.cos(MAX_CREASE) * norm(tangent) * norm(mean))) return mean;
  return refuse(
    place,
    'the lines of constant v are not parallel where it starts, so a straight lead would meet them in a crease',
    'Let the map run straight at both ends',
  );
}

export function gridOf(description: RibbonDescription, { map, outline }: Surface, scope: Scope): Grid {
  const { closed = false } = description;
  if (typeof closed !== 'boolean') refuse('closed', 'expected true or false', 'A tube is closed');
  const own = linesOf(description.u, 2, scope, 'u');
  const v = linesOf(description.v, closed ? 4 : 3, scope, 'v');
  const width = v.length - Number(closed);
  if (own.length * width > MAX_NODES) refuse('u', `${own.length * width} points are too many`, 'Use a coarser grid');
  const gapAt = (u: number): number =>
    norm(moved(map(u, v[0]), map(u, v[width]), -1)) / norm(moved(map(u, v[0]), map(u, v[1]), -1));
  if (closed && own.some((u) => !(gapAt(u) < 0.01)))
    refuse('closed', 'the first and the last line of v do not meet', 'Let v span one whole turn');

  const where = scope.field(description.where ?? true, RIBBON_NAMES, 'where');
  const slices = own.map((u) =>
    range(width).map(
      (m) =>
        (closed || (m > 0 && m < width - 1)) && (outline?.(u, v[m]) ?? true) && where([u, v[m], ...map(u, v[m])]) !== 0,
    ),
  );
  const last = own.length - 1;
  const empty = slices.findIndex((slice) => !slice.includes(true));
  if (empty >= 0)
    refuse(
      'v',
      `the slice at u = ${own[empty]} has no point inside the outline`,
      'Check "where" and the range of v; a helix needs a whole closed turn',
    );
  const steps = [own[1] - own[0], own[last - 1] - own[last]];
  const tangents = [0, last].map((n, lead) =>
    leadTangent(
      map,
      own[n],
      steps[lead],
      v.filter((_, m) => slices[n][m]),
      lead,
    ),
  );
  const beyond = (end: number, step: number): number[] => range(LEAD_SLICES, 1).map((n) => end - n * step);
  const repeated = (slice: boolean[]): boolean[][] => range(LEAD_SLICES).map(() => slice);
  return {
    map(u, across) {
      const inside = Math.max(own[0], Math.min(own[last], u));
      return inside === u ? map(u, across) : moved(map(inside, across), tangents[u < inside ? 0 : 1], u - inside);
    },
    u: [...beyond(own[0], steps[0]).reverse(), ...own, ...beyond(own[last], steps[1])],
    v,
    closed,
    width,
    open: Uint8Array.from([...repeated(slices[0]), ...slices, ...repeated(slices[last])].flat(), Number),
  };
}
