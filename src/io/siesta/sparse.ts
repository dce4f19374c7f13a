// What .TSHS and .HSX share: SIESTA's sparse rows, whose columns run over an auxiliary supercell.
import { GreenwaveError } from '../../errors.js';
import { MAX_ORBITALS, MAX_TERMS, type Sites, siteOfOrbitals } from '../../model/hamiltonian.js';
import {
  isFlat,
  type LatticeVectors,
  latticeOf,
  moved,
  toFractions,
  type Vector3,
  vector,
  vectorAt,
} from '../../model/structure.js';
import { TranslationList } from '../../model/translations.js';
import { BOHR } from '../../model/units.js';
import type { Records } from '../fortran-records.js';

export interface Rows {
  /** Entries in each row. */
  counts: Int32Array;
  /** From 0, in the supercell. */
  columns: Int32Array;
}

/** Where each entry couples to. */
export interface Images {
  translations: Vector3[];
  cells: Int32Array;
}

/** A file's content. Lengths are in Å, and energies still in rydberg. */
export interface SiestaMatrices extends Rows, Images {
  /** 1, 2, 4 or 8 spin components. */
  h: Float64Array[];
  s: Float64Array;
  temperature: number;
  fermiLevel?: number;
  folded: boolean;
  /** Whether the layout has no version record, and so is older than SIESTA 5. */
  old: boolean;
  cell?: LatticeVectors;
  sites?: Sites;
}

export function requireSizes(records: Records, atoms: number, orbitals: number, components: number): void {
  if (components === 16)
    throw new GreenwaveError('UNSUPPORTED', 'Nambu Hamiltonians are not read', { place: records.path });
  if (atoms < 1 || orbitals < 1 || Math.max(atoms, orbitals) > MAX_ORBITALS || ![1, 2, 4, 8].includes(components)) {
    const reason = `the header states ${atoms} atoms, ${orbitals} orbitals and ${components} spin components`;
    throw records.fault(reason, `The limit is ${MAX_ORBITALS} orbitals, and there are 1, 2, 4 or 8 components`);
  }
  records.requireRoom(4 * orbitals, `${orbitals} orbitals`);
}

/** The number of cells in the supercell. */
export function countCells(records: Records, counts: ArrayLike<number>): number {
  const [a, b, c] = Array.from(counts);
  if (Math.min(a, b, c) < 1) throw records.fault(`the supercell is ${a} x ${b} x ${c}`);
  return a * b * c;
}

export function toCell(records: Records, bohrs: Float64Array): LatticeVectors {
  const cell = latticeOf((i) => vectorAt(bohrs, 3 * i, BOHR));
  if (isFlat(cell)) throw records.fault('the lattice vectors are not independent');
  return cell;
}

export function toVectors(values: ArrayLike<number>, factor = 1): Vector3[] {
  return Array.from({ length: values.length / 3 }, (_, i) => vectorAt(values, 3 * i, factor));
}

export function toFirstOrbitals(records: Records, firstOrbital: Int32Array, orbitals: number): Int32Array {
  const rising = firstOrbital.every((first, atom) => (atom === 0 ? first === 0 : first >= firstOrbital[atom - 1]));
  if (rising && firstOrbital.at(-1) === orbitals) return firstOrbital;
  throw records.fault(`the orbitals of the atoms do not add up to the ${orbitals} that the header states`);
}

export function readCounts(records: Records, orbitals: number, components: number, stated?: number): Int32Array {
  const counts = records.integers('the lengths of the rows', orbitals);
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (counts.some((count) => count < 0) || total !== (stated ?? total) || total > MAX_TERMS)
    throw records.fault(`the rows hold ${total} entries, against ${stated ?? `a limit of ${MAX_TERMS}`} in the header`);
  records.requireRoom(4 * total * (components + 2), `${total} matrix elements`);
  return counts;
}

/** Joins one record for each row. */
function joinRows<T extends Int32Array | Float64Array>(
  counts: Int32Array,
  make: (total: number) => T,
  row: (count: number) => T,
): T {
  const all = make(counts.reduce((sum, count) => sum + count, 0));
  let at = 0;
  for (const count of counts) {
    const values = row(count);
    all.set(values, at);
    at += values.length;
  }
  return all;
}

export function readColumns(records: Records, counts: Int32Array, width: number): Int32Array {
  return joinRows(
    counts,
    (total) => new Int32Array(total),
    (count) => {
      const columns = records.integers('the columns of a row', count);
      const wrong = columns.find((column) => column < 1 || column > width);
      if (wrong !== undefined)
        throw records.fault(`column ${wrong} lies outside the ${width} orbitals of the supercell`);
      return columns.map((column) => column - 1);
    },
  );
}

export function readValues(records: Records, counts: Int32Array, what: string): Float64Array {
  return joinRows(
    counts,
    (total) => new Float64Array(total),
    (count) => records.reals(`a row of ${what}`, count),
  );
}

export function readHamiltonian(records: Records, counts: Int32Array, components: number): Float64Array[] {
  return Array.from({ length: components }, () => readValues(records, counts, 'the Hamiltonian'));
}

/** The vector between the two atoms of each entry, in Å. A row holds them one after another, or by `component`. */
export function readBonds(records: Records, counts: Int32Array, order: 'vector' | 'component'): Float64Array {
  return joinRows(
    counts,
    (total) => new Float64Array(3 * total),
    (count) => {
      const values = records.reals('a row of distances', 3 * count);
      return values.map(
        (value, at) => BOHR * (order === 'vector' ? value : values[(at % 3) * count + Math.floor(at / 3)]),
      );
    },
  );
}

export function forEachStored(
  { counts, columns }: Rows,
  visit: (entry: number, row: number, col: number) => void,
): void {
  for (let row = 0, entry = 0; row < counts.length; row++)
    for (const end = entry + counts[row]; entry < end; entry++) visit(entry, row, columns[entry] % counts.length);
}

/** For layouts that list the cells of the supercell. */
export function listedImages({ counts, columns }: Rows, translations: Vector3[]): Images {
  return { translations, cells: columns.map((column) => Math.floor(column / counts.length)) };
}

/** For old layouts, which give the bond of each entry. `mismatch` words the error where one fits no lattice vector. */
export function imagesOfBonds(
  rows: Rows,
  bonds: Float64Array,
  cell: LatticeVectors,
  sites: Sites,
  mismatch: () => Error,
): Images {
  const list = new TranslationList();
  const cells = new Int32Array(rows.columns.length);
  const atomOf = siteOfOrbitals(sites);
  forEachStored(rows, (entry, row, col) => {
    const direct = moved(sites.positions[atomOf[col]], sites.positions[atomOf[row]], -1);
    const steps = toFractions(moved(vectorAt(bonds, 3 * entry), direct, -1), cell);
    if (!steps.every((step) => Math.abs(step - Math.round(step)) < 1e-3)) throw mismatch();
    cells[entry] = list.add(vector((i) => Math.round(steps[i])));
  });
  return { translations: list.translations, cells };
}
