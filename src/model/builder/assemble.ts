// From the bonds of a block to its Hamiltonian and overlap, at given parameters.

import { GreenwaveError } from '../../errors.js';
import { phase } from '../../linalg/complex.js';
import { large } from '../../linalg/large.js';
import { adjoint, identity, type Matrix } from '../../linalg/matrix.js';
import { type Pattern, SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import type { Vector3 } from '../structure.js';
import { type Block, diagonalHops, type Selection, type Sheet } from './bonds.js';
import { addValues, type Setting } from './hop-values.js';
import { type Gauges, peierlsPhase } from './peierls.js';
import type { SiteSet } from './site-set.js';
import type { TermShape } from './terms.js';

/** What all blocks of a model share. */
export interface Recipe {
  terms: TermShape[];
  /** Electron orbitals, spin included, for each kind of site. */
  sizes: number[];
  holes: boolean;
}

export interface Matrices {
  h: SparseMatrix;
  s?: SparseMatrix;
}

export function firstOrbitals({ count, kinds }: SiteSet, { sizes, holes }: Recipe): Int32Array {
  const first = large(new Int32Array(count + 1));
  for (let i = 0; i < count; i++) first[i + 1] = first[i] + (holes ? 2 : 1) * sizes[kinds[i]];
  return first;
}

/** Each hop is a full block, so that the pattern is the same at all parameters. */
interface Expanded {
  pattern: Pattern;
  /** Where the block of each hop starts, and the distance between its rows. Absent for one orbital on each site. */
  starts?: Int32Array;
  widths?: Int32Array;
}

const expansions = new WeakMap<Sheet, Expanded>();

function expand(sheet: Sheet, recipe: Recipe): Expanded {
  const { rowStart, columns } = sheet;
  if (!recipe.holes && recipe.sizes.every((size) => size === 1))
    return { pattern: { rows: sheet.rows.count, cols: sheet.cols.count, rowStart, columns } };
  const [down, across] = [firstOrbitals(sheet.rows, recipe), firstOrbitals(sheet.cols, recipe)];
  const [rows, cols] = [down[sheet.rows.count], across[sheet.cols.count]];
  const [starts, widths, lines] = [columns.length, sheet.rows.count, rows + 1].map((length) => new Int32Array(length));
  for (let site = 0; site < widths.length; site++) {
    for (let hop = rowStart[site]; hop < rowStart[site + 1]; hop++) {
      starts[hop] = lines[down[site]] + widths[site];
      widths[site] += across[columns[hop] + 1] - across[columns[hop]];
    }
    for (let row = down[site]; row < down[site + 1]; row++) lines[row + 1] = lines[row] + widths[site];
  }
  const orbitals = large(new Int32Array(lines[rows]));
  for (let site = 0, at = 0; site < widths.length; site++) {
    for (let row = down[site]; row < down[site + 1]; row++) {
      for (let hop = rowStart[site]; hop < rowStart[site + 1]; hop++)
        for (let col = across[columns[hop]]; col < across[columns[hop] + 1]; col++) orbitals[at++] = col;
    }
  }
  return { pattern: { rows, cols, rowStart: lines, columns: orbitals }, starts, widths };
}

function misfit({ place, repeats }: TermShape, block: Matrix, rows: number, cols: number): GreenwaveError {
  const given = repeats ? 'the identity' : `a block of ${block.rows} x ${block.cols}`;
  return new GreenwaveError(
    'SIZE_MISMATCH',
    `${given} cannot join sites of ${rows} and ${cols} orbitals, spin included`,
    {
      place,
      remedy: 'Give a "matrix" with a row for each orbital of the target, and name the sites with "on" or "between"',
    },
  );
}

class SheetWriter {
  readonly h: Float64Array;
  readonly s: Float64Array | undefined;
  readonly expanded: Expanded;
  readonly #sheet: Sheet;
  readonly #recipe: Recipe;

  constructor(sheet: Sheet, recipe: Recipe) {
    this.expanded = expansions.get(sheet) ?? expand(sheet, recipe);
    expansions.set(sheet, this.expanded);
    // A fresh page that is read before it is written is mapped twice.
    this.h = large(new Float64Array(2 * this.expanded.pattern.columns.length)).fill(0);
    this.s = recipe.terms.some(({ part }) => part === 'overlaps') ? new Float64Array(this.h.length) : undefined;
    this.#sheet = sheet;
    this.#recipe = recipe;
  }

  /** Adds (re + i im) block for electrons and `holeSign` times its conjugate for holes, or a pairing between the two. */
  add(
    data: Float64Array,
    term: TermShape,
    block: Matrix,
    backward: boolean,
    row: number,
    hop: number,
    re: number,
    im: number,
  ): void {
    const { starts, widths } = this.expanded;
    const { sizes, holes } = this.#recipe;
    const rows = sizes[this.#sheet.rows.kinds[row]];
    const cols = sizes[this.#sheet.cols.kinds[this.#sheet.columns[hop]]];
    if (term.repeats ? rows !== cols : block.rows !== rows || block.cols !== cols)
      throw misfit(term, block, rows, cols);
    const width = widths ? widths[row] : 1;
    const corner = (starts ? starts[hop] : hop) + (term.part !== 'pairing' ? 0 : backward ? rows * width : cols);
    const holeSign = !holes || term.part === 'pairing' ? 0 : data === this.s ? 1 : -1;
    for (let first = 0; first < rows; first += block.rows) {
      for (let j = 0, from = 0; j < block.cols; j++) {
        for (let i = 0; i < block.rows; i++, from += 2) {
          const x = re * block.data[from] - im * block.data[from + 1];
          const y = re * block.data[from + 1] + im * block.data[from];
          const at = 2 * (corner + (first + i) * width + first + j);
          data[at] += x;
          data[at + 1] += y;
          if (holeSign === 0) continue;
          data[at + 2 * (rows * width + cols)] += holeSign * x;
          data[at + 2 * (rows * width + cols) + 1] -= holeSign * y;
        }
      }
    }
  }
}

const ONE = identity(1);
const IDENTITY_TERM: TermShape = { part: 'onsite', place: 'onsite', repeats: true };

function sheetMatrices(
  sheet: Sheet,
  origin: Vector3,
  originIndex: number,
  gauges: Gauges,
  recipe: Recipe,
  setting: Setting,
): Matrices {
  const writer = new SheetWriter(sheet, recipe);
  const { h, s, expanded } = writer;
  const { field, chemicalPotential } = setting;
  const { rowStart } = sheet;
  const peierls = field.some((component) => component !== 0) ? peierlsPhase(field, gauges) : undefined;

  function write(selection: Selection): void {
    const { backward, hops } = selection;
    const term = recipe.terms[selection.term];
    const data = term.part === 'overlaps' ? (s as Float64Array) : h;
    const inPlace = !expanded.starts && !term.block;
    const values = inPlace ? data : large(new Float64Array(2 * hops.length));
    addValues({ data: values, inPlace }, sheet, selection, term, [origin, originIndex], setting, peierls);
    if (inPlace) return;
    const block = backward && term.block ? adjoint(term.block) : (term.block ?? ONE);
    for (let at = 0, row = 0; at < hops.length; at++) {
      while (rowStart[row + 1] <= hops[at]) row++;
      const re = values[2 * at];
      const im = values[2 * at + 1];
      if (re === 0 && im === 0) continue;
      writer.add(data, term, block, backward, row, hops[at], re, im);
      if (data === s && chemicalPotential !== 0)
        writer.add(h, term, block, backward, row, hops[at], -chemicalPotential * re, -chemicalPotential * im);
    }
  }

  for (const selection of sheet.selections) write(selection);
  for (const [row, hop] of s || chemicalPotential !== 0 ? diagonalHops(sheet).entries() : []) {
    if (s) writer.add(s, IDENTITY_TERM, ONE, false, row, hop, 1, 0);
    writer.add(h, IDENTITY_TERM, ONE, false, row, hop, -chemicalPotential, 0);
  }
  return { h: { ...expanded.pattern, data: h }, s: s && { ...expanded.pattern, data: s } };
}

export function matricesOf(
  { sheets, origins }: Block,
  origin: number,
  gauges: Gauges,
  recipe: Recipe,
  setting: Setting,
): Matrices {
  const parts = sheets.map((sheet) => sheetMatrices(sheet, origins[origin], origin, gauges, recipe, setting));
  if (parts.length === 1) return parts[0];
  const blochSum = (name: 'h' | 's'): SparseMatrix => {
    const builder = new SparseBuilder();
    for (const [i, { image }] of sheets.entries()) {
      const turns = image.reduce((sum, steps, axis) => sum + steps * setting.k[axis], 0);
      builder.addMatrix(parts[i][name] as SparseMatrix, 0, 0, phase(2 * Math.PI * turns));
    }
    return builder.build(parts[0].h.rows, parts[0].h.cols);
  };
  return { h: blochSum('h'), s: parts[0].s && blochSum('s') };
}
