// From SIESTA's spin components to complex terms.
import { emptyTerms, type Hamiltonian, type Terms } from '../../model/hamiltonian.js';
import { scaled } from '../../model/structure.js';
import { forEachStored, type SiestaMatrices } from './sparse.js';

type SpinPart = Terms & Pick<Hamiltonian, 'size' | 'spinDegeneracy' | 'timeReversal' | 'sites'>;

/** In eV. A field below it does not count as breaking time reversal. */
const FIELD_TOLERANCE = 1e-6;

function collinear(matrices: SiestaMatrices, rydberg: number): SpinPart {
  const { counts, cells, translations, h, s, sites } = matrices;
  const terms = emptyTerms(cells.length, h.length, false);
  forEachStored(matrices, (entry, row, col) => {
    terms.rows[entry] = row;
    terms.cols[entry] = col;
    for (let spin = 0; spin < h.length; spin++) terms.h[spin][2 * entry] = rydberg * h[spin][entry];
  });
  return {
    ...terms,
    translations,
    cells,
    s,
    sites,
    size: counts.length,
    spinDegeneracy: h.length === 1 ? 2 : 1,
    timeReversal: true,
  };
}

/** Orbital i becomes 2i (up) and 2i + 1 (down). SIESTA stores the spin block of (j, i, -R) at (i, j, R). */
function spinors(matrices: SiestaMatrices, rydberg: number): SpinPart {
  const { counts, cells, h, s, sites } = matrices;
  const terms = emptyTerms(4 * cells.length, 1, true);
  let field = 0;
  forEachStored(matrices, (entry, row, col) => {
    const [h1, h2, h3, h4, h5 = 0, h6 = 0, h7 = h3, h8 = h4] = h.map((component) => rydberg * component[entry]);
    terms.h[0].set([h1, h5, h3, -h4, h7, h8, h2, h6], 8 * entry);
    terms.s?.set([s[entry], 0, 0, s[entry]], 4 * entry);
    for (let part = 0; part < 4; part++) {
      terms.rows[4 * entry + part] = 2 * col + (part >> 1);
      terms.cols[4 * entry + part] = 2 * row + (part & 1);
      terms.cells[4 * entry + part] = cells[entry];
    }
    field = Math.max(field, Math.abs(h1 - h2), Math.abs(h5 + h6), Math.abs(h3 + h7), Math.abs(h4 + h8));
  });
  return {
    ...terms,
    translations: matrices.translations.map((translation) => scaled(translation, -1)),
    sites: sites && { ...sites, firstOrbital: sites.firstOrbital.map((first) => 2 * first) },
    size: 2 * counts.length,
    spinDegeneracy: 1,
    timeReversal: field < FIELD_TOLERANCE,
  };
}

export function withSpin(matrices: SiestaMatrices, rydberg: number): SpinPart {
  return matrices.h.length > 2 ? spinors(matrices, rydberg) : collinear(matrices, rydberg);
}
