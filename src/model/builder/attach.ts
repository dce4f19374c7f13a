// Finds the cell of a lead, and the sites that the device needs to meet it.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { requireChoice, requireFields } from '../../options.js';
import { pointAt } from '../sites.js';
import { dot, moved, norm, ORIGIN, scaled, UNIT_VECTORS, type Vector3 } from '../structure.js';
import { type BondContext, blockOf, hasBonds } from './bonds.js';
import { DIRECTIONS, type LeadDescription, POSITION_NAMES } from './description.js';
import { type Lattice, periodAlong, snapped } from './lattice.js';
import { describePoint, type Site, SiteGrid, type SiteSet, siteSet, sitesAbove, spanOf } from './site-set.js';

export interface Attachment {
  /** The first cell, which is not part of the device. */
  cell: SiteSet;
  /** From one cell to the next. */
  step: Vector3;
  /** Sites of the lead that join the device. */
  added: Site[];
}

export interface AttachContext extends BondContext {
  lattice: Lattice | undefined;
  /** The shape is made of whole cells, so its faces follow the lattice. */
  oblique: boolean;
  grid: SiteGrid;
}

function refuse(reason: string, remedy: string, place?: string): never {
  throw new GreenwaveError('BAD_ARGUMENT', reason, { place, remedy });
}

function periodOf({ direction, period }: LeadDescription, { lattice, scope }: AttachContext): Vector3 {
  const named = Array.isArray(direction) ? -1 : DIRECTIONS.indexOf(requireChoice(direction, DIRECTIONS, 'direction'));
  const along =
    named < 0 ? scope.vector(direction as number[], 'direction') : scaled(UNIT_VECTORS[named >> 1], named % 2 ? -1 : 1);
  if (norm(along) === 0) refuse('the direction is zero', 'Give a vector away from the device', 'direction');
  if (period === undefined) {
    if (!lattice) refuse('atoms do not tell where a lead repeats', 'Give the length of its "period"');
    return (
      periodAlong(lattice, along) ??
      refuse(
        'the lattice does not repeat in this direction',
        'Give one along a lattice vector or a sum of them',
        'direction',
      )
    );
  }
  const step = scaled(along, scope.positive(period, 'period') / norm(along));
  if (!lattice) return step;
  return (
    snapped(lattice, step) ??
    refuse('the lattice does not repeat after this length', 'Give a multiple of its own period, or none', 'period')
  );
}

/** The gradient of a height that grows by 1 with each period. */
function slopeOf(period: Vector3, { lattice, oblique }: AttachContext): Vector3 {
  const axis = lattice?.vectors.findIndex(
    (item) => Math.abs(dot(item, period)) > (1 - 1e-9) * norm(item) * norm(period),
  );
  const normal = (oblique && lattice?.duals[axis ?? -1]) || period;
  return scaled(normal, 1 / dot(normal, period));
}

interface Course {
  period: Vector3;
  slope: Vector3;
  /** The height of the device's outermost site. */
  highest: number;
  /** Points this close are one. */
  tolerance: number;
}

/** One site on each line that the lead continues, all within the last period. */
function lastPeriod(lead: LeadDescription, owner: number, course: Course, context: AttachContext): Site[] {
  const { period, slope, highest, tolerance } = course;
  const { grid, scope } = context;
  const { count, positions, kinds } = grid.sites;
  const slack = tolerance * norm(slope);
  const heightOf = (i: number): number => dot(slope, pointAt(positions, i));
  const where = lead.where === undefined ? undefined : scope.field(lead.where, POSITION_NAMES, 'where');
  const chosen = new Set(
    where
      ? range(count).filter((i) => where(pointAt(positions, i)) !== 0)
      : sitesAbove(grid.sites, slope, highest - 1 + slack),
  );
  if (chosen.size === 0) refuse('no site of the device meets this condition', 'Check it against the shape', 'where');
  const ends = [...chosen].filter((i) => !chosen.has(grid.at(moved(pointAt(positions, i), period), tolerance)));
  const top = ends.reduce((most, i) => Math.max(most, heightOf(i)), Number.NEGATIVE_INFINITY);
  const sites = ends.map((i) => ({
    position: moved(pointAt(positions, i), period, Math.floor(top - heightOf(i) + slack)),
    kind: kinds[i],
    owner,
  }));
  // A line that a hole cuts has several ends. The last one keeps the order of the sites.
  const twins = new SiteGrid(siteSet(sites), context.reach);
  return sites.filter(({ position }, i) => twins.found[twins.near(...position, tolerance) - 1] === i);
}

export function attach(lead: LeadDescription, owner: number, context: AttachContext): Attachment {
  requireFields(lead, ['direction', 'period', 'where'], '');
  const { grid, reach, lattice } = context;
  const period = periodOf(lead, context);
  // Files round their coordinates.
  const tolerance = lattice ? 1e-6 * reach : 2e-3 * Math.min(reach, norm(period));
  const slope = slopeOf(period, context);
  const [, highest] = spanOf(grid.sites, slope);
  const last = lastPeriod(lead, owner, { period, slope, highest, tolerance }, context);
  const copies = (first: number, count: number): Site[] =>
    range(count, first).flatMap((n) => last.map((site) => ({ ...site, position: moved(site.position, period, n) })));
  const isVacant = ({ position }: Site): boolean => grid.at(position, tolerance) < 0;
  const lone = lattice ? undefined : copies(-1, 1).find(isVacant);
  if (lone)
    refuse(
      `the atoms do not repeat: none lies at ${describePoint(lone.position)}`,
      'Check the period, and end the structure with two whole periods of the lead',
    );

  const layer = new SiteGrid(siteSet(last), reach);
  const periods =
    range(Math.ceil(reach * norm(slope)) + 1, 1).findLast((n) =>
      hasBonds(blockOf(layer.sites, layer, scaled(period, n), [], context)),
    ) ?? refuse('no hopping runs along this lead', 'Check its direction and width, and the terms that apply to it');

  const beyond = Math.ceil(highest - spanOf(layer.sites, slope)[0]);
  const blocked = copies(1, beyond).find((site) => !isVacant(site));
  if (blocked)
    refuse(
      `the lead runs into the device at ${describePoint(blocked.position)}`,
      'Check its direction and its "where"',
    );

  // The device holds a whole cell, so that no hop jumps over it, and only the first cell touches the device.
  let extra = copies(1 - periods, periods - 1).some(isVacant) ? periods - 1 : 0;
  const touches = (n: number): boolean => hasBonds(blockOf(siteSet(copies(n, 1)), grid, ORIGIN, [], context));
  const furthest = range(beyond + Math.ceil(reach * norm(slope)), 1).findLast(touches) ?? 0;
  extra = Math.max(extra, furthest - periods);

  const added = copies(1, extra);
  for (const site of last) {
    for (let n = 0; ; n--) {
      const filler = { ...site, position: moved(site.position, period, n) };
      if (!isVacant(filler)) break;
      added.push(filler);
    }
  }
  return { cell: siteSet(copies(extra + 1, periods)), step: scaled(period, periods), added };
}
