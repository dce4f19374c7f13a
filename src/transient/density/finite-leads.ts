// The near system with a finite piece of each lead, in an orthonormal basis.
import { range } from '../../linalg/matrix.js';
import { forEachEntry, locate, SparseBuilder, type SparseMatrix, toSparse } from '../../linalg/sparse.js';
import type { Cell } from '../../model/cell.js';
import { addBothWays } from '../near-system.js';
import { addAt, type NearHamiltonian, placesIn } from './hamiltonian.js';

export function chainOf({ h0, h1 }: Cell, cells: number): SparseMatrix {
  const [onSite, onward, size] = [toSparse(h0), toSparse(h1), h0.rows];
  const builder = new SparseBuilder();
  for (let c = 0; c < cells; c++) {
    builder.addMatrix(onSite, c * size, c * size);
    if (c > 0) addBothWays(builder, onward, (c - 1) * size, c * size);
  }
  return builder.build(cells * size);
}

export class FiniteSystem {
  /** In equilibrium. */
  readonly h: SparseMatrix;
  /** For each lead, the row of each of its orbitals. */
  readonly rows: number[][];
  readonly #hamiltonian: NearHamiltonian;
  readonly #places: Int32Array;
  readonly #diagonals: number[][];

  /** Each of `leads` begins with the first cell. The pattern is full on the last `corners[lead]` orbitals. */
  constructor(hamiltonian: NearHamiltonian, leads: SparseMatrix[], corners: number[] = []) {
    const { h, offsets, leadOf } = hamiltonian.near;
    const builder = new SparseBuilder();
    forEachEntry(h, (row, col, re, im) => {
      const kept = Number(leadOf[row] < 0 || leadOf[col] < 0);
      builder.add(row, col, kept * re, kept * im);
    });
    let size = h.rows;
    this.rows = leads.map((lead, index) => {
      const first = offsets[index + 1] - offsets[index];
      const rows = [...range(first, offsets[index]), ...range(lead.rows - first, size)];
      size += lead.rows - first;
      forEachEntry(lead, (row, col, re, im) => builder.add(rows[row], rows[col], re, im));
      for (const row of rows) builder.add(row, row, 0);
      const corner = rows.slice(rows.length - (corners[index] ?? 0));
      for (const row of corner) for (const col of corner) builder.add(row, col, 0);
      return rows;
    });
    this.h = builder.build(size);
    this.#hamiltonian = hamiltonian;
    this.#places = placesIn(this.h, h);
    this.#diagonals = this.rows.map((rows) =>
      rows.filter((row) => row >= h.rows).map((row) => 2 * locate(this.h, row, row)),
    );
  }

  /** Adds H(t) - H(0), as the near Hamiltonian stands, to values on the pattern. */
  addChange(data: Float64Array): void {
    const { change, drive } = this.#hamiltonian;
    addAt(data, this.#places, change.data);
    for (const [lead, places] of this.#diagonals.entries()) for (const at of places) data[at] += drive.biases[lead];
  }
}
