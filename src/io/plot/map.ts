// A quantity over two axes.
import { range } from '../../linalg/matrix.js';
import type { MapPlot } from './description.js';
import { HEIGHT, isPresent, position, type Spec, WIDTH } from './frame.js';
import { rasterLayers } from './raster.js';

/** For each pixel, the points that lie in it or else the nearest. An axis need be neither sorted nor even. */
function pixelsOf(axis: ArrayLike<number>, count: number): { ends: [number, number]; pixels: number[][] } {
  const order = range(axis.length).sort((a, b) => axis[a] - axis[b]);
  const at = (place: number): number => axis[order[Math.max(0, Math.min(order.length - 1, place))]];
  const last = order.length - 1;
  const lone = at(last) === at(0) ? Math.abs(at(0)) / 10 || 0.5 : 0;
  const low = at(0) - (at(1) - at(0)) / 2 - lone;
  const high = at(last) + (at(last) - at(last - 1)) / 2 + lone;
  const step = (high - low) / count;
  let next = 0;
  const pixels = range(count).map((pixel) => {
    const first = next;
    while (next <= last && at(next) < low + (pixel + 1) * step) next++;
    if (next > first) return order.slice(first, next);
    const middle = low + (pixel + 0.5) * step;
    const below = next > last || (next > 0 && middle - at(next - 1) < at(next) - middle);
    return [order[below ? next - 1 : next]];
  });
  return { ends: [low, high], pixels };
}

export function mapSpec({ x, y, color, xs, ys, values }: MapPlot): Spec {
  const [across, up] = [pixelsOf(xs, WIDTH), pixelsOf(ys, HEIGHT)];
  const means = new Float64Array(WIDTH * HEIGHT);
  for (const [row, lines] of up.pixels.toReversed().entries()) {
    for (const [column, places] of across.pixels.entries()) {
      let [sum, count] = [0, 0];
      for (const iy of lines) {
        for (const ix of places) {
          const value = values[iy]?.[ix];
          if (!isPresent(value)) continue;
          sum += value;
          count++;
        }
      }
      means[row * WIDTH + column] = sum / count;
    }
  }
  const box = { x: across.ends[0], x2: across.ends[1], y: up.ends[0], y2: up.ends[1] };
  return {
    width: WIDTH,
    height: HEIGHT,
    encoding: { x: position('x', x, across.ends), y: position('y', y, up.ends) },
    layer: rasterLayers({ columns: WIDTH, rows: HEIGHT, values: means }, box, color),
  };
}
