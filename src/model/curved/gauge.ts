// The vector potential on a ribbon's grid. One true A is integrated along each link, and the differences of a scalar
// are subtracted. Everything is linear in B, so each number is kept as a vector of three that B multiplies.
import { range } from '../../linalg/matrix.js';
import { pointAt } from '../sites.js';
import { moved, scaled, type Vector3 } from '../structure.js';
import type { Grid } from './grid.js';
import type { Link } from './mesh.js';
import { sweptArea } from './surface.js';

export interface Gauge {
  /** ∫A·dl along each link. */
  links: Float64Array;
  /** The covariant components on each node. Only finite differences need them. */
  nodes?: { u: Float64Array; v: Float64Array };
}

/** The grid line in the middle of a slice. On a closed grid, that is opposite its widest gap. */
function midline({ closed, width, open }: Grid, n: number): number {
  const inside = range(width).filter((m) => open[n * width + m]);
  const gaps = inside.map((m, i) =>
    i > 0 ? m - inside[i - 1] : closed ? m + width - inside[inside.length - 1] : width,
  );
  const widest = gaps.indexOf(Math.max(...gaps));
  const length = (inside[(widest + inside.length - 1) % inside.length] - inside[widest] + width) % width;
  return (inside[widest] + (length >> 1)) % width;
}

/** A vanishes across each slice, but for the flux that a tube encloses, and along the midline. So each lead repeats. */
export function gaugeOf(grid: Grid, links: Link[], followsRibbon: boolean, onNodes: boolean): Gauge {
  const { map, u, v, closed, width } = grid;
  const reference = u.map((_, n) => midline(grid, followsRibbon ? n : 0));
  const scalar = new Float64Array(3 * grid.open.length);
  const integral = ({ a, b, ...step }: Omit<Link, 'weight'>): Vector3 =>
    moved(moved(sweptArea(map, step.u, step.v, step.du, step.dv), pointAt(scalar, b)), pointAt(scalar, a), -1);
  const along = (n: number, m: number): Vector3 =>
    integral({ a: n * width + m, b: (n + 1) * width + m, u: u[n], v: v[m], du: u[n + 1] - u[n], dv: 0 });

  const across = u.map((at, n) => {
    const steps = range(v.length - 1).map((m) => sweptArea(map, at, v[m], 0, v[m + 1] - v[m]));
    const even = scaled(
      steps.reduce((sum, step) => moved(sum, step)),
      closed ? 1 / (v[width] - v[0]) : 0,
    );
    const first = n * width;
    for (let m = 1; m < width; m++)
      scalar.set(
        moved(moved(pointAt(scalar, first + m - 1), steps[m - 1], -1), even, v[m] - v[m - 1]),
        3 * (first + m),
      );
    const excess = n > 0 ? along(n - 1, reference[n - 1]) : [0, 0, 0];
    for (let i = 0; i < 3 * width; i++) scalar[3 * first + i] -= excess[i % 3];
    return even;
  });
  const result = new Float64Array(3 * links.length);
  if (!onNodes) {
    for (const [i, link] of links.entries()) result.set(integral(link), 3 * i);
    return { links: result };
  }

  const nodes = { u: new Float64Array(scalar.length), v: new Float64Array(scalar.length) };
  for (const n of u.keys()) {
    const sides = [n - 1, n].filter((side) => side >= 0 && side + 1 < u.length);
    const length = sides.reduce((sum, side) => sum + u[side + 1] - u[side], 0);
    const through = (m: number): Vector3 => sides.map((side) => along(side, m)).reduce((sum, part) => moved(sum, part));
    const middle = through(reference[n]);
    for (let m = 0; m < width; m++) {
      nodes.u.set(scaled(moved(through(m), middle, -1), 1 / length), 3 * (n * width + m));
      nodes.v.set(across[n], 3 * (n * width + m));
    }
  }
  for (const [i, { a, b, du, dv }] of links.entries()) {
    const [meanU, meanV] = [nodes.u, nodes.v].map((part) => moved(pointAt(part, a), pointAt(part, b)));
    result.set(moved(scaled(meanU, du / 2), meanV, dv / 2), 3 * i);
  }
  return { links: result, nodes };
}
