// The picture of a built system, with what a result says about its sites and bonds.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { type Family, membersOf } from '../../model/families.js';
import { siteOfOrbitals } from '../../model/hamiltonian.js';
import { type Drawing, pointAt, type SiteTable } from '../../model/sites.js';
import { moved, norm } from '../../model/structure.js';
import { requireChoice, requireFields } from '../../options.js';
import { bondsOf } from '../../transport/local.js';
import { requireIndex } from '../../transport/output.js';
import type { Observables } from '../../transport/transmission.js';
import type { DevicePlot, Dots, Quantity } from './description.js';

/** The fields of a result that can be drawn on the device. */
export const LOCAL_FIELDS = [
  'ldos',
  'density',
  'spinDensity',
  'eigenchannels',
  'occupations',
  'currents',
  'spinCurrents',
] as const;
export type LocalField = (typeof LOCAL_FIELDS)[number];

export type LocalResult = Partial<
  Pick<Observables, Exclude<LocalField, 'occupations'> | 'bonds'> & { occupations: number[] }
>;

export interface DevicePlotOptions {
  system: Family;
  /** Of a transmission or a density matrix. Without it, only the device and its leads are drawn. */
  result?: LocalResult;
  /** One field as colour and one as arrows. Default: the first of each kind that the result has. Spin is along z. */
  show?: readonly LocalField[];
  /** Whose states are drawn. Default: 0. */
  lead?: number;
  title?: string;
}

function dotsOf(points: Float64Array): Dots {
  const [x, y] = [0, 1].map((axis) => new Float64Array(points.length / 3).map((_, i) => points[3 * i + axis]));
  return { x, y };
}

function colorOf(
  field: LocalField,
  result: LocalResult,
  lead: number,
  system: Family,
): Quantity & { values: Float64Array } {
  const sites = system.sites as SiteTable;
  const perEnergy = system.energyUnit ?? 'energy';
  const [label, per, values = []] = {
    ldos: ['local DOS', perEnergy, result.ldos],
    density: [`density from lead ${lead}`, perEnergy, result.density?.[lead]],
    spinDensity: [`spin density from lead ${lead}`, perEnergy, result.spinDensity?.[lead][2]],
    eigenchannels: [
      '|ψ|² of the first eigenchannel',
      perEnergy,
      result.eigenchannels?.[0]?.state.map(([re, im]) => re * re + im * im),
    ],
    occupations: ['electrons', undefined, result.occupations],
  }[field as 'ldos'] as [string, string | undefined, number[] | undefined];
  const owners = field === 'spinDensity' ? range(sites.count) : siteOfOrbitals(sites);
  if (values.length > 0 && values.length !== owners.length)
    throw new GreenwaveError('SIZE_MISMATCH', 'the result is of another system', { place: `result.${field}` });
  const sums = new Float64Array(sites.count);
  for (const [i, value] of values.entries()) sums[owners[i]] += value / (sites.areas?.[owners[i]] ?? 1);
  return { label, unit: `per ${[sites.areas ? 'nm²' : 'site', ...(per ? [per] : [])].join(' and ')}`, values: sums };
}

export function drawingOf(system: Family): Drawing {
  if (system?.drawing) return system.drawing;
  throw new GreenwaveError('UNSUPPORTED', 'only a built system says where its sites lie', {
    remedy: 'Describe it by a lattice, atoms or a surface',
  });
}

/** The description of a picture of the device, for `renderPlot`. */
export function devicePlot(options: DevicePlotOptions): DevicePlot {
  requireFields(options, ['system', 'result', 'show', 'lead', 'title'], 'options');
  const { system, result = {}, title } = options;
  const { labels, unit = 'length unit', points, leads, reach } = drawingOf(system);
  const lead = requireIndex(options.lead ?? 0, leads.length, 'lead');
  const present = LOCAL_FIELDS.filter((field) => result[field] !== undefined);
  const shown = options.show?.map((field, i) => requireChoice(field, present, `show[${i}]`)) ?? present;
  const [colored, flowing] = [false, true].map((arrows) => shown.find((field) => /currents$/i.test(field) === arrows));
  const flows = flowing && (flowing === 'currents' ? result.currents?.[lead] : result.spinCurrents?.[lead][2]);
  const pairs = result.bonds ?? bondsOf(membersOf(system)({}).h, system.sites).pairs;
  const drawn = range(pairs.length).filter(
    (i) => norm(moved(pointAt(points, pairs[i][0]), pointAt(points, pairs[i][1]), -1)) <= reach,
  );
  return {
    kind: 'device',
    title,
    x: { label: labels[0], unit },
    y: { label: labels[1], unit },
    sites: dotsOf(points),
    bonds: drawn.flatMap((i) => pairs[i]),
    leads: leads.map((stub, index) => ({ name: `${index}`, ...dotsOf(stub) })),
    color: colored && colorOf(colored, result, lead, system),
    currents: flows && drawn.map((i) => flows[i]),
  };
}
