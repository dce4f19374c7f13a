// Chooses the reader of a Hamiltonian.
import { GreenwaveError } from '../errors.js';
import type { Hamiltonian } from '../model/hamiltonian.js';
import { type Files, stemOf } from './files.js';
import { Records } from './fortran-records.js';
import { Fdf } from './siesta/fdf.js';
import { hamiltonianOfFdf, readSiesta } from './siesta/run.js';
import { narrowBytes, readBytes } from './text.js';
import { readWannier90, SEED_SUFFIX } from './wannier90/seed.js';

export interface ReadOptions {
  /** eV in one rydberg, for SIESTA's files. Default: that of the release which wrote the file. */
  rydberg?: number;
  /** In eV, on the scale of the file. It replaces the file's own. */
  fermiLevel?: number;
  /** A junction needs to know where the orbitals are, and takes the rydberg of TBtrans. */
  forJunction?: boolean;
}

export const isFdf = (file: string): boolean => stemOf(file, /\.fdf$/i) !== undefined;

/** A title, perhaps a cell, and two counts. */
const WANNIER90_START = /^\s*[^\n]*\n\s*(?:[-+.\d][^\n]*\n\s*){0,3}\d+\b[^\n]*\n\s*\d+\b/;

function read(file: string, options: ReadOptions, files: Files): Hamiltonian {
  const path = files.resolve(file);
  const bytes = readBytes(path);
  const records = Records.open(bytes, path);
  if (records)
    return readSiesta(file, records, files, options.rydberg ?? (options.forJunction ? 'transport' : 'levels'));
  const refuse = (reason: string, place: string, remedy: string): GreenwaveError =>
    new GreenwaveError('BAD_FILE', reason, { place, remedy });
  if (stemOf(file, /\.(tshs|hsx)$/i) !== undefined) {
    const remedy = 'It may be truncated, or have been copied as text';
    throw refuse('this does not begin as a Fortran unformatted file', `${path}, byte 0`, remedy);
  }
  const start = narrowBytes(bytes.subarray(0, 2000), path).toString('latin1').replace(/\r/g, '\n');
  if (stemOf(file, SEED_SUFFIX) === undefined && !WANNIER90_START.test(start)) {
    const remedy = "Give Wannier90's _hr.dat, _tb.dat or .win, or SIESTA's .TSHS, .HSX or .fdf; NetCDF is not read";
    throw refuse('this is not a Hamiltonian in a known format', `${path}:1`, remedy);
  }
  if (options.rydberg !== undefined)
    throw new GreenwaveError('BAD_ARGUMENT', `${file} is in eV already`, { place: 'rydberg', remedy: 'Leave it out' });
  return readWannier90(file, bytes, files, options.forJunction ?? false);
}

/** In eV and Å, with the zero of energy that the file has. */
export function readHamiltonian(file: string, options: ReadOptions, files: Files): Hamiltonian {
  const hamiltonian = read(isFdf(file) ? hamiltonianOfFdf(new Fdf(file, files), files) : file, options, files);
  return { ...hamiltonian, fermiLevel: options.fermiLevel ?? hamiltonian.fermiLevel };
}
