import type { OutputKind } from './output.js';
import { dos } from './outputs/dos.js';
import { leadDos } from './outputs/lead-dos.js';
import { modes } from './outputs/modes.js';
import { smatrix } from './outputs/smatrix.js';
import { transmissionEigenvalues } from './outputs/transmission-eigenvalues.js';

/** The name of an output is also its field in a result. */
const TABLE = {
  smatrix,
  modes,
  dos,
  leadDos,
  transmissionEigenvalues,
};

export type Output = keyof typeof TABLE;
export type OutputValues = { [Name in Output]?: ReturnType<(typeof TABLE)[Name]['compute']> };
export const OUTPUTS: Record<Output, OutputKind<unknown>> = TABLE;
export const OUTPUT_NAMES = Object.keys(TABLE) as Output[];
