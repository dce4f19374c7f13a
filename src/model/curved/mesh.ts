// The Laplacian times √g as a sum over links, w |ψ_b - ψ_a|², which is Hermitian on any grid.
import { GreenwaveError } from '../../errors.js';
import type { Grid } from './grid.js';
import { anisotropyAt, type Metric, metricAt } from './surface.js';

/** From node `a`, at (u, v), by (du, dv) to node `b`. One of the two may be a wall. */
export interface Link {
  a: number;
  b: number;
  u: number;
  v: number;
  du: number;
  dv: number;
  weight: number;
}

/** The values of the nodes are zero on walls and on the outer slices. */
export interface Mesh {
  links: Link[];
  areas: Float64Array;
  /** (k₁ - k₂)² / 4 */
  anisotropy: Float64Array;
  /** g^uu, g^uv and g^vv for each node. */
  inverseMetric: Float64Array;
}

/** A smaller cosine between the grid lines is the error of the derivatives. */
const SKEW = 1e-6;

export function meshOf({ map, u, v, closed, width, open }: Grid): Mesh {
  const links: Link[] = [];
  const [areas, anisotropy, inverseMetric] = [1, 1, 3].map((each) => new Float64Array(each * open.length));
  for (let n = 0; n + 1 < u.length; n++) {
    const du = u[n + 1] - u[n];
    // Each half of a node's cell is sampled on its own, so that a jump of curvature on a slice is averaged.
    const halves = n === 0 ? [] : [u[n - 1] - u[n], du].map((step) => ({ at: u[n] + step / 4, step: Math.abs(step) }));
    for (let m = 0; m + 1 < v.length; m++) {
      const [here, beside] = [n * width + m, n * width + ((m + 1) % width)];
      const dv = v[m + 1] - v[m];
      const share = (dv + (m > 0 ? v[m] - v[m - 1] : closed ? v[width] - v[width - 1] : 0)) / 2;
      const link = (a: number, b: number, from: number, along: number, across: number, weight: number): void => {
        if (open[a] || open[b]) links.push({ a, b, u: u[n], v: from, du: along, dv: across, weight });
      };
      // On a pole, as of a sphere, a link has no width.
      const over = (metric: Metric, part: 'uu' | 'uv' | 'vv'): number =>
        metric[part] === 0 ? 0 : metric[part] / metric.root;

      if (open[here] || open[here + width])
        link(here, here + width, v[m], du, 0, (over(metricAt(map, u[n] + du / 2, v[m], du, share), 'vv') * share) / du);
      if (n > 0 && (open[here] || open[beside])) {
        const parts = halves.map(
          ({ at, step }) => (over(metricAt(map, at, v[m] + dv / 2, step, dv), 'uu') * step) / (2 * dv),
        );
        link(here, beside, v[m], 0, dv, parts[0] + parts[1]);
      }
      if (open[here] || open[beside] || open[here + width] || open[beside + width]) {
        // The four-point formula for the mixed derivative is a difference of the two diagonals.
        const metric = metricAt(map, u[n] + du / 2, v[m] + dv / 2, du, dv);
        if (Math.abs(metric.uv) > SKEW * Math.sqrt(metric.uu * metric.vv) && metric.root > 0) {
          link(here, beside + width, v[m], du, dv, -over(metric, 'uv') / 2);
          link(beside, here + width, v[m + 1], du, -dv, over(metric, 'uv') / 2);
        }
      }
      if (!open[here] || n === 0) continue;
      for (const { at, step } of halves) {
        const metric = metricAt(map, at, v[m], step, share);
        if (!(metric.root > 1e-6 * Math.sqrt(metric.uu * metric.vv))) {
          throw new GreenwaveError('BAD_ARGUMENT', `the map has no area at u = ${u[n]}, v = ${v[m]}`, {
            place: 'surface',
            remedy: 'Let u and v move the point in different directions',
          });
        }
        const area = (metric.root * share * step) / 2;
        areas[here] += area;
        anisotropy[here] += area * anisotropyAt(map, at, v[m], step, share, metric);
        for (const [i, part] of [metric.vv, -metric.uv, metric.uu].entries())
          inverseMetric[3 * here + i] += (area * part) / metric.root ** 2;
      }
      anisotropy[here] /= areas[here];
      for (let i = 0; i < 3; i++) inverseMetric[3 * here + i] /= areas[here];
    }
  }
  return { links, areas, anisotropy, inverseMetric };
}
