import { localDos } from '../dos.js';
import { deviceTotal, limit, type OutputKind } from '../output.js';

/** States of the device for each unit of energy. */
export const dos: OutputKind<number> = {
  waves: true,
  averaged: true,
  evenInK: true,
  compute: (observation) => deviceTotal(observation.system, limit(observation, localDos)),
  columns: () => [{ name: 'dos', value: (value) => value }],
};
