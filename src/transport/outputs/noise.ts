import { timesAdjoint } from '../../linalg/dense.js';
import { frobenius, range } from '../../linalg/matrix.js';
import type { OutputKind } from '../output.js';
import { amplitudes } from '../scattering.js';
import { requireNoHoles } from './conductance.js';

/** `noise[to][from]` = Σ T(1 - T) over the eigenchannels. Over the transmission it is the Fano factor. */
export const noise: OutputKind<number[][]> = {
  modes: true,
  averaged: true,
  evenInK: true,
  check: requireNoHoles,
  compute: ({ solved }) =>
    solved.transmission.map((row, to) =>
      row.map((sum, from) => {
        const t = amplitudes(solved, to, from);
        return t.data.length === 0 ? 0 : Math.max(0, sum - frobenius(timesAdjoint(t, t)) ** 2);
      }),
    ),
  columns: (leads) => range(leads - 1, 1).map((to) => ({ name: `noise[${to}][0]`, value: (values) => values[to][0] })),
};
