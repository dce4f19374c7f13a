// A Hamiltonian with its overlap on a lattice, as other programs write it.
import { GreenwaveError } from '../errors.js';
import { accumulate, adjoint, type Matrix, zeros } from '../linalg/matrix.js';
import { forEachEntry, locate, SparseBuilder } from '../linalg/sparse.js';
import { blochPhases } from './bloch-matrix.js';
import type { LatticeVectors, Vector3 } from './structure.js';

/** Term t is ⟨rows[t], cell 0|H|cols[t], cell translations[cells[t]]⟩. Terms at one place add up. */
export interface Terms {
  translations: Vector3[];
  rows: Int32Array;
  cols: Int32Array;
  cells: Int32Array;
  /** In eV, with real and imaginary parts interleaved. A collinear calculation with spin has two: up and down. */
  h: Float64Array[];
  /** Real. Absent for an orthonormal basis. */
  s?: Float64Array;
}

/** The atoms that carry the orbitals, or the centres of Wannier functions. */
export interface Sites {
  positions: Vector3[];
  /** Site i has the orbitals from firstOrbital[i] up to firstOrbital[i + 1]. */
  firstOrbital: Int32Array;
  /** Of the species of each site, where the file names them. */
  labels?: string[];
}

/** H(k) is the sum of the terms times e^{2πi k·R}. */
export interface Hamiltonian extends Terms {
  /** Where it came from, for messages. */
  source: string;
  size: number;
  /** 2 where the matrices leave spin out. Absent where the files do not tell. */
  spinDegeneracy?: 1 | 2;
  timeReversal: boolean;
  /** All periodic images were summed into one cell, so that it holds at Γ only. */
  folded?: boolean;
  /** Levels leave out the combinations of orbitals with a smaller eigenvalue of S. */
  dependence?: number;
  cell?: LatticeVectors;
  sites?: Sites;
  /** On the scale of `h`. */
  fermiLevel?: number;
  /** The eV for each rydberg that converted the file. */
  rydberg?: number;
  /** Which file would supply each part that is absent. */
  suppliers?: Partial<Record<Part, string>>;
}

const PARTS = { cell: 'lattice vectors', sites: 'positions of the orbitals', fermiLevel: 'Fermi level' };
type Part = keyof typeof PARTS;

/** Far above what any solver here could take. */
export const MAX_ORBITALS = 10_000_000;
export const MAX_TERMS = 500_000_000;

export function required<P extends Part>(hamiltonian: Hamiltonian, part: P): NonNullable<Hamiltonian[P]> {
  const value = hamiltonian[part];
  if (value !== undefined) return value;
  throw new GreenwaveError('BAD_FILE', `this task needs the ${PARTS[part]}, which the file does not hold`, {
    place: hamiltonian.source,
    remedy: hamiltonian.suppliers?.[part],
  });
}

export function emptyTerms(count: number, spins: number, withOverlap: boolean): Omit<Terms, 'translations'> {
  return {
    rows: new Int32Array(count),
    cols: new Int32Array(count),
    cells: new Int32Array(count),
    h: Array.from({ length: spins }, () => new Float64Array(2 * count)),
    s: withOverlap ? new Float64Array(count) : undefined,
  };
}

export function siteOfOrbitals({ firstOrbital }: Pick<Sites, 'firstOrbital'>): Int32Array {
  const sites = new Int32Array(firstOrbital[firstOrbital.length - 1]);
  for (let site = 0; site + 1 < firstOrbital.length; site++)
    sites.fill(site, firstOrbital[site], firstOrbital[site + 1]);
  return sites;
}

/** The largest modulus of a term of H, over the spins. */
export function strengthOf({ h }: Terms, term: number): number {
  let largest = 0;
  for (const values of h) largest = Math.max(largest, values[2 * term] ** 2 + values[2 * term + 1] ** 2);
  return Math.sqrt(largest);
}

/** Whether a term holds anything. Files list zeros too. */
export function isPresent(terms: Terms, term: number): boolean {
  return strengthOf(terms, term) > 0 || (terms.s !== undefined && terms.s[term] !== 0);
}

/** H + shift S: the same states, higher by `shift`. */
export function shifted(hamiltonian: Hamiltonian, shift: number): Hamiltonian {
  if (shift === 0) return hamiltonian;
  const { size, rows, cols, cells, s, fermiLevel } = hamiltonian;
  const raised = { ...hamiltonian, fermiLevel: fermiLevel === undefined ? undefined : fermiLevel + shift };
  if (s)
    return { ...raised, h: hamiltonian.h.map((h) => h.map((value, at) => value + (at % 2 ? 0 : shift * s[at / 2]))) };
  const terms = emptyTerms(rows.length + size, hamiltonian.h.length, false);
  terms.rows.set(rows);
  terms.cols.set(cols);
  terms.cells.fill(hamiltonian.translations.length).set(cells);
  for (const [spin, h] of terms.h.entries()) {
    h.set(hamiltonian.h[spin]);
    for (let orbital = 0, term = rows.length; orbital < size; orbital++, term++) {
      terms.rows[term] = terms.cols[term] = orbital;
      h[2 * term] = shift;
    }
  }
  return { ...raised, ...terms, translations: [...hamiltonian.translations, [0, 0, 0]] };
}

type Visit = (row: number, col: number, re: number, im: number) => void;

/** Visits the terms of H(k) for one spin, or of S(k). */
function forEachAtK(terms: Terms, part: number | 'overlap', k: Vector3, visit: Visit): void {
  const { rows, cols, cells, s } = terms;
  const phases = blochPhases(terms.translations, k);
  const h = part === 'overlap' ? undefined : terms.h[part];
  for (let term = 0; term < rows.length; term++) {
    const re = h ? h[2 * term] : (s as Float64Array)[term];
    const im = h ? h[2 * term + 1] : 0;
    const cos = phases[2 * cells[term]];
    const sin = phases[2 * cells[term] + 1];
    visit(rows[term], cols[term], cos * re - sin * im, cos * im + sin * re);
  }
}

/** H(k) of one spin, or S(k), with the rounding of the file averaged between the triangles. */
export function denseAtK(hamiltonian: Hamiltonian, part: number | 'overlap', k: Vector3): Matrix {
  const { size } = hamiltonian;
  const half = zeros(size);
  const { data } = half;
  forEachAtK(hamiltonian, part, k, (row, col, re, im) => {
    data[2 * (row + col * size)] += re / 2;
    data[2 * (row + col * size) + 1] += im / 2;
  });
  return accumulate(half, adjoint(half));
}

/** In eV. Files round to 1e-6 eV, and single precision to 1e-5 eV. */
const HERMITIAN_TOLERANCE = 1e-3;
/** No lattice has a symmetry here, so that terms of different cells cannot cancel. */
const GENERIC_K: Vector3 = [Math.SQRT2 - 1, Math.LN2, 1 / Math.PI];

/** Finds files that were edited, mixed up or written with one triangle only. */
export function requireHermitian(hamiltonian: Hamiltonian): void {
  const { size, rows, h, s, source } = hamiltonian;
  for (const part of [...h.keys(), ...(s ? (['overlap'] as const) : [])]) {
    const builder = new SparseBuilder(rows.length);
    forEachAtK(hamiltonian, part, GENERIC_K, (row, col, re, im) => builder.add(row, col, re, im));
    const matrix = builder.build(size);
    forEachEntry(matrix, (row, col, re, im) => {
      const at = locate(matrix, col, row);
      const gap = at < 0 ? Math.hypot(re, im) : Math.hypot(re - matrix.data[2 * at], im + matrix.data[2 * at + 1]);
      if (gap <= HERMITIAN_TOLERANCE) return;
      const name = part === 'overlap' ? 'overlap' : 'Hamiltonian';
      const reason = `the ${name} misses being Hermitian by ${gap.toPrecision(2)}, between orbitals ${row} and ${col} (from 0)`;
      throw new GreenwaveError('NOT_HERMITIAN', reason, {
        place: source,
        remedy: 'The file must hold each term with its partner in the opposite cell',
      });
    });
  }
}
