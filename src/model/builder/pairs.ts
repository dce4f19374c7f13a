// The search for all pairs of sites within reach of each other.
import { large } from '../../linalg/large.js';
import { moved, norm, type Vector3 } from '../structure.js';
import { type Lattice, stepsWithin, translation } from './lattice.js';
import { DEVICE, doubled, type SiteGrid, type SiteSet } from './site-set.js';

/** Hops to the sites of `rows` from those of `cols`, which are moved by `shift`. */
export interface Graph {
  rows: SiteSet;
  cols: SiteSet;
  shift: Vector3;
  rowStart: Int32Array;
  columns: Int32Array;
}

export interface Pairs extends Graph {
  /** The least squared length of a hop, apart from that of a site to itself, and the largest. */
  extremes: Float64Array;
}

/** What is known of the sites of a lattice. */
export interface Stencil {
  /** The sites of a cell. */
  period: number;
  /** No site has more than this within reach, itself included. */
  most: number;
}

const LARGEST_BASIS = 16;

export function stencilOf({ vectors, duals, basis: { positions } }: Lattice, reach: number): Stencil | undefined {
  if (positions.length > LARGEST_BASIS) return undefined;
  const width = Math.max(...positions.map((position) => norm(moved(position, positions[0], -1))));
  const cells = duals.map((dual) => Math.ceil((reach + 2 * width) * norm(dual)) + 1);
  if (cells.reduce((product, n) => product * (2 * n + 1), 1) > 2000) return undefined;
  const patch = stepsWithin(cells).flatMap((steps) =>
    positions.map((site) => moved(site, translation(vectors, steps))),
  );
  const around = (site: Vector3): number =>
    patch.filter((other) => norm(moved(other, site, -1)) <= reach * (1 + 1e-6)).length;
  return { period: positions.length, most: Math.max(...positions.map(around)) };
}

export function isOwn({ rows, cols, shift }: Pick<Graph, 'rows' | 'cols' | 'shift'>): boolean {
  return rows === cols && shift.every((step) => step === 0);
}

/**
 * Inside a lattice, the neighbours of a site are those of an earlier one, moved along the list. That guess is tested
 * pair by pair, and is complete if it has as many sites as the lattice allows.
 */
export function pairsOf(rows: SiteSet, grid: SiteGrid, shift: Vector3, reach: number, stencil?: Stencil): Pairs {
  const { positions: to, owners, count } = rows;
  const from = grid.sites.positions;
  const own = isOwn({ rows, cols: grid.sites, shift });
  const { period, most } = (own && stencil) || { period: 1, most: -1 };
  const limits = Float64Array.of(...shift, reach * reach);
  const extremes = Float64Array.of(Number.POSITIVE_INFINITY, 0);
  const rowStart = large(new Int32Array(count + 1));
  const models = new Int32Array(period).fill(-1);
  let columns = large(new Int32Array(Math.max(7, Math.min(most, 32)) * count + 64));

  /** Writes the sites `list[first...]`, moved by `offset`, as the hops of a row. False if one is out of reach. */
  function store(row: number, list: Int32Array, first: number, length: number, offset: number): boolean {
    const start = rowStart[row];
    while (start + length > columns.length) columns = doubled(columns);
    const hops = columns;
    const x = to[3 * row] - limits[0];
    const y = to[3 * row + 1] - limits[1];
    const z = to[3 * row + 2] - limits[2];
    for (let k = 0; k < length; k++) {
      const col = list[first + k] + offset;
      hops[start + k] = col;
      if (own && col === row) continue;
      const dx = x - from[3 * col];
      const dy = y - from[3 * col + 1];
      const dz = z - from[3 * col + 2];
      const square = dx * dx + dy * dy + dz * dz;
      if (offset !== 0 && square > limits[3]) return false;
      if (square < extremes[0]) extremes[0] = square;
      if (square > extremes[1]) extremes[1] = square;
    }
    rowStart[row + 1] = start + length;
    return true;
  }

  for (let row = 0, member = 0; row < count; row++, member = member + 1 === period ? 0 : member + 1) {
    const model = models[member];
    // Leads that overlap add a site twice, which only a search can notice.
    const guessed =
      model >= 0 &&
      owners[row] === DEVICE &&
      columns[rowStart[model + 1] - 1] + row - model < count &&
      store(row, columns, rowStart[model], most, row - model);
    if (guessed) continue;
    const found = grid.near(to[3 * row] - limits[0], to[3 * row + 1] - limits[1], to[3 * row + 2] - limits[2]);
    store(row, grid.found, 0, found, 0);
    if (found === most) models[member] = row;
  }
  return { rows, cols: grid.sites, shift, rowStart, columns: columns.subarray(0, rowStart[count]), extremes };
}
