// The near system with finite leads that end in absorbers.
import { range } from '../../linalg/matrix.js';
import {
  forEachEntry,
  SparseBuilder,
  type SparseMatrix,
  sparseAdd,
  sparseIdentity,
  toSparse,
} from '../../linalg/sparse.js';
import type { Cell } from '../../model/cell.js';
import { bandEnergies } from '../../transport/band-edges.js';
import { addBothWays, type NearSystem } from '../near-system.js';

/** The degree of the absorbing polynomial. */
const DEGREE = 6;

/** The absorbing potential on cell j = 1..cells. Its sum is close to `area`, and a wave of speed v keeps exp(-2 area / v). */
export function absorption(j: number, cells: number, area: number, degree: number = DEGREE): number {
  return ((degree + 1) * area * (j / cells) ** degree) / cells;
}

/** The speed of the fastest wave, in cells for each unit of time, with a margin for the sampling. */
export function topSpeed(cell: Cell): number {
  const samples = 40;
  const bands = range(samples + 1).map((i) => bandEnergies(cell, (2 * Math.PI * i) / samples));
  const jumps = range(samples).flatMap((i) =>
    Array.from(bands[i], (energy, band) => Math.abs(bands[i + 1][band] - energy)),
  );
  return (1.02 * jumps.reduce((most, jump) => Math.max(most, jump)) * samples) / (2 * Math.PI);
}

export interface LeadEnd {
  buffer: number;
  absorber: number;
  area: number;
}

export interface Truncated {
  /** With -i times the absorbers. */
  h: SparseMatrix;
  /** On the same pattern. */
  s: SparseMatrix;
  /** For each row, its counterpart in the near system. */
  origins: Int32Array;
}

export function truncate(near: NearSystem, ends: LeadEnd[]): Truncated {
  const [h, s] = [new SparseBuilder().addMatrix(near.h), new SparseBuilder().addMatrix(near.s)];
  const origins = range(near.h.rows);
  const damping = origins.map(() => 0);
  for (const [lead, { cell }] of near.system.leads.entries()) {
    const size = cell.h0.rows;
    const [h0, h1] = [toSparse(cell.h0), toSparse(cell.h1)];
    const [s0, s1] = cell.overlap ? [toSparse(cell.overlap.s0), toSparse(cell.overlap.s1)] : [sparseIdentity(size)];
    const { buffer, absorber, area } = ends[lead];
    for (let c = 1, previous = near.offsets[lead]; c <= buffer + absorber; c++) {
      const offset = origins.length;
      addBothWays(h.addMatrix(h0, offset, offset), h1, previous, offset);
      s.addMatrix(s0, offset, offset);
      if (s1) addBothWays(s, s1, previous, offset);
      for (let i = 0; i < size; i++) {
        origins.push(near.offsets[lead] + i);
        damping.push(c > buffer ? absorption(c - buffer, absorber, area) : 0);
      }
      previous = offset;
    }
  }
  const overlap = s.build(origins.length);
  // In this form the absorber is positive with any overlap.
  forEachEntry(overlap, (row, col, re, im) => {
    const rate = Math.sqrt(damping[row] * damping[col]);
    h.add(row, col, rate * im, -rate * re);
  });
  const hamiltonian = h.build(origins.length);
  return { h: hamiltonian, s: sparseAdd(overlap, hamiltonian, 0), origins: Int32Array.from(origins) };
}
