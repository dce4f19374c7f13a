// Products and linear systems of dense complex matrices. The kernels take real routines for real entries.
import { GreenwaveError } from '../errors.js';
import { kernels } from './backend.js';
import { copy, identity, type Matrix, maxAbs, requireShape, zeros } from './matrix.js';

/** As it is, transposed, or adjoint. */
export type Op = 'N' | 'T' | 'C';
export const OP_CODE: Record<Op, number> = { N: 0, T: 1, C: 2 };

interface Shape {
  rows: number;
  cols: number;
}

/** The sizes m, n and k of op(a) op(b). */
export function productShape(a: Shape, opA: Op, b: Shape, opB: Op): [number, number, number] {
  const inner = opA === 'N' ? a.cols : a.rows;
  requireShape(b, opB === 'N' ? inner : b.rows, opB === 'N' ? b.cols : inner);
  return [opA === 'N' ? a.rows : a.cols, opB === 'N' ? b.cols : b.rows, inner];
}

/** factor op(a) op(b), added to `into` where that is given. */
export function product(a: Matrix, opA: Op, b: Matrix, opB: Op, factor = 1, into?: Matrix): Matrix {
  const [m, n, k] = productShape(a, opA, b, opB);
  const result = into ?? zeros(m, n);
  requireShape(result, m, n);
  kernels().complexProduct(OP_CODE[opA], OP_CODE[opB], m, n, k, factor, a.data, b.data, into ? 1 : 0, result.data);
  return result;
}

export function multiply(first: Matrix, ...rest: Matrix[]): Matrix {
  return rest.reduce((a, b) => product(a, 'N', b, 'N'), first);
}

/** a† b */
export function adjointTimes(a: Matrix, b: Matrix): Matrix {
  return product(a, 'C', b, 'N');
}

/** a b† */
export function timesAdjoint(a: Matrix, b: Matrix): Matrix {
  return product(a, 'N', b, 'C');
}

export function singular(): GreenwaveError {
  return new GreenwaveError('SINGULAR', 'a matrix is singular');
}

export interface Lu {
  /** op(A)⁻¹ b */
  solve(b: Matrix, op?: Op): Matrix;
}

/** Throws SINGULAR on a zero pivot or an overflow. A nearly singular matrix gives a large solution instead. */
export function lu(a: Matrix): Lu {
  const n = a.rows;
  requireShape(a, n, n);
  const factor = a.data.slice();
  const pivots = new Int32Array(n);
  if (!kernels().complexLu(n, factor, pivots)) throw singular();
  return {
    solve(b, op = 'N') {
      requireShape(b, n, b.cols);
      const x = copy(b);
      kernels().complexLuSolve(OP_CODE[op], n, x.cols, factor, pivots, x.data);
      if (!Number.isFinite(maxAbs(x))) throw singular();
      return x;
    },
  };
}

/** a⁻¹ b */
export function solve(a: Matrix, b: Matrix): Matrix {
  return lu(a).solve(b);
}

export function inverse(a: Matrix): Matrix {
  return solve(a, identity(a.rows));
}

export function isPositiveDefinite(a: Matrix): boolean {
  requireShape(a, a.rows, a.rows);
  return kernels().cholesky(a.rows, a.data.slice()) === 1;
}

/** Orthonormal columns with the same nested spans. */
export function orthonormalised(a: Matrix): Matrix {
  const result = copy(a);
  kernels().orthonormalise(a.rows, a.cols, result.data);
  return result;
}
