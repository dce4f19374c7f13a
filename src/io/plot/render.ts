import { GreenwaveError } from '../../errors.js';
import { requireChoice, requireFields } from '../../options.js';
import type { PlotDescription } from './description.js';

const FIELDS = {
  curves: { needed: ['curves'], optional: [] },
  bands: { needed: ['positions', 'energies'], optional: ['ticks'] },
  map: { needed: ['color', 'xs', 'ys', 'values'], optional: [] },
  device: { needed: ['sites', 'leads'], optional: ['bonds', 'color', 'currents'] },
};

function requireLength(list: ArrayLike<unknown> | undefined, length: number | undefined, place: string): void {
  if (length !== undefined && list?.length === length) return;
  throw new GreenwaveError('SIZE_MISMATCH', `expected a list${length === undefined ? '' : ` of ${length} values`}`, {
    place: `plot.${place}`,
    remedy: 'Give one value for each point',
  });
}

function check(plot: PlotDescription): void {
  const kinds = Object.keys(FIELDS) as PlotDescription['kind'][];
  const { needed, optional } = FIELDS[requireChoice(plot?.kind, kinds, 'plot.kind')];
  requireFields(plot, ['kind', 'title', 'x', 'y', ...needed, ...optional], 'plot');
  for (const axis of ['x', 'y'] as const) requireFields(plot[axis], ['label', 'unit'], `plot.${axis}`);
  const missing = needed.find((name) => !(name in plot));
  if (missing) throw new GreenwaveError('BAD_ARGUMENT', 'this field is missing', { place: `plot.${missing}` });
  if (plot.kind === 'curves') {
    for (const [i, curve] of plot.curves.entries()) {
      requireFields(curve, ['name', 'x', 'y', 'spread'], `plot.curves[${i}]`);
      requireLength(curve.y, curve.x?.length, `curves[${i}].y`);
    }
  } else if (plot.kind === 'bands') requireLength(plot.energies, plot.positions.length, 'energies');
  else if (plot.kind === 'map') {
    requireLength(plot.values, plot.ys.length, 'values');
    for (const [i, row] of plot.values.entries()) requireLength(row, plot.xs.length, `values[${i}]`);
  } else {
    if (plot.color) requireLength(plot.color.values, plot.sites.x.length, 'color.values');
    if (plot.currents) requireLength(plot.currents, (plot.bonds?.length ?? 0) / 2, 'currents');
  }
}

/** The text of an SVG file that stands alone. */
export async function renderPlot(plot: PlotDescription): Promise<string> {
  check(plot);
  return (await import('./svg.js')).toSvg(plot);
}
