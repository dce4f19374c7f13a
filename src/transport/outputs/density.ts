import { range } from '../../linalg/matrix.js';
import type { SiteTable } from '../../model/sites.js';
import { localDos, spectralDos } from '../dos.js';
import { siteDensity, spinOperator } from '../local.js';
import { limit, type OutputContext, type OutputKind, unsupported } from '../output.js';

export function requireSpin({ family: { sites } }: OutputContext): SiteTable {
  return sites?.spins === 2
    ? sites
    : unsupported('the system does not say where its spins are', 'Build a model with "spin": true');
}

/** States for each orbital and unit of energy. */
export const ldos: OutputKind<number[]> = {
  waves: true,
  averaged: true,
  evenInK: true,
  compute: (observation) => Array.from(limit(observation, localDos)),
};

/** `density[lead][orbital]`: the part of the local DOS that each lead fills. */
export const density: OutputKind<number[][]> = {
  waves: true,
  averaged: true,
  compute: (observation) =>
    observation.system.leads.map((_, lead) =>
      Array.from(limit(observation, (solved) => spectralDos(solved, solved.offsets[lead], solved.offsets[lead + 1]))),
    ),
};

/** `spinDensity[lead][axis][site]`: up less down. */
export const spinDensity: OutputKind<number[][][]> = {
  waves: true,
  averaged: true,
  check: requireSpin,
  compute(observation) {
    const sites = requireSpin(observation.context);
    return observation.system.leads.map((_, lead) =>
      range(3).map((axis) =>
        Array.from(limit(observation, (solved) => siteDensity(solved, lead, sites, spinOperator(sites, axis)))),
      ),
    );
  },
};
