// Runs several methods and back ends side by side.
import { BACKENDS, type BackendName, resolveBackend } from '../linalg/backend.js';
import { abs, type Complex, complex, minus } from '../linalg/complex.js';
import { type Matrix, range, toComplexList } from '../linalg/matrix.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { checkEigenProblem, type EigenInput, type EigenProblem, requireList } from './problem.js';
import { type EigenPoint, type EigenResult, eigenEvaluator, type FailedEigen } from './solve.js';

export interface EigenRequest extends EigenInput {
  /** Each method runs on each. Default: the back end in force. */
  backends?: readonly BackendName[];
}

export function planEigen(request: EigenRequest): { problem: EigenProblem; points: EigenPoint[] } {
  const { problem, methods } = checkEigenProblem(request);
  const backends = request.backends === undefined ? [undefined] : requireList(request.backends, BACKENDS, 'backends');
  return {
    problem,
    points: methods.flatMap((method) => backends.map((name) => ({ method, backend: resolveBackend(name) }))),
  };
}

/** Pairs each value with the nearest that is still free, since rounding may change the order of complex ones. */
function distance(values: (number | Complex)[], others: (number | Complex)[]): number {
  const free = others.map(complex);
  let most = 0;
  for (const value of values.slice(0, free.length).map(complex)) {
    const gaps = free.map((other) => abs(minus(value, other)));
    const nearest = gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0);
    most = Math.max(most, gaps[nearest]);
    free.splice(nearest, 1);
  }
  return most;
}

const columnsOf = ({ rows, cols, data }: Matrix): Complex[][] =>
  range(cols).map((j) => toComplexList(data.subarray(2 * rows * j, 2 * rows * (j + 1))));

export async function* scanEigen(
  problem: EigenProblem,
  points: EigenPoint[],
  options: ScanOptions,
): AsyncGenerator<EigenResult | FailedEigen> {
  let first: EigenResult['values'] | undefined;
  // One at a time unless told otherwise, so that the methods do not slow each other.
  for await (const { point, value, error } of scan(eigenEvaluator, problem, points, {
    ...options,
    workers: options.workers ?? 1,
  })) {
    if (error) {
      yield { ...point, error };
      continue;
    }
    const { right, left, ...result } = value;
    yield {
      ...result,
      ...(first && { difference: distance(result.values, first) }),
      ...(right && { vectors: columnsOf(right) }),
      ...(left && { leftVectors: columnsOf(left) }),
    };
    first ??= result.values;
  }
}
