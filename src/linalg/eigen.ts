// Dense eigenproblems and the singular value decomposition.
import { kernels } from './backend.js';
import type { Complex } from './complex.js';
import { adjoint, copy, type Matrix, requireShape, toComplexList, zeros } from './matrix.js';

const NONE = new Float64Array(0);

function sizeOf(a: Matrix, b?: Matrix): number {
  requireShape(a, a.rows, a.rows);
  if (b) requireShape(b, a.rows, a.rows);
  return a.rows;
}

function diagonalise(
  a: Matrix,
  b: Matrix | undefined,
  withVectors: boolean,
): { values: Float64Array; vectors: Matrix } {
  const values = new Float64Array(sizeOf(a, b));
  const vectors = copy(a);
  kernels().hermitianEigen(a.rows, vectors.data, b?.data ?? NONE, values, withVectors);
  return { values, vectors };
}

/** a x = w b x, with ascending w and b-orthonormal x. Only the lower triangles are read. */
export function hermitianEigen(a: Matrix, b?: Matrix): { values: Float64Array; vectors: Matrix } {
  return diagonalise(a, b, true);
}

export function hermitianEigenvalues(a: Matrix, b?: Matrix): Float64Array {
  return diagonalise(a, b, false).values;
}

/** Eigenvalues and unit right eigenvectors. */
export function generalEigen(a: Matrix): { values: Complex[]; vectors: Matrix } {
  const n = sizeOf(a);
  const values = new Float64Array(2 * n);
  const vectors = zeros(n);
  kernels().generalEigen(n, a.data, values, vectors.data);
  return { values: toComplexList(values), vectors };
}

export function generalEigenvalues(a: Matrix): Complex[] {
  const values = new Float64Array(2 * sizeOf(a));
  kernels().generalEigen(a.rows, a.data, values, NONE);
  return toComplexList(values);
}

/** a = z t z†, with a triangular t. */
export interface Schur {
  t: Matrix;
  z: Matrix;
}

export function schur(a: Matrix): Schur {
  const form = { t: copy(a), z: zeros(sizeOf(a)) };
  kernels().schurForm(a.rows, form.t.data, form.z.data);
  return form;
}

/** The part of a Schur form that belongs to the selected eigenvalues: a z = z t, with fewer columns. */
export function invariantSubspace({ t, z }: Schur, selected: readonly boolean[]): Schur {
  const count = selected.filter(Boolean).length;
  const part = { t: zeros(count), z: zeros(z.rows, count) };
  if (count > 0)
    kernels().schurSubspace(t.rows, Int32Array.from(selected, Number), t.data, z.data, part.z.data, part.t.data);
  return part;
}

export interface PencilEigen {
  /** The eigenvalues are alpha / beta; either may be zero. */
  alpha: Complex[];
  beta: Complex[];
  right: Matrix;
  /** Empty unless asked for. */
  left: Matrix;
}

/** a x = λ b x by QZ. */
export function pencilEigen(a: Matrix, b: Matrix, withLeft = false): PencilEigen {
  const n = sizeOf(a, b);
  const [alpha, beta] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  const [left, right] = [zeros(withLeft ? n : 0), zeros(n)];
  kernels().pencilEigen(n, a.data, b.data, alpha, beta, left.data, right.data);
  return { alpha: toComplexList(alpha), beta: toComplexList(beta), left, right };
}

/** Triangular t = q† a z and s = q† b z. */
export interface PencilSchur {
  t: Matrix;
  s: Matrix;
  /** Empty unless asked for. */
  q: Matrix;
  z: Matrix;
}

export function pencilSchur(a: Matrix, b: Matrix, withQ = true): PencilSchur {
  const n = sizeOf(a, b);
  const form = { t: copy(a), s: copy(b), q: zeros(withQ ? n : 0), z: zeros(n) };
  kernels().pencilSchur(n, form.t.data, form.s.data, form.q.data, form.z.data);
  return form;
}

/** The same decomposition with the selected eigenvalues first. */
export function reorderSchur({ t, s, q, z }: PencilSchur, selected: readonly boolean[]): PencilSchur {
  const form = { t: copy(t), s: copy(s), q: copy(q), z: copy(z) };
  kernels().pencilReorder(
    t.rows,
    Int32Array.from(selected, Number),
    form.t.data,
    form.s.data,
    form.q.data,
    form.z.data,
  );
  return form;
}

/** The thin decomposition a = u diag(values) v†, with descending values. */
export function svd(a: Matrix): { u: Matrix; values: Float64Array; v: Matrix } {
  const rank = Math.min(a.rows, a.cols);
  const [u, vh, values] = [zeros(a.rows, rank), zeros(rank, a.cols), new Float64Array(rank)];
  kernels().singularValues(a.rows, a.cols, a.data, values, u.data, vh.data);
  return { u, values, v: adjoint(vh) };
}

export function conditionNumber(a: Matrix): number {
  const { values } = svd(a);
  return values[0] / values[values.length - 1];
}
