// What `--plot` draws of a transport job: the device for one result, curves over one axis, a map over two.
import { z } from 'zod';
import { at, GreenwaveError } from '../errors.js';
import type { PlotDescription, Quantity } from '../io/plot/description.js';
import { devicePlot, drawingOf, LOCAL_FIELDS, type LocalField, type LocalResult } from '../io/plot/system-plot.js';
import type { Family } from '../model/families.js';
import { requireChoice } from '../options.js';
import { requireIndex } from '../transport/output.js';
import { fields } from './schema.js';
import type { Column, Row } from './task.js';

export const plotSettings = fields({
  /** Columns of the table, or what to draw on the device. */
  show: z.union([z.string(), z.array(z.string()).min(1)], { error: 'a name, or a list of names' }).optional(),
  lead: z.int().min(0).optional(),
  title: z.string().optional(),
}).optional();

export interface Measured<R> extends Column<R> {
  unit?: string;
  /** Its standard deviation over the seeds. */
  spread?(row: R): number | undefined;
}

export interface PlotSource<R> {
  family: Family;
  /** What may vary between the rows, the slowest first. */
  axes: Measured<R>[];
  values: Measured<R>[];
  /** The names of those values that are drawn unless the job says otherwise. */
  usual: string[];
  /** The fields of a row that can be drawn on the device. */
  local: readonly string[];
}

/** A second axis with so few values gives a curve for each, and no map. */
const FEW = 6;
const MAX_CURVES = 20;

const quantityOf = ({ name, unit }: { name: string; unit?: string }): Quantity => ({ label: name, unit });
const brief = (value: unknown): string => `${Number(Number(value).toPrecision(6))}`;

function overAxes<R extends Row>(
  rows: R[],
  axes: Measured<R>[],
  shown: Measured<R>[],
  title?: string,
): PlotDescription {
  const numbers = (column: Measured<R>, list: R[]): number[] => list.map((row) => column.value(row) as number);
  const distinct = (axis: Measured<R>): number[] => [...new Set(numbers(axis, rows))];
  const varying = axes.filter((axis) => distinct(axis).length > 1);
  const longest = varying.reduce(
    (best, axis) => (distinct(axis).length >= distinct(best).length ? axis : best),
    axes[axes.length - 1],
  );
  if (varying.length === 2 && varying.every((axis) => distinct(axis).length > FEW)) {
    const [ys, xs] = varying.map(distinct);
    const [down, across] = [ys, xs].map((list) => new Map(list.map((value, place) => [value, place])));
    const values = ys.map(() => new Array<number | undefined>(xs.length).fill(undefined));
    for (const row of rows) {
      const [y, x] = varying.map((axis) => axis.value(row) as number);
      values[down.get(y) as number][across.get(x) as number] = shown[0].value(row) as number | undefined;
    }
    return {
      kind: 'map',
      title,
      x: quantityOf(varying[1]),
      y: quantityOf(varying[0]),
      color: quantityOf(shown[0]),
      xs,
      ys,
      values,
    };
  }
  const groups = new Map<string, R[]>();
  for (const row of rows) {
    const label = varying
      .flatMap((axis) => (axis === longest ? [] : [`${axis.name} = ${brief(axis.value(row))}`]))
      .join(', ');
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)?.push(row);
  }
  if (groups.size > MAX_CURVES)
    throw new GreenwaveError('UNSUPPORTED', `${varying.length} axes vary, which is too many for one plot`, {
      place: 'plot',
      remedy: 'Scan at most two at a time',
    });
  const curves = [...groups].flatMap(([label, list]) =>
    shown.map((column) => ({
      name: [...(shown.length > 1 ? [column.name] : []), ...(label ? [label] : [])].join(', ') || undefined,
      x: numbers(longest, list),
      y: numbers(column, list),
      spread: column.spread && list.map(column.spread),
    })),
  );
  const unit = [...new Set(shown.map((column) => column.unit ?? '1'))].join('; ');
  const label = shown.length > 3 ? 'value' : shown.map((column) => column.name).join(', ');
  return { kind: 'curves', title, x: quantityOf(longest), y: { label, unit: unit === '1' ? undefined : unit }, curves };
}

/** Checks the job's `plot` at once, before any work. */
export function plotter<R extends Row>(
  source: PlotSource<R>,
  settings: z.infer<typeof plotSettings> = {},
): (rows: R[]) => PlotDescription {
  const { family, axes, values, usual } = source;
  const { lead, title } = settings;
  const local = LOCAL_FIELDS.filter((field) => source.local.includes(field));
  const names = values.map(({ name }) => name);
  const asked = settings.show === undefined ? undefined : [settings.show].flat();
  const onDevice = asked?.some(
    (name) => !names.includes(requireChoice(name, [...names, 'device', ...local], 'plot.show')),
  );
  if (onDevice) {
    for (const name of asked ?? []) requireChoice(name, ['device', ...local], 'plot.show');
    at('plot', () => requireIndex(lead ?? 0, drawingOf(family).leads.length, 'lead'));
  }
  return (rows) => {
    if (!(onDevice ?? (rows.length === 1 && family.drawing)))
      return overAxes(
        rows,
        axes,
        (asked ?? usual).map((name) => values[names.indexOf(name)]),
        title,
      );
    const show = asked?.filter((name) => name !== 'device') as LocalField[] | undefined;
    const result = rows.find((row) => !row.error);
    if (!result || show?.length === 0) return devicePlot({ system: family, title });
    const point = axes.map(({ name, value }) => `${name} = ${brief(value(result))}`).join(', ');
    return devicePlot({
      system: family,
      result: result as LocalResult,
      show,
      lead,
      title: title ?? (local.length > 0 ? point : undefined),
    });
  };
}
