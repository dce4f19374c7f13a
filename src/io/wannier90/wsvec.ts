// Wannier90's _wsvec.dat: for each term, the images of the supercell in which its two functions are closest.
import { emptyTerms, type Terms } from '../../model/hamiltonian.js';
import { vector, vectorAt } from '../../model/structure.js';
import { TranslationList } from '../../model/translations.js';
import type { Cursor } from '../cursor.js';
import { INTEGER_COLUMNS, type WannierTerms } from './hr.js';

/** A Wigner-Seitz cell has at most 8 equally near images. Wannier90 searches 125. */
const MAX_IMAGES = 1000;
const MISMATCH = 'It may come from another run; replace it, or remove it';

/** Shares each term out equally among its images. */
export function applyWsvec(cursor: Cursor, terms: WannierTerms): Terms {
  // With this setting, Wannier90 has shared the terms out before it wrote them.
  if (/write_ndegen_applied\s*=\s*\.?t/i.test(cursor.title())) return terms;
  const { size, rows, cols, h } = terms;
  const [before, after] = [new TranslationList(), new TranslationList()];
  for (const translation of terms.translations) before.add(translation);
  const images = new Uint16Array(rows.length);
  const [origins, cells]: number[][] = [[], []];
  for (let read = 0; read < rows.length; read++) {
    const values = cursor.row(
      5,
      `entry ${read + 1} of the ${rows.length} that the Hamiltonian needs`,
      5,
      INTEGER_COLUMNS,
    );
    const translation = vectorAt(values);
    const [cell, row, col] = [before.find(translation), values[3] - 1, values[4] - 1];
    if (cell === undefined || row < 0 || col < 0 || row >= size || col >= size)
      throw cursor.fault('the Hamiltonian has no such matrix element', MISMATCH);
    const term = (cell * size + col) * size + row;
    if (images[term] > 0) throw cursor.fault('this matrix element appears twice');
    const [count] = cursor.row(1, 'the number of images', 1);
    if (count < 1 || count > MAX_IMAGES) throw cursor.fault(`the number of images should be 1 to ${MAX_IMAGES}`);
    images[term] = count;
    for (let image = 0; image < count; image++) {
      const shift = cursor.row(3, 'the vector of an image', 3, INTEGER_COLUMNS);
      origins.push(term);
      cells.push(after.add(vector((i) => translation[i] + shift[i])));
    }
  }
  if (cursor.numbers() > 0) throw cursor.fault(`the Hamiltonian has only ${rows.length} matrix elements`, MISMATCH);
  const shared = emptyTerms(origins.length, 1, false);
  shared.cells.set(cells);
  origins.forEach((term, at) => {
    shared.rows[at] = rows[term];
    shared.cols[at] = cols[term];
    shared.h[0][2 * at] = h[0][2 * term] / images[term];
    shared.h[0][2 * at + 1] = h[0][2 * term + 1] / images[term];
  });
  return { ...shared, translations: after.translations };
}
