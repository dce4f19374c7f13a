import type { ComplexRows } from '../../leads/api.js';
import { toRows } from '../../linalg/matrix.js';
import type { OutputKind } from '../output.js';
import { amplitudes } from '../scattering.js';

/** `smatrix[to][from][outgoing mode][incoming mode]` */
export const smatrix: OutputKind<ComplexRows[][]> = {
  modes: true,
  compute: ({ solved }) =>
    solved.channels.map((_, to) => solved.channels.map((__, from) => toRows(amplitudes(solved, to, from)))),
};
