// Densities and currents of charge and spin, on sites and bonds.
import { type Matrix, zeros } from '../linalg/matrix.js';
import type { Pattern, SparseMatrix } from '../linalg/sparse.js';
import { siteOfOrbitals } from '../model/hamiltonian.js';
import { chargesOf, type SiteTable } from '../model/sites.js';
import { applyOverlap, evaluate } from './device.js';
import { forEachWaveBatch, type Scattering } from './scattering.js';

/** A Hermitian operator that acts within each site. */
export type SiteOperator = (waves: Matrix) => Matrix;

export interface Bonds {
  /** [from, to] with from < to, ascending. */
  pairs: [number, number][];
  /** For each entry of the pattern, its bond if the row is on the site `to`, or else -1. */
  ofEntry: Int32Array;
}

/** Without a table of sites, each orbital is one. */
export function bondsOf({ rows, rowStart, columns }: Pattern, sites: SiteTable | undefined): Bonds {
  const owners = sites ? siteOfOrbitals(sites) : Int32Array.from({ length: rows }, (_, i) => i);
  const keys = new Float64Array(columns.length).fill(-1);
  for (let row = 0; row < rows; row++) {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
      if (owners[columns[at]] < owners[row]) keys[at] = owners[columns[at]] * rows + owners[row];
  }
  const sorted = keys.filter((key) => key >= 0).sort();
  const places = new Map<number, number>();
  for (const key of sorted) if (!places.has(key)) places.set(key, places.size);
  return {
    pairs: Array.from(places.keys(), (key) => [Math.floor(key / rows), key % rows]),
    ofEntry: Int32Array.from(keys, (key) => places.get(key) ?? -1),
  };
}

/** In units of the electron's. */
export function chargeOperator(sites: SiteTable | undefined): SiteOperator {
  if (!sites?.holes) return (waves) => waves;
  const charges = chargesOf(sites.firstOrbital);
  return (waves) => ({ ...waves, data: waves.data.map((value, at) => value * charges[(at >> 1) % waves.rows]) });
}

/** The Pauli matrix σ along an axis, and -σ* on holes. */
export function spinOperator(sites: SiteTable, axis: number): SiteOperator {
  const charges = sites.holes && axis !== 1 ? chargesOf(sites.firstOrbital) : undefined;
  return ({ rows, cols, data }) => {
    const result = zeros(rows, cols);
    for (let at = 0; at < data.length; at += 4) {
      const sign = charges?.[(at >> 1) % rows] ?? 1;
      const [a, b, c, d] = [data[at], data[at + 1], data[at + 2], data[at + 3]];
      const turned = axis === 0 ? [c, d, a, b] : axis === 1 ? [d, -c, -b, a] : [a, b, -c, -d];
      for (let i = 0; i < 4; i++) result.data[at + i] = sign * turned[i];
    }
    return result;
  };
}

/** Re (Oψ)† Sψ / 2π on each site, summed over the states from one lead. */
export function siteDensity(
  scattering: Scattering,
  lead: number,
  sites: SiteTable,
  operator: SiteOperator,
): Float64Array {
  const { device, offsets, signs } = scattering;
  const owners = siteOfOrbitals(sites);
  const density = new Float64Array(sites.count);
  const visit = (waves: Matrix, first: number): void => {
    const [left, right] = [operator(waves).data, applyOverlap(device, waves).data];
    for (let j = 0, at = 0; j < waves.cols; j++) {
      for (let i = 0; i < waves.rows; i++, at += 2)
        density[owners[i]] +=
          (signs[first + j] * (left[at] * right[at] + left[at + 1] * right[at + 1])) / (2 * Math.PI);
    }
  };
  forEachWaveBatch(scattering, visit, offsets[lead], offsets[lead + 1]);
  return density;
}

/** Adds weight Im(a_to† K b_from) of one column to each bond. */
function addFlow(
  flows: Float64Array,
  { ofEntry }: Bonds,
  k: SparseMatrix,
  a: Matrix,
  b: Matrix,
  column: number,
  weight: number,
): void {
  const offset = 2 * column * a.rows;
  for (let row = 0; row < k.rows; row++) {
    const leftRe = a.data[offset + 2 * row];
    const leftIm = a.data[offset + 2 * row + 1];
    for (let at = k.rowStart[row]; at < k.rowStart[row + 1]; at++) {
      if (ofEntry[at] < 0) continue;
      const from = offset + 2 * k.columns[at];
      const re = k.data[2 * at] * b.data[from] - k.data[2 * at + 1] * b.data[from + 1];
      const im = k.data[2 * at] * b.data[from + 1] + k.data[2 * at + 1] * b.data[from];
      flows[ofEntry[at]] += weight * (leftRe * im - leftIm * re);
    }
  }
}

/** Im ψ_to† {O, H - ES} ψ_from, summed over the states from one lead. Each brings in a unit of flux. */
export function bondCurrents(
  scattering: Scattering,
  energy: number,
  lead: number,
  bonds: Bonds,
  operator: SiteOperator,
): Float64Array {
  const { device, offsets, signs } = scattering;
  const k = evaluate(device, [energy, 0]);
  const flows = new Float64Array(bonds.pairs.length);
  const visit = (waves: Matrix, first: number): void => {
    const turned = operator(waves);
    for (let j = 0; j < waves.cols; j++) {
      addFlow(flows, bonds, k, turned, waves, j, -signs[first + j] * (turned === waves ? 2 : 1));
      if (turned !== waves) addFlow(flows, bonds, k, waves, turned, j, -signs[first + j]);
    }
  };
  forEachWaveBatch(scattering, visit, offsets[lead], offsets[lead + 1]);
  return flows;
}
