// Where the orbitals of a built system lie.
import { GreenwaveError } from '../errors.js';
import { requireInteger } from '../options.js';
import type { Vector3 } from './structure.js';

/** The sites of a device. Within a site spin runs fastest, then the orbital; holes follow all electrons. */
export interface SiteTable {
  count: number;
  /** x, y and z of each site in turn. */
  positions: Float64Array;
  /** Site i has the orbitals from `firstOrbital[i]` up to `firstOrbital[i + 1]`. */
  firstOrbital: Int32Array;
  /** For each site, its place in `names`. */
  kinds: Int32Array;
  /** Of the sublattices or species. */
  names: string[];
  /** 2 where spin is in the matrices. */
  spins: 1 | 2;
  /** Whether each orbital has a hole as its partner. */
  holes: boolean;
  /** On a curved ribbon: the piece of surface that each site stands for. */
  areas?: Float64Array;
}

/** How a system is drawn. */
export interface Drawing {
  /** Of the two axes. */
  labels: [string, string];
  unit?: string;
  /** Three coordinates for each site, of which the first two are drawn. */
  points: Float64Array;
  /** The same for the first cells of each lead. */
  leads: Float64Array[];
  /** A bond that looks longer than this closes a period, and is not drawn. */
  reach: number;
}

/** What an index of a result stands for. */
export interface OrbitalInfo {
  site: number;
  position: Vector3;
  /** The sublattice or species. */
  name: string;
  /** Within the site, without spin and holes. */
  orbital: number;
  spin?: 'up' | 'down';
  particle?: 'electron' | 'hole';
}

export function pointAt(points: Float64Array, index: number): Vector3 {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

/** +1 for each electron orbital and -1 for each hole, where every site has both. */
export function chargesOf(firstOrbital: Int32Array): Int8Array {
  const charges = new Int8Array(firstOrbital[firstOrbital.length - 1]).fill(1);
  for (let site = 1; site < firstOrbital.length; site++)
    charges.fill(-1, (firstOrbital[site - 1] + firstOrbital[site]) / 2, firstOrbital[site]);
  return charges;
}

/** The site, position, orbital and spin behind an orbital index of a result. */
export function orbitalInfo(system: { sites: SiteTable }, index: number): OrbitalInfo {
  if (!system?.sites)
    throw new GreenwaveError('BAD_ARGUMENT', 'this system has no sites', { remedy: 'Pass what a builder returned' });
  const { count, positions, firstOrbital, kinds, names, spins, holes } = system.sites;
  if (requireInteger(index, 'index') >= firstOrbital[count])
    throw new GreenwaveError('INDEX_OUT_OF_RANGE', `the device has only ${firstOrbital[count]} orbitals`, {
      place: 'index',
    });
  let [site, end] = [0, count];
  while (end - site > 1) {
    const middle = (site + end) >>> 1;
    if (firstOrbital[middle] <= index) site = middle;
    else end = middle;
  }
  const electrons = (firstOrbital[site + 1] - firstOrbital[site]) / (holes ? 2 : 1);
  const local = index - firstOrbital[site];
  return {
    site,
    position: pointAt(positions, site),
    name: names[kinds[site]],
    orbital: Math.floor((local % electrons) / spins),
    ...(spins === 2 && { spin: local % 2 === 0 ? 'up' : 'down' }),
    ...(holes && { particle: local < electrons ? 'electron' : 'hole' }),
  };
}
