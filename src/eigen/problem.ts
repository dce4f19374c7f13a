// Checks an eigenproblem or SVD, and chooses the methods that fit it.
import { GreenwaveError, unless } from '../errors.js';
import type { Complex } from '../linalg/complex.js';
import { maxAbs } from '../linalg/matrix.js';
import { type SparseMatrix, sparseAdd, sparseAdjoint, sparseIsPositive } from '../linalg/sparse.js';
import {
  MAX_DENSE_SIZE,
  MAX_SPARSE_SIZE,
  type MatrixInput,
  sizeOf,
  toHermitian,
  toMatrix,
} from '../model/matrix-input.js';
import { refuse, requireChoice, requireInteger, requireNumber } from '../options.js';

export const EIGEN_METHODS = ['divide-and-conquer', 'qr', 'qz', 'lanczos', 'arnoldi'] as const;
export type EigenMethod = (typeof EIGEN_METHODS)[number];
export const DECOMPOSITIONS = ['eigen', 'svd'] as const;

export interface EigenInput {
  matrix: MatrixInput;
  /** B of A x = λ B x. Default: the identity. */
  overlap?: MatrixInput;
  /** Needed where `matrix` is a list of entries. For an SVD it may be [rows, columns]. */
  size?: number | readonly [number, number];
  /** Default: "eigen". */
  decomposition?: (typeof DECOMPOSITIONS)[number];
  /** Asks for the eigenvalues nearest to it. */
  shift?: number | Complex;
  /** How many values. Default: 6 with a shift, and else all. */
  count?: number;
  /** Adds the vectors to the result. */
  vectors?: boolean;
  /** Each gives a result of its own. Default: the fastest that fits. */
  methods?: readonly EigenMethod[];
}

export interface EigenProblem {
  a: SparseMatrix;
  b: SparseMatrix | undefined;
  /** "hermitian" includes a positive definite B, so the eigenvalues are real. */
  kind: 'svd' | 'hermitian' | 'general';
  shift: Complex | undefined;
  count: number | undefined;
  vectors: boolean;
}

const DEFAULT_COUNT = 6;
/** Beyond rounding, a small anti-Hermitian part may be what the user is after, such as a decay rate. */
const ROUNDING = 1e-14;

const isSparseMethod = (method: EigenMethod): boolean => method === 'lanczos' || method === 'arnoldi';

export function requireList<T extends string>(value: unknown, choices: readonly T[], place: string): T[] {
  if (!Array.isArray(value) || value.length === 0)
    refuse(place, 'expected a list', `Write, for example, ["${choices[0]}"]`);
  return value.map((item, index) => requireChoice(item, choices, `${place}[${index}]`));
}

function matrixOf({ matrix, size }: EigenInput): SparseMatrix {
  if (matrix === undefined)
    refuse('matrix', 'this field is missing', 'Give a list of entries, or a Matrix Market file');
  if (Array.isArray(size) && size.length !== 2)
    refuse('size', 'expected one number or two', 'Give n, or [rows, columns]');
  const [rows, cols] = Array.isArray(size) ? size : [size, size ?? (matrix as Partial<SparseMatrix> | null)?.cols];
  return toMatrix(
    matrix,
    sizeOf(rows, matrix, 'size', MAX_SPARSE_SIZE),
    sizeOf(cols, matrix, 'size', MAX_SPARSE_SIZE),
    'matrix',
  );
}

/** Where `insist` is set, it throws in place of giving undefined. */
function hermitianPair(
  a: SparseMatrix,
  b: SparseMatrix | undefined,
  insist: boolean,
): Pick<EigenProblem, 'a' | 'b'> | undefined {
  const make = (): Pick<EigenProblem, 'a' | 'b'> => {
    const pair = { a: toHermitian(a, a.rows, 'matrix'), b: b && toHermitian(b, b.rows, 'overlap') };
    if (!pair.b || sparseIsPositive(pair.b)) return pair;
    throw new GreenwaveError('NOT_POSITIVE', 'the overlap is not positive definite', {
      place: 'overlap',
      remedy: 'Check that it includes its diagonal, or use the method "qz" or "arnoldi"',
    });
  };
  if (insist) return make();
  const exact = [a, b].every((m) => !m || maxAbs(sparseAdd(m, sparseAdjoint(m), -1)) <= ROUNDING * maxAbs(m));
  return exact ? unless(['NOT_HERMITIAN', 'NOT_POSITIVE'], make) : undefined;
}

function shiftOf(shift: EigenInput['shift']): Complex | undefined {
  if (shift === undefined) return undefined;
  if (!Array.isArray(shift) || shift.length !== 2) return [requireNumber(shift, 'shift'), 0];
  return [requireNumber(shift[0], 'shift[0]'), requireNumber(shift[1], 'shift[1]')];
}

function pencilOf(input: EigenInput, asked: EigenMethod[]): Pick<EigenProblem, 'a' | 'b' | 'kind'> {
  const a = matrixOf(input);
  if (requireChoice(input.decomposition ?? 'eigen', DECOMPOSITIONS, 'decomposition') === 'svd') {
    for (const field of ['overlap', 'shift'] as const)
      if (input[field] !== undefined) refuse(field, `an SVD takes no ${field}`, 'Remove it');
    return { a, b: undefined, kind: 'svd' };
  }
  if (a.rows !== a.cols) {
    throw new GreenwaveError('SIZE_MISMATCH', `a ${a.rows} x ${a.cols} matrix has no eigenvalues`, {
      place: 'matrix',
      remedy: 'Give a square one, or set "decomposition" to "svd"',
    });
  }
  const b = input.overlap === undefined ? undefined : toMatrix(input.overlap, a.rows, a.rows, 'overlap');
  const pair = hermitianPair(a, b, asked.includes('divide-and-conquer') || asked.includes('lanczos'));
  return pair ? { ...pair, kind: 'hermitian' } : { a, b, kind: 'general' };
}

function defaultMethod({ kind, shift, b }: EigenProblem): EigenMethod {
  if (kind === 'general') return shift ? 'arnoldi' : b ? 'qz' : 'qr';
  return shift ? 'lanczos' : 'divide-and-conquer';
}

function requireFit({ a, kind, shift }: EigenProblem, method: EigenMethod): void {
  if (kind === 'svd' && method !== 'divide-and-conquer' && method !== 'qr')
    refuse('methods', `"${method}" computes no SVD`, 'Use "divide-and-conquer" or "qr"');
  if (isSparseMethod(method) && !shift) refuse('shift', `"${method}" needs a shift`, 'Say near which value to look');
  if (!isSparseMethod(method) && a.rows * a.cols > MAX_DENSE_SIZE ** 2) {
    const reason = `a ${a.rows} x ${a.cols} matrix is too large for the dense method "${method}"`;
    refuse('matrix', reason, 'Give a shift, to get the eigenvalues near it by "lanczos" or "arnoldi"');
  }
}

export function checkEigenProblem(input: EigenInput): { problem: EigenProblem; methods: EigenMethod[] } {
  const { vectors = false } = input;
  if (typeof vectors !== 'boolean') refuse('vectors', 'expected true or false', 'Leave it out for values alone');
  const asked = input.methods === undefined ? [] : requireList(input.methods, EIGEN_METHODS, 'methods');
  const pencil = pencilOf(input, asked);
  const shift = shiftOf(input.shift);
  const most = Math.min(pencil.a.rows, pencil.a.cols);
  const count =
    input.count === undefined ? shift && Math.min(DEFAULT_COUNT, most) : requireInteger(input.count, 'count', 1);
  if (count !== undefined && count > most) refuse('count', `the matrix has only ${most} values`, 'Ask for fewer');
  const problem = { ...pencil, shift, count, vectors };
  const methods = asked.length > 0 ? asked : [defaultMethod(problem)];
  for (const method of methods) requireFit(problem, method);
  return { problem, methods };
}
