// SIESTA's .HSX: the old layout, which has no version record, and versions 1 and 2.
import { GreenwaveError } from '../../errors.js';
import { siteOfOrbitals } from '../../model/hamiltonian.js';
import { type LatticeVectors, moved, type Vector3, vectorAt } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import type { Records } from '../fortran-records.js';
import {
  countCells,
  forEachStored,
  imagesOfBonds,
  listedImages,
  type Rows,
  readBonds,
  readColumns,
  readCounts,
  readHamiltonian,
  readValues,
  requireSizes,
  type SiestaMatrices,
  toCell,
  toFirstOrbitals,
  toVectors,
} from './sparse.js';

/** The old layout has no cell. This gives it from another file, and throws where there is none. */
export type CellSource = () => { cell: LatticeVectors; path: string };

function readSpecies(records: Records, count: number): { label: string; orbitals: number }[] {
  if (count < 1) throw records.fault(`the header states ${count} species`);
  // A label of 20 characters, the valence and the number of orbitals.
  const fields = records.next('the species', 32 * count);
  return Array.from({ length: count }, () => ({ label: fields.text(20), orbitals: fields.skip(8).integers(1)[0] }));
}

function parseCurrent(records: Records): SiestaMatrices {
  const [version] = records.integers('the version', 1);
  if (version !== 1 && version !== 2) {
    throw new GreenwaveError('UNSUPPORTED', `this .HSX has version ${version}, and this release reads up to 2`, {
      place: `${records.path}, byte 0`,
    });
  }
  records.next('the precision', 4);
  const sizes = records.integers('the sizes', 7);
  const [atoms, orbitals, components, species] = sizes;
  requireSizes(records, atoms, orbitals, components);
  const cells = countCells(records, sizes.subarray(4));
  const header = records.reals('the cell and the Fermi level', 12);
  const [cell, fermiLevel, temperature] = [toCell(records, header), header[9], header[11]];
  const geometry = records.next('the supercell and the atoms', 12 * cells + 32 * atoms);
  const translations = toVectors(geometry.integers(3 * cells));
  const positions = toVectors(geometry.reals(3 * atoms), BOHR);
  const kindOf = geometry.integers(atoms);
  const firstOrbital = toFirstOrbitals(records, Int32Array.from([0, ...geometry.integers(atoms)]), orbitals);
  const kinds = readSpecies(records, species);
  for (const kind of kinds) records.next('the orbitals of a species', 12 * kind.orbitals);
  if (version === 2) records.next('the k-grid', 60);
  const counts = readCounts(records, orbitals, components);
  const rows = { counts, columns: readColumns(records, counts, cells * orbitals) };
  const h = readHamiltonian(records, counts, components);
  const s = readValues(records, counts, 'the overlap');
  const sites = { positions, firstOrbital, labels: Array.from(kindOf, (n) => kinds[n - 1]?.label ?? '') };
  return {
    ...rows,
    ...listedImages(rows, translations),
    h,
    s,
    fermiLevel,
    temperature,
    cell,
    sites,
    folded: cells === 1,
    old: false,
  };
}

function readOldAtoms(records: Records, orbitals: number): Int32Array {
  for (const kind of readSpecies(records, records.integers('the number of species', 1)[0]))
    for (let orbital = 0; orbital < kind.orbitals; orbital++) records.next('an orbital of a species', 12);
  const [atoms] = records.integers('the number of atoms', 1);
  records.next('the species of the atoms', 4 * atoms);
  const owners = records.integers('the atoms of the orbitals', 2 * orbitals).filter((_, at) => at % 2 === 0);
  if (!owners.every((atom, i) => atom >= (owners[i - 1] ?? 1) && atom <= atoms))
    throw records.fault(`the orbitals do not go through the ${atoms} atoms in order`);
  const firstOrbital = new Int32Array(atoms + 1);
  for (const atom of owners) firstOrbital[atom]++;
  for (let atom = 0; atom < atoms; atom++) firstOrbital[atom + 1] += firstOrbital[atom];
  return firstOrbital;
}

/** Walks along the bonds from the first atom. Those inside the cell go first, so that atoms keep their own cell. */
function positionsOfBonds(rows: Rows, bonds: Float64Array, firstOrbital: Int32Array): Vector3[] {
  const atomOf = siteOfOrbitals({ firstOrbital });
  const links = Array.from({ length: firstOrbital.length - 1 }, () => [
    new Map<number, number>(),
    new Map<number, number>(),
  ]);
  forEachStored(rows, (entry, row, col) => {
    links[atomOf[row]][Number(rows.columns[entry] !== col)].set(atomOf[col], entry);
  });
  const placed = new Map<number, Vector3>();
  for (const [start] of links.entries()) {
    if (placed.has(start)) continue;
    placed.set(start, [0, 0, 0]);
    const [reached, next] = [[start], [0, 0]];
    while (next[1] < reached.length) {
      const kind = next[0] < reached.length ? 0 : 1;
      const atom = reached[next[kind]++];
      for (const [other, entry] of links[atom][kind]) {
        if (placed.has(other)) continue;
        placed.set(other, moved(placed.get(atom) as Vector3, vectorAt(bonds, 3 * entry)));
        reached.push(other);
      }
    }
  }
  return links.map((_, atom) => placed.get(atom) as Vector3);
}

function parseOld(records: Records, cellSource: CellSource): SiestaMatrices {
  const [orbitals, width, components, entries] = records.integers('the sizes', 4);
  requireSizes(records, 1, orbitals, components);
  const [gamma] = records.integers('a flag', 1);
  if (!gamma) records.next('the orbitals of the supercell', 4 * width);
  const counts = readCounts(records, orbitals, components, entries);
  const rows = { counts, columns: readColumns(records, counts, gamma ? orbitals : width) };
  const h = readHamiltonian(records, counts, components);
  const s = readValues(records, counts, 'the overlap');
  const [, temperature] = records.reals('the charge and temperature', 2);
  // A run at Γ may leave the distances out, and the number of species then follows.
  const bonds = gamma && records.peek() === 4 ? undefined : readBonds(records, counts, 'vector');
  const firstOrbital = readOldAtoms(records, orbitals);
  const matrices = { ...rows, h, s, temperature, folded: gamma !== 0, old: true };
  if (gamma || !bonds) return { ...matrices, ...listedImages(rows, [[0, 0, 0]]) };
  const { cell, path } = cellSource();
  const sites = { positions: positionsOfBonds(rows, bonds, firstOrbital), firstOrbital };
  const mismatch = (): Error =>
    new GreenwaveError('BAD_FILE', `the distances between its orbitals do not fit the cell of ${path}`, {
      place: records.path,
      remedy: 'Put the .XV of the same run beside it',
    });
  return { ...matrices, ...imagesOfBonds(rows, bonds, cell, sites, mismatch), cell, sites };
}

export function parseHsx(records: Records, cellSource: CellSource): SiestaMatrices {
  const matrices = records.peek() === 4 ? parseCurrent(records) : parseOld(records, cellSource);
  records.requireEnd();
  return matrices;
}
