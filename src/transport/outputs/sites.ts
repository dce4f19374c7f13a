import { range } from '../../linalg/matrix.js';
import { pointAt, type SiteTable } from '../../model/sites.js';
import type { Vector3 } from '../../model/structure.js';
import { type OutputContext, type OutputKind, unsupported } from '../output.js';

export interface SiteRecord {
  name: string;
  position: Vector3;
  /** Its orbitals are those from this index on. */
  firstOrbital: number;
  orbitals: number;
  /** On a curved ribbon: the piece of surface that it stands for. */
  area?: number;
}

function tableOf({ family }: OutputContext): SiteTable {
  return family.sites ?? unsupported('only a built system has sites', 'Remove this output');
}

export function listSites({ count, names, kinds, positions, firstOrbital, areas }: SiteTable): SiteRecord[] {
  return range(count).map((site) => ({
    name: names[kinds[site]],
    position: pointAt(positions, site),
    firstOrbital: firstOrbital[site],
    orbitals: firstOrbital[site + 1] - firstOrbital[site],
    ...(areas && { area: areas[site] }),
  }));
}

/** What the indices of the other outputs stand for. */
export const sites: OutputKind<SiteRecord[]> = {
  constant: true,
  evenInK: true,
  check: tableOf,
  compute: ({ context }) => listSites(tableOf(context)),
};
