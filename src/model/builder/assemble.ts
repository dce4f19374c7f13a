// From the bonds of a block to its Hamiltonian and overlap, at given parameters.
import { GreenwaveError } from '../../errors.js';
import { phase } from '../../linalg/complex.js';
import { adjoint, identity, type Matrix } from '../../linalg/matrix.js';
import { type Pattern, SparseBuilder, type SparseMatrix } from '../../linalg/sparse.js';
import { Scope } from '../scalar.js';
import type { Vector3 } from '../structure.js';
import { type Block, describeHop, diagonalHops, type Selection, type Sheet } from './bonds.js';
import { BOND_NAMES } from './description.js';
import { type Gauges, peierlsPhase } from './peierls.js';
import type { SiteSet } from './site-set.js';
import { SCALAR_PLACES, type TermShape } from './terms.js';

/** What all blocks of a model share. */
export interface Recipe {
  terms: TermShape[];
  /** Electron orbitals, spin included, for each kind of site. */
  sizes: number[];
  holes: boolean;
}

/** The values of one variant. */
export interface Setting {
  scope: Scope;
  /** Flux quanta for each unit of area. */
  field: Vector3;
  k: Vector3;
  chemicalPotential: number;
  /** The next number of the disorder. */
  draw(): number;
}

export interface Matrices {
  h: SparseMatrix;
  s?: SparseMatrix;
}

export function firstOrbitals({ count, kinds }: SiteSet, { sizes, holes }: Recipe): Int32Array {
  const first = new Int32Array(count + 1);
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
  const orbitals = new Int32Array(lines[rows]);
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
    this.h = new Float64Array(2 * this.expanded.pattern.columns.length).fill(0);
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

/** The complex factor of each hop, or one for all. */
function valuesOf(
  sheet: Sheet,
  { backward, hops, scalars }: Selection,
  term: TermShape,
  origin: Vector3,
  originIndex: number,
  { scope, draw }: Setting,
  angleOf: ((bond: Float64Array) => number) | undefined,
): Float64Array {
  const { rowStart, columns } = sheet;
  const bond = new Float64Array(BOND_NAMES.length);
  const names = new Scope(scope.parameters);
  const [real, imaginary, holds] = scalars.map((scalar, i): ((at: number) => number) => {
    if (typeof scalar === 'object') return (at) => scalar[originIndex][at];
    const formula = names.field(scalar, BOND_NAMES, `${term.place}.${SCALAR_PLACES[i]}`);
    return () => formula(bond);
  });
  const uniform = !scalars.some(Array.isArray) && !BOND_NAMES.some((name) => names.used.has(name));
  const turning = angleOf && term.part !== 'onsite' && term.part !== 'disorder' ? angleOf : undefined;
  const random = term.part === 'disorder';
  const sign = backward ? -1 : 1;
  const common = uniform && holds(0) !== 0 ? Float64Array.of(real(0), sign * imaginary(0)) : new Float64Array(2);
  if (uniform && !turning && !random) return common;
  const values = new Float64Array(2 * hops.length);
  if (uniform && random) return drawn(values, common, draw);
  for (let at = 0, row = 0; at < hops.length; at++) {
    while (rowStart[row + 1] <= hops[at]) row++;
    if (!uniform || turning) describeHop(sheet, row, columns[hops[at]], backward, origin, bond);
    // Every site draws, so that a condition does not move the disorder of the others.
    const factor = random ? draw() : 1;
    if (!uniform && holds(at) === 0) continue;
    const re = factor * (uniform ? common[0] : real(at));
    const im = factor * (uniform ? common[1] : sign * imaginary(at));
    const angle = turning ? sign * turning(bond) : 0;
    const cos = angle === 0 ? 1 : Math.cos(angle);
    const sin = angle === 0 ? 0 : Math.sin(angle);
    values[2 * at] = re * cos - im * sin;
    values[2 * at + 1] = re * sin + im * cos;
  }
  return values;
}

function drawn(values: Float64Array, [re, im]: Float64Array, draw: () => number): Float64Array {
  for (let at = 0; at < values.length; at += 2) {
    const factor = draw();
    values[at] = factor * re;
    values[at + 1] = factor * im;
  }
  return values;
}

function scatter(data: Float64Array, hops: Int32Array, values: Float64Array): void {
  const stride = values.length === 2 ? 0 : 2;
  for (let at = 0; at < hops.length; at++) {
    data[2 * hops[at]] += values[stride * at];
    data[2 * hops[at] + 1] += values[stride * at + 1];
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
  const angleOf = field.some((component) => component !== 0) ? peierlsPhase(field, gauges) : undefined;

  function write(selection: Selection): void {
    const { backward, hops } = selection;
    const term = recipe.terms[selection.term];
    const data = term.part === 'overlaps' ? (s as Float64Array) : h;
    const values = valuesOf(sheet, selection, term, origin, originIndex, setting, angleOf);
    if (!expanded.starts && !term.block) {
      scatter(data, hops, values);
      return;
    }
    const block = backward && term.block ? adjoint(term.block) : (term.block ?? ONE);
    for (let at = 0, row = 0; at < hops.length; at++) {
      while (rowStart[row + 1] <= hops[at]) row++;
      const [re, im] = values.length === 2 ? values : [values[2 * at], values[2 * at + 1]];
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
