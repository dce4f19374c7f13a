import { multiply } from '../../linalg/dense.js';
import { generalEigen, svd } from '../../linalg/eigen.js';
import { adjoint, range, scaleColumns } from '../../linalg/matrix.js';
import type { OutputKind } from '../output.js';
import type { Solved } from '../scatterer.js';
import { amplitudes } from '../scattering.js';

/** Eigenvalues in a table or CSV. JSON holds them all. */
const COLUMNS = 4;

function eigenvalues(solved: Solved, to: number, from: number): number[] {
  const t = amplitudes(solved, to, from);
  if (to === from || t.rows === 0 || t.cols === 0) return [];
  const [outer, inner] = [to, from].map((lead) => solved.signs.slice(solved.offsets[lead], solved.offsets[lead + 1]));
  if (![...outer, ...inner].includes(-1)) return Array.from(svd(t).values, (value) => value * value);
  // Γ of a broadened lead with an overlap has small negative parts. With their signs the values add up to T.
  return generalEigen(multiply(scaleColumns(adjoint(t), outer), scaleColumns(t, inner)))
    .values.map(([re]) => re)
    .sort((a, b) => b - a);
}

/** `transmissionEigenvalues[to][from]`, descending. They add up to the transmission; the diagonal is empty. */
export const transmissionEigenvalues: OutputKind<number[][][]> = {
  averaged: true,
  evenInK: true,
  compute: ({ solved }) =>
    solved.channels.map((_, to) => solved.channels.map((__, from) => eigenvalues(solved, to, from))),
  columns: (leads) =>
    range(leads - 1, 1).flatMap((to) =>
      range(COLUMNS).map((n) => ({
        name: `transmissionEigenvalues[${to}][0][${n}]`,
        value: (values) => values[to][0][n] ?? 0,
        detail: to > 1 || n > 1,
      })),
    ),
};
