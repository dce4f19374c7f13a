import type { OutputKind } from './output.js';
import { conductance, resistances } from './outputs/conductance.js';
import { bonds, currents, spinCurrents } from './outputs/currents.js';
import { density, ldos, spinDensity } from './outputs/density.js';
import { dos } from './outputs/dos.js';
import { green } from './outputs/green.js';
import { leadDos } from './outputs/lead-dos.js';
import { modes } from './outputs/modes.js';
import { noise } from './outputs/noise.js';
import { andreev, spinTransmission } from './outputs/sectors.js';
import { sites } from './outputs/sites.js';
import { smatrix } from './outputs/smatrix.js';
import { eigenchannels, states } from './outputs/states.js';
import { transmissionEigenvalues } from './outputs/transmission-eigenvalues.js';

/** The name of an output is also its field in a result. */
const TABLE = {
  smatrix,
  modes,
  dos,
  leadDos,
  transmissionEigenvalues,
  conductance,
  resistances,
  andreev,
  spinTransmission,
  noise,
  states,
  eigenchannels,
  green,
  ldos,
  density,
  spinDensity,
  currents,
  spinCurrents,
  bonds,
  sites,
};

export type Output = keyof typeof TABLE;
export type OutputValues = { [Name in Output]?: ReturnType<(typeof TABLE)[Name]['compute']> };
export const OUTPUTS: Record<Output, OutputKind<unknown>> = TABLE;
export const OUTPUT_NAMES = Object.keys(TABLE) as Output[];
