import { range } from '../../linalg/matrix.js';
import { spectralDos } from '../dos.js';
import { deviceTotal, limit, type OutputKind } from '../output.js';

/** The spectral DOS tr(G Γ G† S) / 2π: the device's states that each lead fills. Time reversal does not preserve it. */
export const leadDos: OutputKind<number[]> = {
  waves: true,
  averaged: true,
  compute: (observation) =>
    observation.system.leads.map((_, lead) =>
      deviceTotal(
        observation.system,
        limit(observation, (solved) => spectralDos(solved, solved.offsets[lead], solved.offsets[lead + 1])),
      ),
    ),
  columns: (leads) => range(leads).map((lead) => ({ name: `leadDos[${lead}]`, value: (values) => values[lead] })),
};
