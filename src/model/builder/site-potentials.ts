// Potential energies that are given site by site, as those of gates are.
import { locate, type SparseMatrix } from '../../linalg/sparse.js';
import { addScaled } from '../../numerics/vectors.js';
import type { Constant, Scope } from '../scalar.js';
import { firstOrbitals, type Matrices, type Recipe } from './assemble.js';
import type { SiteSet } from './site-set.js';

/** `factor` times a value for each site of the device, and of the cell of each lead. */
export interface SitePotential {
  factor: Constant;
  device: Float64Array;
  leads: Float64Array[];
}

/** For each orbital of the device or of a lead's cell. That of a hole has the opposite sign. */
export function orbitalPotential(
  potentials: SitePotential[],
  lead: number | undefined,
  sites: SiteSet,
  recipe: Recipe,
  scope: Scope,
): Float64Array {
  const bySite = new Float64Array(sites.count);
  for (const { factor, device, leads } of potentials)
    addScaled(bySite, scope.number(factor, 'system.environment'), lead === undefined ? device : leads[lead]);
  const first = firstOrbitals(sites, recipe);
  const values = new Float64Array(first[sites.count]);
  for (let site = 0; site < sites.count; site++) {
    const electrons = first[site] + recipe.sizes[sites.kinds[site]];
    values.fill(bySite[site], first[site], electrons).fill(-bySite[site], electrons, first[site + 1]);
  }
  return values;
}

/** H += (V_i + V_j) S_ij / 2, in place, so that a constant only shifts the energy. `own`: rows and columns are one set. */
export function addPotential({ h, s }: Matrices, rows: Float64Array, cols: Float64Array, own: boolean): void {
  if (s) addWeighted(h, s, rows, cols);
  else for (let i = 0; own && i < h.rows; i++) h.data[2 * locate(h, i, i)] += rows[i];
}

function addWeighted(h: SparseMatrix, s: SparseMatrix, rows: Float64Array, cols: Float64Array): void {
  for (let i = 0; i < s.rows; i++)
    for (let at = s.rowStart[i]; at < s.rowStart[i + 1]; at++) {
      const [to, mean] = [2 * locate(h, i, s.columns[at]), (rows[i] + cols[s.columns[at]]) / 2];
      h.data[to] += mean * s.data[2 * at];
      h.data[to + 1] += mean * s.data[2 * at + 1];
    }
}
