// The load of Gaussians, boxes and sheets of charge. Each is a product of three profiles, and so is its load on a cell.
import { range } from '../../linalg/matrix.js';
import { AXES } from '../../model/structure.js';
import { panelRule, sumOver } from '../../numerics/gauss-rules.js';
import { sideOf } from './box.js';
import type { FixedCharge } from './environment.js';
import type { ElementSpace } from './space.js';

/** In widths. */
const GAUSSIAN_REACH = 8;

/** The integrals of the shape functions of an interval with a profile of unit area; undefined where they vanish. */
function sharesOf(
  space: ElementSpace,
  source: FixedCharge,
  axis: number,
  low: number,
  high: number,
): number[] | undefined {
  const { element, tree } = space;
  const value = (i: number, x: number): number => element.value(i, (x - low) / (high - low));
  if ('box' in source) {
    const [from, length] = [source.box[2 * axis], sideOf(source.box, axis)];
    if (length > 0) {
      if (low < from || high > source.box[2 * axis + 1]) return undefined;
      return element.mass.map((row) => (row.reduce((a, b) => a + b) * (high - low)) / length);
    }
    // A sheet lies on a face, and belongs to one of its two cells.
    const mine = from === low || (from === high && high === tree.frame.planes[axis].at(-1));
    return mine ? element.nodes.map((_, i) => value(i, from)) : undefined;
  }
  const [center, { width }] = [source.center[axis], source];
  const [from, to] = [Math.max(low, center - GAUSSIAN_REACH * width), Math.min(high, center + GAUSSIAN_REACH * width)];
  if (from >= to) return undefined;
  const panels = Math.ceil((to - from) / width);
  const rule = panelRule(
    range(panels + 1).map((n) => from + (n * (to - from)) / panels),
    10,
  );
  const profile = (x: number): number =>
    Math.exp(-(((x - center) / width) ** 2) / 2) / (width * Math.sqrt(2 * Math.PI));
  return element.nodes.map((_, i) => sumOver(rule, (x) => profile(x) * value(i, x)));
}

export function loadOfCharges(space: ElementSpace, charges: readonly FixedCharge[]): Float64Array {
  const load = space.zeros();
  for (const source of charges) {
    const known = AXES.map(() => new Map<number, Map<number, number[] | undefined>>());
    const along = (axis: number, low: number, high: number): number[] | undefined => {
      const byEnd = known[axis].get(low) ?? new Map<number, number[] | undefined>();
      if (!byEnd.has(high)) known[axis].set(low, byEnd.set(high, sharesOf(space, source, axis, low, high)));
      return byEnd.get(high);
    };
    for (const [c, { box }] of space.cells.entries()) {
      const xs = along(0, box[0], box[1]);
      const ys = xs && along(1, box[2], box[3]);
      const zs = ys && along(2, box[4], box[5]);
      if (!xs || !ys || !zs) continue;
      let at = c * space.nodes;
      for (const z of zs) for (const y of ys) for (const x of xs) load[at++] += 4 * Math.PI * source.charge * x * y * z;
    }
  }
  return load;
}
