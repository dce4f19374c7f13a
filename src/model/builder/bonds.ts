// The bonds between two sets of sites, and the terms on them, as plain data.
import { GreenwaveError } from '../../errors.js';
import type { Constant, Scope } from '../scalar.js';
import { pointAt } from '../sites.js';
import { moved, type Vector3 } from '../structure.js';
import { BOND_NAMES } from './description.js';
import { stepsWithin, translation } from './lattice.js';
import { describePoint, doubled, type SiteGrid, type SiteSet, spanOf } from './site-set.js';
import { type CheckedTerm, joins, SCALAR_PLACES } from './terms.js';

/** Hops to the sites of `rows` from those of `cols`, which are moved by `shift`. */
export interface Graph {
  rows: SiteSet;
  cols: SiteSet;
  shift: Vector3;
  rowStart: Int32Array;
  columns: Int32Array;
}

/** The hops of a graph that one term holds. */
export interface Selection {
  term: number;
  /** The term describes the opposite hop, and its adjoint enters. */
  backward: boolean;
  /** Ascending places in `columns`. */
  hops: Int32Array;
  /** As those of the term. A function has become its values on the hops, for each origin. */
  scalars: (Constant | Float64Array[])[];
}

export interface Sheet extends Graph {
  /** Whole periods that `shift` goes sideways, along each axis of k. */
  image: number[];
  selections: Selection[];
}

/** One matrix of the system: the sum of its sheets, each with its Bloch phase. */
export interface Block {
  sheets: Sheet[];
  /** Where its formulas can be evaluated. The first gives the matrix; the others test that a lead repeats. */
  origins: Vector3[];
}

export interface BondContext {
  terms: CheckedTerm[];
  /** The longest bond. */
  reach: number;
  periods: { vector: Vector3; dual: Vector3; axis: number }[];
  scope: Scope;
}

export const ORIGIN: Vector3 = [0, 0, 0];

/** Fills in the values of BOND_NAMES. */
export function describeHop(
  { rows, cols, shift }: Graph,
  row: number,
  col: number,
  backward: boolean,
  origin: Vector3,
  bond: Float64Array,
): void {
  for (let axis = 0; axis < 3; axis++) {
    const to = rows.positions[3 * row + axis];
    const from = cols.positions[3 * col + axis] + shift[axis];
    bond[axis] = (to + from) / 2 + origin[axis];
    bond[3 + axis] = backward ? from - to : to - from;
  }
  bond[6] = Math.sqrt(bond[3] * bond[3] + bond[4] * bond[4] + bond[5] * bond[5]);
}

function coincidence(point: Vector3): GreenwaveError {
  return new GreenwaveError('BAD_ARGUMENT', `two sites lie at ${describePoint(point)}`, {
    remedy:
      'Check that no atom is listed twice, that leads do not overlap, and that a periodic shape holds just one period',
  });
}

type Hops = Pick<Selection, 'term' | 'backward' | 'hops'>;

/** Only hops that some term holds enter the graph, and the diagonal of a set with itself. */
function search(rows: SiteSet, grid: SiteGrid, shift: Vector3, { terms, reach }: BondContext): [Graph, Hops[]] {
  const cols = grid.sites;
  const own = rows === cols && shift.every((step) => step === 0);
  const lists = terms.flatMap((term, index) =>
    (term.directed || term.part === 'pairing' ? [false, true] : [false]).map((backward) => ({
      term,
      index,
      backward,
      count: 0,
      hops: new Int32Array((term.longest > 0 ? 4 : 1) * rows.count),
    })),
  );
  const rowStart = new Int32Array(rows.count + 1);
  let columns = new Int32Array(5 * rows.count);
  let stored = 0;
  for (let row = 0; row < rows.count; row++) {
    const x = rows.positions[3 * row] - shift[0];
    const y = rows.positions[3 * row + 1] - shift[1];
    const z = rows.positions[3 * row + 2] - shift[2];
    const count = grid.near(x, y, z);
    for (let k = 0; k < count; k++) {
      const col = grid.found[k];
      const dx = x - cols.positions[3 * col];
      const dy = y - cols.positions[3 * col + 1];
      const dz = z - cols.positions[3 * col + 2];
      let held = own && row === col;
      if (!held && dx * dx + dy * dy + dz * dz < 1e-10 * reach * reach) throw coincidence(pointAt(rows.positions, row));
      const owner = Math.max(rows.owners[row], cols.owners[col]);
      const to = rows.kinds[row];
      const from = cols.kinds[col];
      for (let i = 0; i < lists.length; i++) {
        const list = lists[i];
        if (
          !(list.backward
            ? joins(list.term, owner, from, to, -dx, -dy, -dz)
            : joins(list.term, owner, to, from, dx, dy, dz))
        )
          continue;
        if (list.count === list.hops.length) list.hops = doubled(list.hops);
        list.hops[list.count++] = stored;
        held = true;
      }
      if (!held) continue;
      if (stored === columns.length) columns = doubled(columns);
      columns[stored++] = col;
    }
    rowStart[row + 1] = stored;
  }
  const used = lists.filter(({ count }) => count > 0);
  return [
    { rows, cols, shift, rowStart, columns: columns.subarray(0, stored) },
    used.map(({ index, backward, hops, count }) => ({ term: index, backward, hops: hops.subarray(0, count) })),
  ];
}

/** Functions cannot travel to workers, so their values do. */
function tabulated(graph: Graph, { term, backward, hops }: Hops, origins: Vector3[], context: BondContext): Selection {
  const { scalars, place } = context.terms[term];
  const bond = new Float64Array(BOND_NAMES.length);
  const plain = scalars.map((scalar, i) => {
    if (typeof scalar !== 'function') return typeof scalar === 'boolean' ? Number(scalar) : scalar;
    const field = context.scope.field(scalar, BOND_NAMES, `${place}.${SCALAR_PLACES[i]}`);
    return origins.map((origin) => {
      let row = 0;
      return Float64Array.from(hops, (hop) => {
        while (graph.rowStart[row + 1] <= hop) row++;
        describeHop(graph, row, graph.columns[hop], backward, origin, bond);
        return field(bond);
      });
    });
  });
  return { term, backward, hops, scalars: plain };
}

/** With no origins, it only finds the bonds. The first sheet is that without a sideways shift. */
export function blockOf(
  rows: SiteSet,
  grid: SiteGrid,
  shift: Vector3,
  origins: Vector3[],
  context: BondContext,
): Block {
  const { periods, reach } = context;
  const most = periods.map(({ dual }) => {
    const ends = [...spanOf(rows, dual), ...spanOf(grid.sites, dual)];
    const drift = Math.abs(dual[0] * shift[0] + dual[1] * shift[1] + dual[2] * shift[2]);
    return Math.floor(Math.max(...ends) - Math.min(...ends) + drift + 1.001 * reach * Math.hypot(...dual));
  });
  const images = stepsWithin(most).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
  const sheets = images.map((steps): Sheet => {
    const [graph, lists] = search(
      rows,
      grid,
      moved(
        shift,
        translation(
          periods.map(({ vector }) => vector),
          steps,
        ),
      ),
      context,
    );
    const image = [0, 1, 2].map((axis) => steps[periods.findIndex((period) => period.axis === axis)] ?? 0);
    return { ...graph, image, selections: lists.map((hops) => tabulated(graph, hops, origins, context)) };
  });
  return { sheets: sheets.filter((sheet, i) => i === 0 || sheet.columns.length > 0), origins };
}

export function hasBonds({ sheets }: Block): boolean {
  return sheets.some((sheet) => sheet.columns.length > 0);
}
