// Curves and band structures.
import { range } from '../../linalg/matrix.js';
import type { BandsPlot, Curve, CurvesPlot } from './description.js';
import { extent, HEIGHT, isPresent, plainText, position, type Spec, WIDTH } from './frame.js';

/** Points of all curves together, beyond which they are thinned. */
const MAX_POINTS = 24_000;

/** The points to draw, by rising x. Each run keeps its extremes and a gap, so that no peak or failure is hidden. */
function thinned({ x, y }: Curve, most: number): number[] {
  const order = range(x.length).sort((a, b) => x[a] - x[b]);
  if (order.length <= most) return order;
  const run = Math.ceil((2 * order.length) / most);
  const kept = new Set([order[0], order[order.length - 1]]);
  for (let first = 0; first < order.length; first += run) {
    const part = order.slice(first, first + run);
    const [low, high] = extent(part.map((i) => y[i]));
    for (const wanted of [low, high]) kept.add(part.find((i) => y[i] === wanted) ?? part[0]);
    kept.add(part.find((i) => !isPresent(y[i])) ?? order[0]);
  }
  return order.filter((i) => kept.has(i));
}

interface Vertex {
  curve: number;
  name: string;
  x: number;
  y: number | null;
  low: number | null;
  high: number | null;
  /** A line cannot show a point that has no neighbour. */
  alone: boolean;
}

function verticesOf(curves: readonly Curve[]): Vertex[] {
  const most = Math.max(100, Math.min(4 * WIDTH, MAX_POINTS / curves.length));
  return curves.flatMap((curve, index) =>
    thinned(curve, most).map((i, at, kept) => {
      const [y, spread] = [curve.y[i], curve.spread?.[i]];
      const banded = isPresent(y) && isPresent(spread);
      return {
        curve: index,
        name: plainText(curve.name ?? `${index}`),
        x: curve.x[i],
        y: isPresent(y) ? y : null,
        low: banded ? y - spread : null,
        high: banded ? y + spread : null,
        alone: isPresent(y) && !isPresent(curve.y[kept[at - 1]]) && !isPresent(curve.y[kept[at + 1]]),
      };
    }),
  );
}

function linesSpec(plot: CurvesPlot | BandsPlot, curves: readonly Curve[], color: Spec, xAxis: Spec = {}): Spec {
  const values = verticesOf(curves);
  const column = (field: 'x' | 'y' | 'low' | 'high'): (number | null)[] => values.map((vertex) => vertex[field]);
  const x = position('x', plot.x, extent(column('x')));
  const y = position('y', plot.y, extent(column('y'), column('low'), column('high')), true);
  const band = { mark: { type: 'area', opacity: 0.2 }, encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } } };
  return {
    width: WIDTH,
    height: HEIGHT,
    data: { values },
    encoding: { x: { ...x, axis: { ...(x.axis as Spec), ...xAxis } }, color, detail: { field: 'curve' } },
    layer: [
      ...(curves.some((curve) => curve.spread) ? [band] : []),
      { mark: { type: 'line', strokeWidth: 1.5, strokeJoin: 'round' }, encoding: { y } },
      { transform: [{ filter: { field: 'alone', equal: true } }], mark: 'circle', encoding: { y } },
    ],
  };
}

const INK = { value: '#1f5fa8' };

export function curvesSpec(plot: CurvesPlot): Spec {
  const { curves } = plot;
  const named = curves.some((curve) => curve.name !== undefined);
  const scale = { scheme: curves.length > 10 ? 'tableau20' : 'tableau10' };
  const legend = { title: null, labelLimit: 260, symbolType: 'stroke', symbolOpacity: 1 };
  return linesSpec(plot, curves, named ? { field: 'name', type: 'nominal', sort: null, scale, legend } : INK);
}

export function bandsSpec(plot: BandsPlot): Spec {
  const { positions, energies, ticks } = plot;
  const count = energies.reduce((most, list) => Math.max(most, list?.length ?? 0), 0);
  const curves = range(count).map((band) => ({ x: positions, y: energies.map((list) => list?.[band]) }));
  if (!ticks?.length) return linesSpec(plot, curves, INK);
  // The labels travel as data, so that no text of the user's is read as an expression.
  const values = ticks.map(({ at }) => at);
  return {
    ...linesSpec(plot, curves, INK, {
      values,
      labelLimit: 0,
      labelExpr: 'labels[indexof(places, datum.value)]',
      grid: true,
    }),
    params: [
      { name: 'places', value: values },
      { name: 'labels', value: ticks.map(({ label }) => plainText(label)) },
    ],
  };
}
