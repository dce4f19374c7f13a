// Small systems with known answers, as lists of entries.
import { adjoint, tabulate } from '#dist/linalg/matrix.js';
import { forEachEntry, toSparse } from '#dist/linalg/sparse.js';

export function entriesOf(matrix) {
  const entries = [];
  forEachEntry(matrix.rowStart ? matrix : toSparse(matrix), (...entry) => entries.push(entry));
  return entries;
}

/** A dense matrix from rows of numbers or [re, im]. */
export const dense = (rows) => tabulate(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);

/** Both entries of a Hermitian bond. */
export const bond = (i, j, re, im = 0) => [
  [i, j, re, im],
  [j, i, re, -im],
];

export const moved = (entries, row, col) => entries.map(([i, j, re, im]) => [i + row, j + col, re, im]);

/** A lead's input from dense matrices. */
export const leadOf = ({ h0, h1, s0, s1 }) => ({
  size: h0.rows,
  h0: entriesOf(h0),
  h1: entriesOf(h1),
  ...(s0 && { s0: entriesOf(s0) }),
  ...(s1 && { s1: entriesOf(s1) }),
});

/** `cells` cells of a wire between two leads of the same wire; `extra` entries are added to the device. */
export function wire(cell, cells = 1, extra = []) {
  const { h0, h1, s0, s1 } = cell;
  const n = h0.rows;
  const repeat = (within, between) =>
    Array.from({ length: cells }, (_, c) => [
      ...moved(entriesOf(within), c * n, c * n),
      ...(c > 0
        ? [...moved(entriesOf(between), (c - 1) * n, c * n), ...moved(entriesOf(adjoint(between)), c * n, (c - 1) * n)]
        : []),
    ]).flat();
  const attach = (hopping, overlap, row) => ({
    ...leadOf({ h0, h1: hopping, s0, s1: overlap }),
    coupling: moved(entriesOf(hopping), row, 0),
    ...(overlap && { couplingOverlap: moved(entriesOf(overlap), row, 0) }),
  });
  return {
    device: { size: cells * n, h: [...repeat(h0, h1), ...extra], ...(s0 && { s: repeat(s0, s1) }) },
    leads: [attach(adjoint(h1), s1 && adjoint(s1), 0), attach(h1, s1, (cells - 1) * n)],
  };
}

export const chainCell = { h0: dense([[0]]), h1: dense([[-1]]) };

/** A strip of the square lattice; `flux` is the phase of the Landau gauge for each row. */
export const squareCell = (width, flux = 0) => ({
  h0: tabulate(width, width, (i, j) => (i === j ? 4 : Math.abs(i - j) === 1 ? -1 : 0)),
  h1: tabulate(width, width, (i, j) => (i === j ? [-Math.cos(flux * i), -Math.sin(flux * i)] : 0)),
});

/** Graphene with atoms a_j = 2j and b_j = 2j + 1: an armchair ribbon, or closed into a zigzag tube. */
export function armchairCell(lines, closed = false) {
  const neighbours = (j, k) => j % 2 === 0 && [1, ...(closed ? [lines - 1] : [])].includes(Math.abs(j - k));
  const link = (b, a) => b % 2 === 1 && a % 2 === 0 && (b >> 1 === a >> 1 || neighbours(b >> 1, a >> 1));
  return {
    h0: tabulate(2 * lines, 2 * lines, (i, j) => (link(i, j) || link(j, i) ? -1 : 0)),
    h1: tabulate(2 * lines, 2 * lines, (b, a) => (b % 2 === 1 && a % 2 === 0 && neighbours(a >> 1, b >> 1) ? -1 : 0)),
  };
}

export const zigzagCell = (chains) => ({
  h0: tabulate(2 * chains, 2 * chains, (i, j) => (Math.abs(i - j) === 1 ? -1 : 0)),
  h1: tabulate(2 * chains, 2 * chains, (i, j) => (i % 2 === 1 && j === i - 1 ? -1 : 0)),
});

/** A dense complex lead with no symmetry; p and q count from 1. */
export function genericCell(n, withOverlap = false) {
  const from = (value) => tabulate(n, n, (i, j) => value(i + 1, j + 1));
  return {
    h0: from((p, q) => Math.cos(p * q)),
    h1: from((p, q) => [Math.sin(p + 2 * q * q) / 2, Math.cos(3 * p * p + p * q) / 2]),
    ...(withOverlap && {
      s0: from((p, q) => (p === q ? 1 : 0.1 * Math.cos(p - q))),
      s1: from((p, q) => [0.05 * Math.cos(p + 2 * q), 0.05 * Math.sin(p + 2 * q)]),
    }),
  };
}
