// The files of one SIESTA run, which share their system label.
import { basename } from 'node:path';
import { type Hamiltonian, requireHermitian } from '../../model/hamiltonian.js';
import type { LatticeVectors } from '../../model/structure.js';
import { openCursor } from '../cursor.js';
import { beside, type Files, missingFile } from '../files.js';
import type { Records } from '../fortran-records.js';
import { Fdf } from './fdf.js';
import { type CellSource, parseHsx } from './hsx.js';
import { rydbergOf } from './rydberg.js';
import { withSpin } from './spin.js';
import { parseTshs } from './tshs.js';
import { parseXv } from './xv.js';

/** The name of the Hamiltonian that an input file wrote, or that it gives to TBtrans. */
export function hamiltonianOfFdf(fdf: Fdf, files: Files): string {
  const stated = fdf.get('TBT.HS');
  if (stated) return fdf.named(stated);
  const label = fdf.get('SystemLabel')?.word() ?? 'siesta';
  const found = ['.TSHS', '.TS.HSX', '.HSX'].map((suffix) => beside(fdf.file, label + suffix, files)).find(Boolean);
  if (!found) throw missingFile(fdf.path, `${label}.TSHS or ${label}.HSX`, 'for the Hamiltonian');
  return found;
}

/** `unit` is the rydberg in eV, or what the one of the file's own release is wanted for. */
export function readSiesta(
  file: string,
  records: Records,
  files: Files,
  unit: number | 'levels' | 'transport',
): Hamiltonian {
  const label = basename(file).replace(/(\.[^.]*)?(\.gz)?$/i, '');
  const companion = (suffix: string): string | undefined => beside(file, label + suffix, files);
  const cellSource: CellSource = () => {
    const xv = companion('.XV');
    if (xv) return { cell: parseXv(openCursor(files.resolve(xv))).cell as LatticeVectors, path: xv };
    const fdf = companion('.fdf');
    const cell = fdf && new Fdf(fdf, files).cell();
    if (cell) return { cell, path: fdf };
    throw missingFile(
      records.path,
      `${label}.XV, or ${label}.fdf with LatticeVectors,`,
      'for the cell, which an old .HSX lacks',
    );
  };
  const printedFermiLevel = (): number | undefined => {
    const eig = companion('.EIG');
    return eig === undefined ? undefined : openCursor(files.resolve(eig)).row(1, 'the Fermi level')[0];
  };
  // The sizes of a .TSHS are five integers, in the first record or after the version.
  const isTshs = records.peek(records.peek() === 4 ? 1 : 0) === 20;
  const matrices = isTshs ? parseTshs(records) : parseHsx(records, cellSource);
  const rydberg = typeof unit === 'number' ? unit : rydbergOf(matrices, unit);
  const hamiltonian: Hamiltonian = {
    ...withSpin(matrices, rydberg),
    source: records.path,
    folded: matrices.folded,
    cell: matrices.cell,
    fermiLevel: matrices.fermiLevel === undefined ? printedFermiLevel() : rydberg * matrices.fermiLevel,
    rydberg,
    suppliers: {
      cell: 'Use the .TSHS of the run',
      sites: 'Use the .TSHS of the run',
      fermiLevel: `Give "fermiLevel", or put ${label}.EIG beside it`,
    },
  };
  requireHermitian(hamiltonian);
  return hamiltonian;
}
