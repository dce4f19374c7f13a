// SIESTA's .TSHS: the old layout, which has no version record, and version 1.
import { GreenwaveError } from '../../errors.js';
import { BOHR } from '../../model/units.js';
import type { Records } from '../fortran-records.js';
import {
  countCells,
  imagesOfBonds,
  listedImages,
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

function readSizes(records: Records): Int32Array {
  const sizes = records.integers('the sizes', 5);
  requireSizes(records, sizes[0], sizes[1], sizes[3]);
  return sizes;
}

function requireHamiltonian(records: Records, onlyOverlap: number): void {
  if (onlyOverlap) throw records.fault('the file holds the overlap only', 'Run SIESTA without TS.onlyS');
}

function readFirstOrbitals(records: Records, atoms: number, orbitals: number): Int32Array {
  records.next('the step of the run', 8);
  return toFirstOrbitals(records, records.integers('the orbitals of the atoms', atoms + 1), orbitals);
}

/** Nine integers and three reals. */
const kGridBytes = (precision: number): number => 36 + 3 * precision;

function parseCurrent(records: Records): SiestaMatrices {
  const [version] = records.integers('the version', 1);
  if (version !== 1) {
    throw new GreenwaveError('UNSUPPORTED', `this .TSHS has version ${version}, and this release reads up to 1`, {
      place: `${records.path}, byte 0`,
    });
  }
  const [atoms, orbitals, width, components, entries] = readSizes(records);
  const cells = countCells(records, records.integers('the supercell', 3));
  if (cells * orbitals !== width)
    throw records.fault(`${cells} cells do not hold the ${width} orbitals that the header states`);
  const precision = records.precision(9 + 3 * atoms);
  const geometry = records.reals('the cell and the atoms', 9 + 3 * atoms);
  const cell = toCell(records, geometry);
  const [gamma, , onlyOverlap] = records.integers('the flags', 3);
  requireHamiltonian(records, onlyOverlap);
  records.next('the k-grid', kGridBytes(precision));
  const [fermiLevel, , temperature] = records.reals('the Fermi level', 3);
  const sites = {
    positions: toVectors(geometry.subarray(9), BOHR),
    firstOrbital: readFirstOrbitals(records, atoms, orbitals),
  };
  const counts = readCounts(records, orbitals, components, entries);
  const rows = { counts, columns: readColumns(records, counts, gamma ? orbitals : width) };
  const s = readValues(records, counts, 'the overlap');
  const h = readHamiltonian(records, counts, components);
  // Some writers list the one cell of a Γ-point run too.
  const listed = !gamma || records.peek() !== undefined;
  const translations = toVectors(listed ? records.integers('the cells of the supercell', 3 * cells) : [0, 0, 0]);
  return {
    ...rows,
    ...listedImages(rows, translations),
    h,
    s,
    fermiLevel,
    temperature,
    cell,
    sites,
    folded: gamma !== 0,
    old: false,
  };
}

function parseOld(records: Records): SiestaMatrices {
  const [atoms, orbitals, width, components, entries] = readSizes(records);
  const positions = toVectors(records.reals('the atoms', 3 * atoms), BOHR);
  records.next('the atomic numbers', 4 * atoms);
  const cell = toCell(records, records.reals('the cell', 9));
  const [gamma] = records.integers('a flag', 1);
  requireHamiltonian(records, records.integers('a flag', 1)[0]);
  records.next('a flag', 4);
  records.next('the k-grid', 36);
  records.reals('the shift of the k-grid', 3);
  const sites = { positions, firstOrbital: readFirstOrbitals(records, atoms, orbitals) };
  // Some releases leave this record out at Γ. The charge and temperature then come one record sooner.
  const sooner = gamma && records.peek(1) === 2 * (records.peek(2) ?? 0);
  if (!sooner) records.next('the orbitals of the supercell', 4 * width);
  const counts = readCounts(records, orbitals, components, entries);
  const [, temperature] = records.reals('the charge and temperature', 2);
  const [fermiLevel] = records.reals('the Fermi level', 1);
  const rows = { counts, columns: readColumns(records, counts, gamma ? orbitals : width) };
  const s = readValues(records, counts, 'the overlap');
  const h = readHamiltonian(records, counts, components);
  const images = gamma
    ? listedImages(rows, [[0, 0, 0]])
    : imagesOfBonds(rows, readBonds(records, counts, 'component'), cell, sites, () =>
        records.fault('the distances between orbitals do not fit the cell and the atoms'),
      );
  return { ...rows, ...images, h, s, fermiLevel, temperature, cell, sites, folded: gamma !== 0, old: true };
}

export function parseTshs(records: Records): SiestaMatrices {
  const matrices = records.peek() === 4 ? parseCurrent(records) : parseOld(records);
  records.requireEnd();
  return matrices;
}
