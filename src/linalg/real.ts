// Dense real matrices, for work where complex storage would double the memory.
import { kernels } from './backend.js';
import { OP_CODE, type Op, productShape, singular } from './dense.js';
import { requireShape } from './matrix.js';

/** Column-major. */
export interface RealMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly values: Float64Array;
}

export function realZeros(rows: number, cols: number = rows): RealMatrix {
  return { rows, cols, values: new Float64Array(rows * cols) };
}

/** factor op(a) op(b), added to `into` where that is given. */
export function realProduct(a: RealMatrix, opA: Op, b: RealMatrix, opB: Op, factor = 1, into?: RealMatrix): RealMatrix {
  const [m, n, k] = productShape(a, opA, b, opB);
  const result = into ?? realZeros(m, n);
  requireShape(result, m, n);
  kernels().realProduct(OP_CODE[opA], OP_CODE[opB], m, n, k, factor, a.values, b.values, into ? 1 : 0, result.values);
  return result;
}

/** a⁻¹ b */
export function realSolve(a: RealMatrix, b: RealMatrix): RealMatrix {
  requireShape(a, b.rows, b.rows);
  const factor = a.values.slice();
  const pivots = new Int32Array(a.rows);
  if (!kernels().realLu(a.rows, factor, pivots)) throw singular();
  const values = b.values.slice();
  kernels().realLuSolve(0, a.rows, b.cols, factor, pivots, values);
  if (!values.every(Number.isFinite)) throw singular();
  return { rows: b.rows, cols: b.cols, values };
}

/** a x = w b x, with ascending w and b-orthonormal x. */
export function symmetricEigen(a: RealMatrix, b?: RealMatrix): { values: Float64Array; vectors: RealMatrix } {
  requireShape(a, a.rows, a.rows);
  const vectors = { ...a, values: a.values.slice() };
  const values = new Float64Array(a.rows);
  kernels().symmetricEigen(a.rows, vectors.values, b?.values ?? new Float64Array(0), values, true);
  return { values, vectors };
}
