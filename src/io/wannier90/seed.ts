// The files of one Wannier90 run, which share their seed name.
import { basename } from 'node:path';
import { type Hamiltonian, requireHermitian } from '../../model/hamiltonian.js';
import type { Vector3 } from '../../model/structure.js';
import { Cursor, openCursor } from '../cursor.js';
import { beside, type Files, missingFile, stemOf } from '../files.js';
import { toNumber, wordsOf } from '../numbers.js';
import { parseCentres } from './centres.js';
import { parseHr, type WannierTerms } from './hr.js';
import { parseTb, parseTbCell, type TightBinding } from './tb.js';
import { Win } from './win.js';
import { applyWsvec } from './wsvec.js';

export const SEED_SUFFIX = /(_(hr|tb|wsvec|ht[a-z]+)\.dat|_centres\.xyz|\.win)$/i;

/** In eV. Wannier90 leaves imaginary parts of this size in functions that are real. */
const REAL_TOLERANCE = 1e-5;

export class Seed {
  readonly name: string;
  readonly path: string;
  readonly win: Win | undefined;
  readonly #file: string;
  readonly #files: Files;

  constructor(file: string, files: Files) {
    this.#file = file;
    this.#files = files;
    this.path = files.resolve(file);
    this.name = stemOf(file, SEED_SUFFIX) ?? basename(file).replace(/(\.[^.]*)?(\.gz)?$/i, '');
    const win = this.open('.win');
    this.win = win && new Win(win);
  }

  find(suffix: string): string | undefined {
    const named = stemOf(this.#file, new RegExp(`${suffix.replace('.', '\\.')}$`, 'i')) === this.name;
    return named ? this.#file : beside(this.#file, this.name + suffix, this.#files);
  }

  open(suffix: string): Cursor | undefined {
    const file = this.find(suffix);
    return file === undefined ? undefined : openCursor(this.#files.resolve(file));
  }

  need(suffix: string, purpose: string): Cursor {
    const cursor = this.open(suffix);
    if (!cursor) throw missingFile(this.path, this.name + suffix, purpose);
    return cursor;
  }
}

function centresOf(seed: Seed, size: number): Vector3[] | undefined {
  const tb = seed.open('_tb.dat');
  const centres = tb && parseTb(tb).centres;
  if (centres?.length === size) return centres;
  // Centres that were moved into the home cell no longer go with the lattice vectors of the Hamiltonian.
  const cursor = seed.win?.flag('translate_home_cell') ? undefined : seed.open('_centres.xyz');
  return cursor && parseCentres(cursor, size);
}

function assemble(
  seed: Seed,
  source: string,
  read: Partial<TightBinding> & { terms: WannierTerms },
  withSites: boolean,
): Hamiltonian {
  const { win, name } = seed;
  const { size } = read.terms;
  const stated = win?.get('num_wann');
  if (stated && stated.integer() !== size)
    throw stated.fault(
      `num_wann is ${stated.integer()}, but ${source} has ${size} functions`,
      'The files come from different runs',
    );
  const wsvec = seed.open('_wsvec.dat');
  const terms = wsvec ? applyWsvec(wsvec, read.terms) : read.terms;
  const cellOfTb = (): Hamiltonian['cell'] => {
    const tb = seed.open('_tb.dat');
    return tb && parseTbCell(tb);
  };
  const positions = withSites ? (read.centres ?? centresOf(seed, size)) : undefined;
  return {
    ...terms,
    source,
    size,
    spinDegeneracy: win?.spinDegeneracy(),
    timeReversal: terms.h[0].every((value, i) => i % 2 === 0 || Math.abs(value) < REAL_TOLERANCE),
    cell: read.cell ?? win?.cell() ?? cellOfTb(),
    sites: positions && { positions, firstOrbital: new Int32Array(size + 1).map((_, i) => i) },
    fermiLevel: win?.number('fermi_energy'),
    suppliers: {
      cell: `Put ${name}.win or ${name}_tb.dat beside it`,
      sites: `Put ${name}_tb.dat beside it, or a ${name}_centres.xyz written without translate_home_cell`,
      fermiLevel: `Give "fermiLevel", or put ${name}.win with fermi_energy beside it`,
    },
  };
}

/** Below its title, _hr.dat has one number and _tb.dat has three. */
function isTb(cursor: Cursor): boolean {
  return cursor.peek(() => {
    cursor.title();
    const words = wordsOf(cursor.filled('its data'));
    return words.length > 2 && !words.slice(0, 3).map(toNumber).some(Number.isNaN);
  });
}

/** Any file of the run may be named. `withSites` also reads the centres, which few tasks need. */
export function readWannier90(file: string, bytes: Buffer, files: Files, withSites: boolean): Hamiltonian {
  const seed = new Seed(file, files);
  const holdsTerms = stemOf(file, SEED_SUFFIX) === undefined || stemOf(file, /_(hr|tb)\.dat$/i) !== undefined;
  const cursor = holdsTerms ? new Cursor(bytes, seed.path) : (seed.open('_hr.dat') ?? seed.open('_tb.dat'));
  if (!cursor) throw missingFile(seed.path, `${seed.name}_hr.dat or ${seed.name}_tb.dat`, 'for the Hamiltonian');
  const hamiltonian = assemble(
    seed,
    cursor.path,
    isTb(cursor) ? parseTb(cursor) : { terms: parseHr(cursor) },
    withSites,
  );
  if (seed.win?.flag('use_ws_distance') && !seed.find('_wsvec.dat'))
    files.warn(
      `${seed.name}.win sets use_ws_distance, but ${seed.name}_wsvec.dat is missing: bands will differ from Wannier90's`,
    );
  requireHermitian(hamiltonian);
  return hamiltonian;
}
