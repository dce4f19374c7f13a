import { z } from 'zod';
import { planEigen, scanEigen } from '../../eigen/compare.js';
import { DECOMPOSITIONS, EIGEN_METHODS, type EigenProblem } from '../../eigen/problem.js';
import type { EigenResult, FailedEigen } from '../../eigen/solve.js';
import { at } from '../../errors.js';
import { readMatrixMarket } from '../../io/matrix-market.js';
import type { PlotDescription } from '../../io/plot/description.js';
import { BACKENDS } from '../../linalg/backend.js';
import { complex } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import type { MatrixInput } from '../../model/matrix-input.js';
import { matrix } from '../schema.js';
import { type Column, defineTask } from '../task.js';

type Result = EigenResult | FailedEigen;

/** Columns of values in the table for people. */
const SHOWN = 6;

function columnsOf({ a, kind, count = Math.min(a.rows, a.cols) }: EigenProblem, compared: boolean): Column<Result>[] {
  const parts = kind === 'general' ? ['.re', '.im'] : [''];
  const values = range(count).flatMap((j) =>
    parts.map(
      (part, i): Column<Result> => ({
        name: `values[${j}]${part}`,
        value: (row) => (row.values?.[j] === undefined ? undefined : complex(row.values[j])[i]),
        detail: j * parts.length >= SHOWN,
      }),
    ),
  );
  return [
    { name: 'method', value: (row) => row.method },
    { name: 'backend', value: (row) => row.backend },
    { name: 'seconds', value: (row) => row.seconds && Number(row.seconds.toPrecision(3)) },
    { name: 'residual', value: (row) => row.residual },
    { name: 'difference', value: (row) => row.difference, detail: !compared },
    { name: 'count', value: (row) => row.values?.length },
    ...values,
  ];
}

function plotOf({ kind }: EigenProblem, rows: Result[]): PlotDescription {
  const label = { svd: 'Singular value', hermitian: 'Eigenvalue', general: 'Real part of the eigenvalue' }[kind];
  const curves = rows.map(({ method, backend, values = [] }) => ({
    name: `${method} (${backend})`,
    x: range(values.length),
    y: values.map((value) => complex(value)[0]),
  }));
  return { kind: 'curves', x: { label: 'Index' }, y: { label }, curves };
}

const size = z.int().min(1);

export const task = defineTask(
  {
    matrix,
    overlap: matrix.optional(),
    size: z.union([size, z.tuple([size, size])], { error: 'a whole number, or [rows, columns]' }).optional(),
    decomposition: z.enum(DECOMPOSITIONS).optional(),
    shift: z.union([z.number(), z.tuple([z.number(), z.number()])], { error: 'a number, or [re, im]' }).optional(),
    count: size.optional(),
    vectors: z.boolean().optional(),
    methods: z.array(z.enum(EIGEN_METHODS)).min(1).optional(),
    backends: z.array(z.enum(BACKENDS)).min(1).optional(),
  },
  (job, context) => {
    const load = (given: string | unknown[], place: string): MatrixInput =>
      typeof given === 'string' ? at(place, () => readMatrixMarket(context.resolve(given))) : (given as MatrixInput);
    const { problem, points } = planEigen({
      ...job,
      matrix: load(job.matrix, 'matrix'),
      overlap: job.overlap === undefined ? undefined : load(job.overlap, 'overlap'),
    });
    return {
      columns: columnsOf(problem, points.length > 1),
      results: (options) => scanEigen(problem, points, options),
      plot: (rows) => plotOf(problem, rows),
    };
  },
);
