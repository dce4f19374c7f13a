// Larger cells of a Hamiltonian, and slabs and wires cut from it.
import { GreenwaveError } from '../errors.js';
import { emptyTerms, type Hamiltonian, isPresent, MAX_ORBITALS, MAX_TERMS, type Sites } from './hamiltonian.js';
import {
  AXES,
  type LatticeVectors,
  latticeOf,
  moved,
  toCartesian,
  toFractions,
  type Vector3,
  vector,
  volumeOf,
} from './structure.js';
import { TranslationList } from './translations.js';

export function diagonal(counts: Vector3): LatticeVectors {
  return latticeOf((i) => vector((j) => (i === j ? counts[i] : 0)));
}

/** The supercell that holds a lattice point, and the point's place in it. */
function split(point: Vector3, matrix: LatticeVectors): { outer: Vector3; inner: Vector3 } {
  const fractions = toFractions(point, matrix);
  const outer = vector((i) => Math.floor(fractions[i] + 1e-9));
  return { outer, inner: moved(point, toCartesian(outer, matrix), -1) };
}

/** The lattice points of one supercell, with the first axis running fastest. */
function pointsInside(matrix: LatticeVectors): Vector3[] {
  const found = new TranslationList();
  found.add([0, 0, 0]);
  // Steps along the three vectors reach every point; the list grows as it is read.
  for (const point of found.translations)
    for (const step of diagonal([1, 1, 1])) found.add(split(moved(point, step), matrix).inner);
  return found.translations.sort((a, b) => a[2] - b[2] || a[1] - b[1] || a[0] - b[0]);
}

function tiledSites({ positions, firstOrbital }: Sites, shifts: Vector3[]): Sites {
  const size = firstOrbital[positions.length];
  return {
    positions: shifts.flatMap((shift) => positions.map((position) => moved(position, shift))),
    firstOrbital: new Int32Array(shifts.length * positions.length + 1).map(
      (_, site) => Math.floor(site / positions.length) * size + firstOrbital[site % positions.length],
    ),
  };
}

function requireUnfolded({ folded, source }: Hamiltonian): void {
  if (!folded) return;
  throw new GreenwaveError(
    'UNSUPPORTED',
    'the file holds the Γ point only, and so does not tell which cell a term couples to',
    {
      place: source,
      remedy: 'Compute it again with k-points',
    },
  );
}

/** Each row of `matrix` is a new lattice vector, as whole multiples of the old ones. Orbitals go cell by cell. */
export function supercell(hamiltonian: Hamiltonian, matrix: LatticeVectors): Hamiltonian {
  if (AXES.every((i) => AXES.every((j) => matrix[i][j] === Number(i === j)))) return hamiltonian;
  requireUnfolded(hamiltonian);
  const { size, rows, cols, cells, h, s, cell, sites } = hamiltonian;
  const copies = Math.abs(volumeOf(matrix));
  if (copies === 0) throw new GreenwaveError('BAD_ARGUMENT', 'the vectors of the supercell are not independent');
  if (copies * size > MAX_ORBITALS || copies * rows.length > MAX_TERMS) {
    throw new GreenwaveError(
      'BAD_ARGUMENT',
      `${copies} cells exceed the limit of ${MAX_ORBITALS} orbitals or ${MAX_TERMS} terms`,
      {
        remedy: 'Take a smaller supercell',
      },
    );
  }
  const points = pointsInside(matrix);
  const [inside, outside] = [new TranslationList(), new TranslationList()];
  for (const point of points) inside.add(point);
  const terms = emptyTerms(copies * rows.length, h.length, s !== undefined);
  points.forEach((point, copy) => {
    const targets = hamiltonian.translations.map((translation) => split(moved(point, translation), matrix));
    const targetCopies = targets.map(({ inner }) => inside.add(inner));
    const targetCells = targets.map(({ outer }) => outside.add(outer));
    const first = copy * rows.length;
    for (let term = 0; term < rows.length; term++) {
      terms.rows[first + term] = copy * size + rows[term];
      terms.cols[first + term] = targetCopies[cells[term]] * size + cols[term];
      terms.cells[first + term] = targetCells[cells[term]];
    }
    for (const [spin, values] of h.entries()) terms.h[spin].set(values, 2 * first);
    if (s) terms.s?.set(s, first);
  });
  return {
    ...hamiltonian,
    ...terms,
    translations: outside.translations,
    size: copies * size,
    cell: cell && latticeOf((i) => toCartesian(matrix[i], cell)),
    sites:
      cell &&
      sites &&
      tiledSites(
        sites,
        points.map((point) => toCartesian(point, cell)),
      ),
  };
}

/** One cell along each of `axes`, with nothing beside it: a slab for one axis, and a wire for two. */
export function isolated(hamiltonian: Hamiltonian, axes: readonly number[]): Hamiltonian {
  if (axes.length === 0) return hamiltonian;
  requireUnfolded(hamiltonian);
  const { translations, rows, cols, cells, h, s } = hamiltonian;
  const stays = translations.map((translation) => axes.every((axis) => translation[axis] === 0));
  const kept = cells.map((_, term) => term).filter((term) => stays[cells[term]]);
  return {
    ...hamiltonian,
    rows: kept.map((term) => rows[term]),
    cols: kept.map((term) => cols[term]),
    cells: kept.map((term) => cells[term]),
    h: h.map((values) => new Float64Array(2 * kept.length).map((_, at) => values[2 * kept[at >> 1] + (at & 1)])),
    s: s && Float64Array.from(kept, (term) => s[term]),
  };
}

/** How many cells the terms reach along each axis. */
export function reachOf(hamiltonian: Hamiltonian): Vector3 {
  const { translations, cells } = hamiltonian;
  const used = new Uint8Array(translations.length);
  for (let term = 0; term < cells.length; term++)
    if (!used[cells[term]] && isPresent(hamiltonian, term)) used[cells[term]] = 1;
  return vector((axis) => translations.reduce((most, cell, i) => Math.max(most, used[i] * Math.abs(cell[axis])), 0));
}
