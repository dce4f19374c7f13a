// SIESTA's .XV: the cell, and the positions and velocities of the atoms, in bohr.
import { elementOf } from '../../model/elements.js';
import { isFlat, latticeOf, MAX_ATOMS, type Structure, vectorAt } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import type { Cursor } from '../cursor.js';

export function parseXv(cursor: Cursor): Structure {
  const cell = latticeOf((i) => vectorAt(cursor.row(6, `lattice vector ${i + 1} with its velocity`), 0, BOHR));
  if (isFlat(cell)) throw cursor.fault('the lattice vectors are not independent');
  const count = cursor.count('the number of atoms', MAX_ATOMS);
  cursor.requireRoom(8 * count, `${count} atoms`);
  const structure: Structure = { species: [], positions: [], cell, periodic: [true, true, true] };
  for (let atom = 0; atom < count; atom++) {
    const values = cursor.row(8, `atom ${atom + 1} of ${count}`, 2);
    structure.species.push(elementOf(values[1]));
    structure.positions.push(vectorAt(values, 2, BOHR));
  }
  cursor.requireEnd(`the ${count} atoms that the file states`);
  return structure;
}
