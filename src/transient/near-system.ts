// The device together with the first cell of each lead. Whatever changes in time lies within it.
import {
  forEachEntry,
  SparseBuilder,
  type SparseMatrix,
  sparseAdjoint,
  sparseIdentity,
  toSparse,
} from '../linalg/sparse.js';
import type { OpenSystem } from '../model/system.js';
import { hasOverlap, type TransientProblem } from './problem.js';

export interface NearSystem {
  /** The same infinite system, cut one cell further out. */
  system: OpenSystem;
  /** On one pattern, which also holds the diagonal and every driven bond. */
  h: SparseMatrix;
  s: SparseMatrix;
  orthonormal: boolean;
  deviceSize: number;
  /** Lead a has the rows from offsets[a] up to offsets[a + 1]. */
  offsets: number[];
  /** The lead of each row, or -1. */
  leadOf: Int32Array;
  charges: Int8Array;
}

export function addBothWays(builder: SparseBuilder, matrix: SparseMatrix, row: number, col: number): void {
  builder.addMatrix(matrix, row, col).addMatrix(sparseAdjoint(matrix), col, row);
}

export function nearSystemOf({ system, drive, charges }: TransientProblem): NearSystem {
  const deviceSize = system.h.rows;
  const [h, s] = [
    new SparseBuilder().addMatrix(system.h),
    new SparseBuilder().addMatrix(system.s ?? sparseIdentity(deviceSize)),
  ];
  const offsets = [deviceSize];
  for (const [lead, { cell, coupling, couplingOverlap }] of system.leads.entries()) {
    const offset = offsets[lead];
    h.addMatrix(toSparse(cell.h0), offset, offset);
    s.addMatrix(cell.overlap ? toSparse(cell.overlap.s0) : sparseIdentity(cell.h0.rows), offset, offset);
    addBothWays(h, coupling, 0, offset);
    if (couplingOverlap) addBothWays(s, couplingOverlap, 0, offset);
    offsets.push(offset + cell.h0.rows);
  }
  for (const [from, to] of drive.flatMap((term) => ('bonds' in term ? term.bonds : []))) {
    h.add(from, to, 0);
    h.add(to, from, 0);
  }
  const size = offsets[system.leads.length];
  const overlap = s.build(size);
  const hamiltonian = h.addMatrix(overlap, 0, 0, 0).build(size);
  const aligned = s.addMatrix(hamiltonian, 0, 0, 0).build(size);
  const orthonormal = !hasOverlap(system);
  const leadOf = new Int32Array(size).fill(-1);
  const leads = system.leads.map(({ cell }, lead) => {
    leadOf.fill(lead, offsets[lead], offsets[lead + 1]);
    const onward = (part: typeof cell.h1): SparseMatrix =>
      new SparseBuilder().addMatrix(toSparse(part), offsets[lead]).build(size, part.cols);
    return { cell, coupling: onward(cell.h1), couplingOverlap: cell.overlap && onward(cell.overlap.s1), broadening: 0 };
  });
  return {
    system: { h: hamiltonian, s: orthonormal ? undefined : aligned, broadening: 0, leads },
    h: hamiltonian,
    s: aligned,
    orthonormal,
    deviceSize,
    offsets,
    leadOf,
    charges: Int8Array.from([charges.device, ...charges.leads].flatMap((part) => [...part])),
  };
}

/** In hops for each unit of time. */
export function speedLimit({ h }: NearSystem): number {
  const speeds = new Float64Array(h.rows);
  forEachEntry(h, (row, col, re, im) => {
    if (row !== col) speeds[row] += Math.hypot(re, im);
  });
  return speeds.reduce((most, speed) => Math.max(most, speed));
}

/** The least number of hops from `rows` to each row. */
export function hopsFrom({ h }: NearSystem, rows: ArrayLike<number>): Float64Array {
  const hops = new Float64Array(h.rows).fill(Number.POSITIVE_INFINITY);
  const queue = Array.from(rows);
  for (const row of queue) hops[row] = 0;
  for (const row of queue) {
    for (let at = h.rowStart[row]; at < h.rowStart[row + 1]; at++) {
      if (Number.isFinite(hops[h.columns[at]])) continue;
      hops[h.columns[at]] = hops[row] + 1;
      queue.push(h.columns[at]);
    }
  }
  return hops;
}

/** 1 for the rows from which a signal can reach `watched` within the duration, with a wide margin, and 0 for the others. */
export function causalRows(near: NearSystem, watched: ArrayLike<number>, duration: number): Uint8Array {
  const reach = 2 * duration * speedLimit(near) + 31;
  return Uint8Array.from(hopsFrom(near, watched), (hops) => Number(hops < reach));
}
