// The bonds between two sets of sites, and the terms on them, as plain data.

import { GreenwaveError } from '../../errors.js';
import { large } from '../../linalg/large.js';
import type { Constant, Scope } from '../scalar.js';
import { pointAt } from '../sites.js';
import { moved, type Vector3 } from '../structure.js';
import { BOND_NAMES } from './description.js';
import { stepsWithin, translation } from './lattice.js';
import { type Graph, isOwn, type Pairs, pairsOf, type Stencil } from './pairs.js';
import { DEVICE, describePoint, type SiteGrid, type SiteSet, spanOf } from './site-set.js';
import { type CheckedTerm, joins, SCALAR_PLACES } from './terms.js';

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
  stencil?: Stencil;
  periods: { vector: Vector3; dual: Vector3; axis: number }[];
  scope: Scope;
}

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

/** The place of each site's hop to itself. */
export function diagonalHops(graph: Graph): Int32Array {
  const { rowStart, columns } = graph;
  const hops = large(new Int32Array(isOwn(graph) ? graph.rows.count : 0));
  for (let row = 0; row < hops.length; row++) {
    let hop = rowStart[row];
    while (columns[hop] !== row) hop++;
    hops[row] = hop;
  }
  return hops;
}

function allBut(skipped: Int32Array, count: number): Int32Array {
  const hops = large(new Int32Array(count - skipped.length));
  for (let hop = 0, passed = 0; hop < count; hop++) {
    if (passed < skipped.length && skipped[passed] === hop) passed++;
    else hops[hop - passed] = hop;
  }
  return hops;
}

const isPicky = (term: CheckedTerm): boolean => term.from >= 0 || term.within !== undefined || term.steps !== undefined;

function holdsAll([least, most]: Pairs['extremes'], term: CheckedTerm): boolean {
  return (
    !isPicky(term) && least >= Math.max(term.shortest ** 2, 1e-10 * term.longest ** 2) && most <= term.longest ** 2
  );
}

/** The hops between different sites that a term holds, or whose opposite it holds. */
function bondHops(graph: Graph, term: CheckedTerm, backward: boolean): Int32Array {
  const {
    rows,
    cols,
    rowStart,
    columns,
    shift: [sx, sy, sz],
  } = graph;
  const [to, from] = [rows.positions, cols.positions];
  const [least, most] = [term.shortest ** 2, term.longest ** 2];
  const picky = isPicky(term);
  const own = isOwn(graph);
  const hops = large(new Int32Array(columns.length));
  let count = 0;
  for (let row = 0; row < rows.count; row++) {
    for (let hop = rowStart[row], end = rowStart[row + 1]; hop < end; hop++) {
      const col = columns[hop];
      const dx = to[3 * row] - sx - from[3 * col];
      const dy = to[3 * row + 1] - sy - from[3 * col + 1];
      const dz = to[3 * row + 2] - sz - from[3 * col + 2];
      const square = dx * dx + dy * dy + dz * dz;
      if (square < 1e-10 * most && !(own && row === col)) throw coincidence(pointAt(to, row));
      if (square < least || square > most) continue;
      if (picky) {
        const owner = Math.max(rows.owners[row], cols.owners[col]);
        const [end, start] = [rows.kinds[row], cols.kinds[col]];
        if (!(backward ? joins(term, owner, start, end, -dx, -dy, -dz) : joins(term, owner, end, start, dx, dy, dz)))
          continue;
      }
      hops[count++] = hop;
    }
  }
  return hops.subarray(0, count);
}

/** Drops the hops that no list has, and renumbers the lists. */
function pruned(graph: Graph, lists: Int32Array[]): Graph {
  const { rowStart, columns } = graph;
  const kept = new Uint8Array(columns.length);
  for (const hops of lists) for (let i = 0; i < hops.length; i++) kept[hops[i]] = 1;
  if (!kept.includes(0)) return graph;
  const before = new Int32Array(columns.length + 1);
  for (let hop = 0; hop < kept.length; hop++) before[hop + 1] = before[hop] + kept[hop];
  for (const hops of new Set(lists)) for (let i = 0; i < hops.length; i++) hops[i] = before[hops[i]];
  return { ...graph, rowStart: rowStart.map((hop) => before[hop]), columns: columns.filter((_, hop) => kept[hop]) };
}

/** Only hops that some term holds stay in the graph, and the diagonal of a set with itself. */
function search(
  rows: SiteSet,
  grid: SiteGrid,
  shift: Vector3,
  { terms, reach, stencil }: BondContext,
): [Graph, Hops[]] {
  const { extremes, ...graph } = pairsOf(rows, grid, shift, reach, stencil);
  const diagonal = diagonalHops(graph);
  const onBonds = (term: CheckedTerm, backward: boolean): Int32Array =>
    holdsAll(extremes, term) ? allBut(diagonal, graph.columns.length) : bondHops(graph, term, backward);
  const onSites = (term: CheckedTerm): Int32Array => {
    // Sites that leads add come last.
    const everywhere = term.within === undefined || (term.within === 'device' && rows.owners.at(-1) === DEVICE);
    if (term.from < 0 && everywhere) return diagonal;
    const hops = new Int32Array(diagonal.length);
    let count = 0;
    for (let i = 0; i < hops.length; i++)
      if (joins(term, rows.owners[i], rows.kinds[i], rows.kinds[i], 0, 0, 0)) hops[count++] = diagonal[i];
    return hops.subarray(0, count);
  };
  const lists = terms
    .flatMap((term, index) =>
      (term.directed || term.part === 'pairing' ? [false, true] : [false]).map((backward) => ({
        term: index,
        backward,
        hops: term.longest > 0 ? onBonds(term, backward) : onSites(term),
      })),
    )
    .filter(({ hops }) => hops.length > 0);
  const full = lists.some(
    ({ term, hops }) => terms[term].longest > 0 && hops.length + diagonal.length === graph.columns.length,
  );
  return [full ? graph : pruned(graph, [diagonal, ...lists.map(({ hops }) => hops)]), lists];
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
