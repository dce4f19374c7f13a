// The device's matrices on one pattern, and where its leads touch it.
import type { Complex } from '../linalg/complex.js';
import { doubles, type Matrix, range } from '../linalg/matrix.js';
import { type SparseMatrix, sparseAdd, sparseIdentity, sparseRows, sparseTimes } from '../linalg/sparse.js';
import type { Lead, OpenSystem } from '../model/system.js';
import type { Layout } from './solver.js';

/** A Hamiltonian and its overlap on one pattern. */
export interface Pencil {
  h: SparseMatrix;
  s: SparseMatrix;
}

export interface Coupling extends Pencil {
  /** How much less it is broadened than its lead. */
  sharper: number;
}

export interface Device extends Pencil {
  layout: Layout;
  orthonormal: boolean;
  /** For each lead, the rows of its coupling that are in use. */
  couplings: Coupling[];
}

function aligned(h: SparseMatrix, s: SparseMatrix | undefined): Pencil {
  if (!s) return { h, s: { ...h, data: new Float64Array(h.data.length) } };
  const wide = sparseAdd(h, s, 0);
  return { h: wide, s: { ...wide, data: sparseAdd(s, h, 0).data } };
}

/** zS - H */
export function evaluate(
  { h, s }: Pencil,
  [re, im]: Complex,
  data: Float64Array = doubles(h.data.length),
): SparseMatrix {
  const hs = h.data;
  const ss = s.data;
  for (let at = 0; at < data.length; at += 2) {
    data[at] = re * ss[at] - im * ss[at + 1] - hs[at];
    data[at + 1] = re * ss[at + 1] + im * ss[at] - hs[at + 1];
  }
  return { rows: h.rows, cols: h.cols, rowStart: h.rowStart, columns: h.columns, data };
}

function touchedBy({ coupling, couplingOverlap }: Lead): number[] {
  const inUse = (matrix: SparseMatrix | undefined, row: number): boolean =>
    matrix !== undefined && matrix.rowStart[row + 1] > matrix.rowStart[row];
  return range(coupling.rows).filter((row) => inUse(coupling, row) || inUse(couplingOverlap, row));
}

export function deviceOf({ h, s, leads }: OpenSystem): Device {
  const pencil = aligned(h, s ?? sparseIdentity(h.rows));
  const touched = leads.map(touchedBy);
  const contacts = Int32Array.from(new Set(touched.flat())).sort();
  const places = new Map(Array.from(contacts, (orbital, place) => [orbital, place]));
  const leadRows = touched.map((orbitals) => Int32Array.from(orbitals, (orbital) => places.get(orbital) as number));
  const couplings = leads.map(({ coupling, couplingOverlap, broadening, couplingBroadening = broadening }, index) => ({
    ...aligned(sparseRows(coupling, touched[index]), couplingOverlap && sparseRows(couplingOverlap, touched[index])),
    sharper: broadening - couplingBroadening,
  }));
  const { rows, cols, rowStart, columns } = pencil.h;
  return {
    ...pencil,
    couplings,
    orthonormal: !s,
    layout: { pattern: { rows, cols, rowStart, columns }, contacts, leadRows },
  };
}

export function sameLayout(a: Layout, b: Layout): boolean {
  const lists = ({ pattern, contacts, leadRows }: Layout): Int32Array[] => [
    pattern.rowStart,
    pattern.columns,
    contacts,
    ...leadRows,
  ];
  const [first, second] = [lists(a), lists(b)];
  const bytes = (list: Int32Array): Buffer => Buffer.from(list.buffer, list.byteOffset, list.byteLength);
  return first.length === second.length && first.every((list, index) => bytes(list).equals(bytes(second[index])));
}

/** S ψ */
export function applyOverlap(device: Device, waves: Matrix): Matrix {
  return device.orthonormal ? waves : sparseTimes(device.s, waves);
}
