// Wannier90's _hr.dat: ⟨m, 0|H|n, R⟩ in eV, with the degeneracy of each R.
import { emptyTerms, MAX_TERMS, type Terms } from '../../model/hamiltonian.js';
import { MAX_DENSE_SIZE } from '../../model/matrix-input.js';
import { vectorAt } from '../../model/structure.js';
import { TranslationList } from '../../model/translations.js';
import type { Cursor } from '../cursor.js';

/** Every pair of functions has a term in every cell: that of (cell, row, col) is at (cell size + col) size + row. */
export interface WannierTerms extends Terms {
  size: number;
}

const columns = (count: number, width: number): number[] => new Array(count).fill(width);
export const INTEGER_COLUMNS = columns(15, 5);
const TERM_COLUMNS = [...columns(5, 5), 12, 12];

/** The sizes and degeneracies, which _tb.dat has too. `width` counts the numbers of a term. */
export function readHeader(cursor: Cursor, width: number): { size: number; degeneracies: Float64Array } {
  const size = cursor.count('the number of Wannier functions', MAX_DENSE_SIZE);
  const cells = cursor.count('the number of lattice vectors', Math.floor(MAX_TERMS / size ** 2));
  cursor.requireRoom(width * cells * size ** 2, `${cells * size ** 2} matrix elements`);
  const degeneracies = new Float64Array(cells);
  // As in Fortran, what is left of the last line is passed over.
  for (let read = 0; read < cells; ) {
    const count = cursor.numbers();
    const values = cursor.values.subarray(0, count);
    if (count === 0 || !values.every((value) => Number.isInteger(value) && value > 0))
      throw cursor.fault(`expected ${cells} degeneracies, as positive whole numbers, and found ${read}`);
    degeneracies.set(values.subarray(0, cells - read), read);
    read += count;
  }
  return { size, degeneracies };
}

/** Collects the terms in any order, and takes each once. */
export class TermTable {
  readonly #list = new TranslationList();
  readonly #cursor: Cursor;
  readonly #degeneracies: Float64Array;
  readonly #seen: Uint8Array;
  readonly terms: WannierTerms;
  #cell = 0;

  constructor(cursor: Cursor, size: number, degeneracies: Float64Array) {
    this.#cursor = cursor;
    this.#degeneracies = degeneracies;
    this.#seen = new Uint8Array(degeneracies.length * size * size);
    this.terms = { size, translations: this.#list.translations, ...emptyTerms(this.#seen.length, 1, false) };
  }

  /** The first three values are the lattice vector of the terms that follow. */
  enter(values: Float64Array): void {
    const current = this.terms.translations[this.#cell];
    if (current && current[0] === values[0] && current[1] === values[1] && current[2] === values[2]) return;
    this.#cell = this.#list.add(vectorAt(values));
    if (this.#cell >= this.#degeneracies.length)
      throw this.#cursor.fault(
        `there are more than the ${this.#degeneracies.length} lattice vectors that the header states`,
      );
  }

  /** From `at` on, the values are m and n from 1, and the real and imaginary part. */
  add(values: Float64Array, at: number): void {
    const { size, rows, cols, cells, h } = this.terms;
    const row = values[at] - 1;
    const col = values[at + 1] - 1;
    if (row < 0 || col < 0 || row >= size || col >= size)
      throw this.#cursor.fault(`element (${row + 1}, ${col + 1}) lies outside the ${size} Wannier functions`);
    const term = (this.#cell * size + col) * size + row;
    if (this.#seen[term]++)
      throw this.#cursor.fault(`element (${row + 1}, ${col + 1}) appears twice for this lattice vector`);
    rows[term] = row;
    cols[term] = col;
    cells[term] = this.#cell;
    h[0][2 * term] = values[at + 2] / this.#degeneracies[this.#cell];
    h[0][2 * term + 1] = values[at + 3] / this.#degeneracies[this.#cell];
  }
}

export function parseHr(cursor: Cursor): WannierTerms {
  cursor.title();
  const { size, degeneracies } = readHeader(cursor, 7);
  const table = new TermTable(cursor, size, degeneracies);
  const count = table.terms.rows.length;
  const what = `one of its ${count} matrix elements`;
  for (let read = 0; read < count; read++) {
    const values = cursor.row(7, what, 5, TERM_COLUMNS);
    table.enter(values);
    table.add(values, 3);
  }
  cursor.requireEnd(`the ${count} matrix elements that the header states`);
  return table.terms;
}
