// A device with its leads, and what lives on its sites and bonds.
import { range } from '../../linalg/matrix.js';
import type { DevicePlot, Dots } from './description.js';
import { colorScale, extent, plainText, position, type Spec, WIDTH } from './frame.js';
import { type Box, type Raster, rasterLayers, silhouetteLayer } from './raster.js';

/** Beyond these, sites merge into a picture, and bonds are left out. */
const MAX_DOTS = 1200;
const MAX_BONDS = 2400;
/** Pixels along the longer side of a picture, and arrows along that of the device. */
const MAX_PIXELS = 300;
const ARROWS = 24;
const SITE_COLOR = [170, 180, 194];
const LEAD_COLOR = [214, 96, 77];

const rgb = (color: number[]): string => `rgb(${color.join(',')})`;

/** The least step between different values. */
function leastStep(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  const noise = 1e-7 * (sorted[sorted.length - 1] - sorted[0]);
  let least = Number.POSITIVE_INFINITY;
  for (let i = 1; i < sorted.length; i++) {
    const step = sorted[i] - sorted[i - 1];
    if (step > noise && step < least) least = step;
  }
  return least;
}

/** The length of a typical bond in the drawing. */
function spacingOf({ sites: { x, y }, bonds = [] }: DevicePlot, size: number): number {
  const lengths: number[] = [];
  for (let at = 0; at < bonds.length; at += 2 * Math.ceil(bonds.length / 2000) + (bonds.length > 2000 ? 2 : 0)) {
    const length = Math.hypot(x[bonds[at]] - x[bonds[at + 1]], y[bonds[at]] - y[bonds[at + 1]]);
    if (length > 1e-7 * size) lengths.push(length);
  }
  return lengths.sort((a, b) => a - b)[lengths.length >> 2] ?? (size / Math.sqrt(x.length) || 1);
}

/** Means over pixels. On a square lattice a pixel holds whole rows of sites, or stripes would appear. */
function binned({ x, y }: Dots, values: ArrayLike<number> | undefined, spacing: number): [Raster, Box] {
  const [xs, ys] = [extent(x), extent(y)];
  const size = Math.max(xs[1] - xs[0], ys[1] - ys[0]);
  const square = [x, y].every((axis) => leastStep(axis) > 0.99 * spacing);
  const step = square
    ? spacing * Math.ceil(size / spacing / MAX_PIXELS || 1)
    : Math.max(2 * spacing, size / MAX_PIXELS);
  const [left, bottom] = [xs[0] - spacing / 2, ys[0] - spacing / 2];
  const [columns, rows] = [Math.floor((xs[1] - left) / step) + 1, Math.floor((ys[1] - bottom) / step) + 1];
  const sums = new Float64Array(columns * rows);
  const counts = new Int32Array(sums.length);
  for (let i = 0; i < x.length; i++) {
    const pixel = (rows - 1 - Math.floor((y[i] - bottom) / step)) * columns + Math.floor((x[i] - left) / step);
    sums[pixel] += values?.[i] ?? 0;
    counts[pixel]++;
  }
  return [
    { columns, rows, values: sums.map((sum, pixel) => sum / counts[pixel]) },
    { x: left, x2: left + columns * step, y: bottom, y2: bottom + rows * step },
  ];
}

/** Sites that cover each other, as in a solid seen from above, show their mean. */
function merged({ x, y }: Dots, values: ArrayLike<number> | undefined, spacing: number): Spec[] {
  const spots = new Map<string, { x: number; y: number; sum: number; count: number }>();
  for (let i = 0; i < x.length; i++) {
    const key = [x[i], y[i]].map((value) => Math.round((100 * value) / spacing)).join();
    const spot = spots.get(key) ?? { x: x[i], y: y[i], sum: 0, count: 0 };
    spots.set(key, { ...spot, sum: spot.sum + (values?.[i] ?? 0), count: spot.count + 1 });
  }
  return Array.from(spots.values(), (spot) => ({ x: spot.x, y: spot.y, value: spot.sum / spot.count }));
}

/** One path with gaps is far smaller than a mark for each stroke. */
function strokesLayer(strokes: number[][][], color: string, strokeWidth: number): Spec {
  const values = strokes
    .flatMap((points) => [...points, [points[0][0], null]])
    .map(([x, y], order) => ({ x, y, order }));
  return { data: { values }, mark: { type: 'line', color, strokeWidth }, encoding: { order: { field: 'order' } } };
}

/** The current density, averaged over squares, as arrows whose length follows it. */
function arrowsOf({ sites: { x, y }, bonds = [], currents = [] }: DevicePlot, spacing: number): number[][][] {
  const [xs, ys] = [extent(x), extent(y)];
  const step = spacing * Math.ceil(Math.max(xs[1] - xs[0], ys[1] - ys[0]) / spacing / ARROWS || 1);
  const flows = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let bond = 0; bond < currents.length; bond++) {
    const [from, to] = [bonds[2 * bond], bonds[2 * bond + 1]];
    for (const site of [from, to]) {
      flows[0][site] += currents[bond] * (x[to] - x[from]);
      flows[1][site] += currents[bond] * (y[to] - y[from]);
    }
  }
  const squares = new Map<number, number[]>();
  for (let i = 0; i < x.length; i++) {
    const [column, row] = [x[i] - xs[0], y[i] - ys[0]].map((offset) => Math.floor((offset + spacing / 4) / step));
    const sums = squares.get(column * 4 * ARROWS + row) ?? [0, 0, 0, 0, 0];
    for (const [k, value] of [x[i], y[i], flows[0][i], flows[1][i], 1].entries()) sums[k] += value;
    squares.set(column * 4 * ARROWS + row, sums);
  }
  const strengths = Float64Array.from(squares.values(), ([, , u, v]) => Math.hypot(u, v)).sort();
  // A few vortices must not shrink all other arrows, so the strongest are cut to one length.
  const largest = Math.max(strengths[Math.floor(0.95 * strengths.length)], strengths[strengths.length - 1] / 4);
  return [...squares.values()].flatMap(([sumX, sumY, flowX, flowY, count]) => {
    if (!(Math.hypot(flowX, flowY) > 0.08 * largest)) return [];
    const [u, v] = [flowX, flowY].map((flow) => (0.47 * step * flow) / Math.max(largest, Math.hypot(flowX, flowY)));
    const at = (along: number, across: number): number[] => [
      sumX / count + along * u - across * v,
      sumY / count + along * v + across * u,
    ];
    return [[at(-1, 0), at(1, 0), at(0.3, 0.4), at(0.3, -0.4), at(1, 0)]];
  });
}

export function deviceSpec(plot: DevicePlot): Spec {
  const { sites, leads, color, bonds = [], currents } = plot;
  const parts = [sites, ...leads];
  const spans = [extent(...parts.map((part) => part.x)), extent(...parts.map((part) => part.y))];
  const size = Math.max(...spans.map(([low, high]) => high - low));
  const spacing = spacingOf(plot, size);
  // Both axes have one scale, so a thin device gets a margin.
  const [xs, ys] = spans.map(([low, high]): [number, number] => {
    const margin = Math.max(spacing, size / 30, (size / 5 - (high - low)) / 2);
    return [low - margin, high + margin];
  });
  const zoom = WIDTH / Math.max(xs[1] - xs[0], ys[1] - ys[0]);
  const fine = parts.reduce((sum, part) => sum + part.x.length, 0) <= MAX_DOTS;
  const dot = { type: 'circle', opacity: 1, size: Math.min(300, ((color ? 0.95 : 0.55) * spacing * zoom) ** 2) };
  const plain = (dots: Dots, ink: number[]): Spec =>
    fine
      ? { data: { values: merged(dots, undefined, spacing) }, mark: { ...dot, color: rgb(ink) } }
      : silhouetteLayer(...binned(dots, undefined, spacing), ink);

  const layer = leads.map((lead) => plain(lead, LEAD_COLOR));
  if (fine && bonds.length <= 2 * MAX_BONDS) {
    const ends = (bond: number): number[][] =>
      [bonds[2 * bond], bonds[2 * bond + 1]].map((site) => [sites.x[site], sites.y[site]]);
    layer.push(strokesLayer(range(bonds.length / 2).map(ends), '#ccd2da', 1));
  }
  if (!color) layer.push(plain(sites, SITE_COLOR));
  else if (!fine) layer.push(...rasterLayers(...binned(sites, color.values, spacing), color));
  else {
    const values = merged(sites, color.values, spacing);
    const encoding = {
      color: colorScale(
        color,
        Float64Array.from(values, ({ value }) => value as number),
      ),
    };
    layer.push({ data: { values }, mark: dot, encoding });
  }
  if (currents) {
    const arrows = arrowsOf(plot, spacing);
    layer.push(...(color ? [strokesLayer(arrows, 'white', 2.4)] : []), strokesLayer(arrows, 'black', 1));
  }
  const middle = (values: ArrayLike<number>): number => extent(values).reduce((low, high) => (low + high) / 2);
  const labels = leads.map(({ name, x, y }) => ({ name: plainText(name), x: middle(x), y: middle(y) }));
  for (const halo of [{ stroke: 'white', strokeWidth: 3, strokeJoin: 'round' }, {}]) {
    const mark = { type: 'text', fontSize: 12, fontWeight: 'bold', ...halo };
    layer.push({ data: { values: labels }, mark, encoding: { text: { field: 'name' } } });
  }
  return {
    width: Math.round(zoom * (xs[1] - xs[0])),
    height: Math.round(zoom * (ys[1] - ys[0])),
    encoding: { x: position('x', plot.x, xs), y: position('y', plot.y, ys) },
    layer,
  };
}
