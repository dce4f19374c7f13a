// Wannier90's _tb.dat: the cell, the Hamiltonian and the position operator.
import { isFlat, type LatticeVectors, latticeOf, type Vector3, vector, vectorAt } from '../../model/structure.js';
import type { Cursor } from '../cursor.js';
import { INTEGER_COLUMNS, readHeader, TermTable, type WannierTerms } from './hr.js';

export interface TightBinding {
  terms: WannierTerms;
  cell: LatticeVectors;
  /** Absent where a script left the position operator out. */
  centres?: Vector3[];
}

export function parseTbCell(cursor: Cursor): LatticeVectors {
  cursor.title();
  const cell = latticeOf((i) => vectorAt(cursor.row(3, `lattice vector ${i + 1}`)));
  if (isFlat(cell)) throw cursor.fault('the lattice vectors are not independent');
  return cell;
}

function readCentres(cursor: Cursor, { size, translations }: WannierTerms): Vector3[] {
  const centres = new Map<number, Vector3>();
  for (const translation of translations) {
    const stated = cursor.row(3, 'a lattice vector of the position operator', 3, INTEGER_COLUMNS);
    if (translation.some((steps, i) => steps !== stated[i]))
      throw cursor.fault(`the position operator should go on with the lattice vector (${translation.join(', ')})`);
    const home = translation.every((steps) => steps === 0);
    for (let read = 0; read < size * size; read++) {
      const values = cursor.row(8, 'an element of the position operator', 2);
      if (home && values[0] === values[1])
        centres.set(
          values[0] - 1,
          vector((i) => values[2 + 2 * i]),
        );
    }
  }
  return Array.from({ length: size }, (_, n) => {
    const centre = centres.get(n);
    if (!centre) throw cursor.fault(`the position operator lacks the centre of function ${n + 1}`);
    return centre;
  });
}

export function parseTb(cursor: Cursor): TightBinding {
  const cell = parseTbCell(cursor);
  const { size, degeneracies } = readHeader(cursor, 4);
  const table = new TermTable(cursor, size, degeneracies);
  for (let block = 0; block < degeneracies.length; block++) {
    table.enter(cursor.row(3, 'a lattice vector', 3, INTEGER_COLUMNS));
    for (let read = 0; read < size * size; read++) table.add(cursor.row(4, 'a matrix element', 2), 0);
  }
  const centres = cursor.peek(() => cursor.numbers()) > 0 ? readCentres(cursor, table.terms) : undefined;
  cursor.requireEnd('the matrix elements that the header states');
  return { terms: table.terms, cell, centres };
}
