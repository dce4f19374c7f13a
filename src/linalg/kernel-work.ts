// Sizes and textbook operation counts of kernel calls (Golub and Van Loan), for profiles.
import { isReal } from './matrix.js';

export interface KernelWork {
  /** The dimensions of the call. Empty for a kernel that is not listed here. */
  size: number[];
  /** Real operations; 0 where the count depends on the data. */
  flops: number;
}

type Data = Float64Array;
type Rule = (...args: never[]) => [size: number[], flops: number];

/** A complex operation is four real ones, and the kernels take real routines for real input. */
const weight = (...arrays: Data[]): number => (arrays.every((data) => isReal({ data })) ? 1 : 4);

const symmetric = (n: number, b: Data, vectors: boolean): number =>
  ((vectors ? 14 / 3 : 4 / 3) + (b.length === 0 ? 0 : vectors ? 7 / 3 : 4 / 3)) * n ** 3;

function singular(square: number, cube: number): Rule {
  return (rows: number, cols: number, a: Data) => {
    const [long, short] = [Math.max(rows, cols), Math.min(rows, cols)];
    return [[rows, cols], weight(a) * (square * long * short ** 2 + cube * short ** 3)];
  };
}

const RULES: Record<string, Rule> = {
  realProduct: (_: number, __: number, m: number, n: number, k: number) => [[m, n, k], 2 * m * n * k],
  complexProduct: (_: number, __: number, m: number, n: number, k: number, ___: number, a: Data, b: Data) => [
    [m, n, k],
    m * n * k * (Math.min(m, n, k) < 32 ? 8 : 2 * Math.sqrt(weight(a) * weight(b))),
  ],
  realLu: (n: number) => [[n], (2 / 3) * n ** 3],
  complexLu: (n: number, a: Data) => [[n], (n < 24 ? 4 : weight(a)) * (2 / 3) * n ** 3],
  realLuSolve: (_: number, n: number, count: number) => [[n, count], 2 * n * n * count],
  complexLuSolve: (_: number, n: number, count: number, lu: Data, __: Int32Array, b: Data) => [
    [n, count],
    (count < 24 ? 4 : weight(lu, b)) * 2 * n * n * count,
  ],
  cholesky: (n: number) => [[n], (4 / 3) * n ** 3],
  orthonormalise: (rows: number, cols: number) => [[rows, cols], 16 * cols ** 2 * (rows - cols / 3)],
  symmetricEigen: (n: number, _: Data, b: Data, __: Data, vectors: boolean) => [[n], symmetric(n, b, vectors)],
  hermitianEigen: (n: number, a: Data, b: Data, _: Data, vectors: boolean) => [
    [n],
    weight(a, b) * symmetric(n, b, vectors),
  ],
  generalEigen: (n: number, a: Data) => [[n], weight(a) * 25 * n ** 3],
  schurForm: (n: number, a: Data) => [[n], weight(a) * 25 * n ** 3],
  schurSubspace: (n: number) => [[n], 0],
  dissectionAnalyse: (rowStart: Int32Array) => [[rowStart.length - 1], 0],
  dissectionEliminate: (_: unknown, values: Data, border: number) => [[values.length / 2, border], 0],
  dissectionSolve: (_: unknown, count: number, b: Data) => [
    [b.length / 2 / Math.max(count, 1), count],
    (2 * b.length ** 2) / Math.max(count, 1),
  ],
  findEntries: (_: unknown, a: Data) => [[a.length / 2], 0],
  pencilEigen: (n: number) => [[n], 4 * 46 * n ** 3],
  pencilSchur: (n: number, _: Data, __: Data, q: Data) => [[n], 4 * (q.length > 0 ? 66 : 50) * n ** 3],
  pencilReorder: (n: number) => [[n], 0],
  singularValues: singular(6, 20),
  dividedSingularValues: singular(6, 16 / 3),
  sparseProduct: (cols: number, rowStart: Int32Array, columns: Int32Array, _: Data, count: number) => [
    [rowStart.length - 1, cols, count],
    8 * columns.length * count,
  ],
  sparseLuAnalyse: (rowStart: Int32Array) => [[rowStart.length - 1], 0],
  sparseLuFactor: (_: unknown, values: Data) => [[values.length / 2], 0],
  sparseLuSolve: (_: unknown, count: number, b: Data) => [[b.length / 2 / Math.max(count, 1), count], 0],
};

export function kernelWork(name: string, args: unknown[]): KernelWork {
  const [size, flops] = RULES[name]?.(...(args as never[])) ?? [[], 0];
  return { size, flops };
}
