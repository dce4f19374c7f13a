// The one Lanczos and Arnoldi process: an orthonormal basis of a Krylov space, and the operator within it.
import { adjointTimes, multiply, product } from '../linalg/dense.js';
import {
  accumulate,
  add,
  adjoint,
  block,
  columnProducts,
  copy,
  type Matrix,
  scale,
  setBlock,
  setEntry,
  zeros,
} from '../linalg/matrix.js';

/** A linear map, known only by its action on a column. */
export interface Operator {
  size: number;
  apply(x: Matrix): Matrix;
  /** Self-adjoint in the inner product. This makes the process Lanczos's, and otherwise it is Arnoldi's. */
  hermitian: boolean;
  /** M x, for the inner product x† M y. Default: the identity. */
  metric?(x: Matrix): Matrix;
}

/** A vector that Gram-Schmidt keeps shrinking for so many passes lies in the span. */
const MAX_PASSES = 4;

/**
 * Removes from `w`, in place, its parts along the orthonormal columns of each of `bases`.
 * Gives those parts, and the norm of the rest, which is 0 where nothing is left.
 */
export function orthogonalise(
  { metric = (x) => x }: Operator,
  w: Matrix,
  bases: Matrix[],
): { parts: Matrix[]; norm: number } {
  const parts = bases.map(({ cols }) => zeros(cols, 1));
  let weighted = metric(w);
  const measure = (): number => Math.sqrt(Math.max(0, columnProducts(w, weighted)[0][0]));
  let before = measure();
  for (let pass = 0; pass < MAX_PASSES && before > 0; pass++) {
    const found = bases.map((basis) => adjointTimes(basis, weighted));
    for (const [i, basis] of bases.entries()) {
      product(basis, 'N', found[i], 'N', -1, w);
      accumulate(parts[i], found[i]);
    }
    weighted = metric(w);
    const norm = measure();
    if (norm > Math.SQRT1_2 * before) return { parts, norm };
    before = norm;
  }
  return { parts, norm: 0 };
}

/** Keeps A V = V H + v b, with V = `basis`, H = `projection`, b = `coupling` and a unit v orthogonal to V. */
export class Krylov {
  /** The columns of the basis. */
  length = 0;
  readonly capacity: number;
  readonly #operator: Operator;
  readonly #deflated: Matrix;
  /** V, and then v. */
  readonly #vectors: Matrix;
  /** H, and b below it. */
  #reduced: Matrix;
  #open = false;

  /** The process stays orthogonal to the orthonormal columns of `deflated`. */
  constructor(operator: Operator, capacity: number, deflated: Matrix = zeros(operator.size, 0)) {
    this.#operator = operator;
    this.#deflated = deflated;
    this.capacity = Math.min(capacity, operator.size - deflated.cols);
    this.#vectors = zeros(operator.size, this.capacity + 1);
    this.#reduced = zeros(this.capacity + 1, this.capacity);
  }

  /** False before the start, and where the basis spans an invariant subspace. `start` opens it again. */
  get open(): boolean {
    return this.#open;
  }

  /** A view, which the next restart overwrites. */
  get basis(): Matrix {
    return this.#columns(0, this.length);
  }

  /** Tridiagonal for Lanczos and Hessenberg for Arnoldi, until a restart. */
  get projection(): Matrix {
    const h = block(this.#reduced, 0, this.length, 0, this.length);
    return this.#operator.hermitian ? scale(add(h, adjoint(h)), 0.5) : h;
  }

  /** One row. For an eigenvector y of H, |b y| is the residual of V y. */
  get coupling(): Matrix {
    return block(this.#reduced, this.length, 1, 0, this.length);
  }

  /** Gives a closed process its next direction, and returns the norm of what was new in `x`. */
  start(x: Matrix): number {
    return this.#extend(x).norm;
  }

  /** v, to which the next step applies the operator. */
  get next(): Matrix {
    return block(this.#vectors, 0, this.#vectors.rows, this.length, 1);
  }

  /** The newest column of H, with b below it. */
  get lastColumn(): Matrix {
    return block(this.#reduced, 0, this.length + 1, this.length - 1, 1);
  }

  /** Adds one vector. The process must be open and below its capacity. `image` is A v, where the caller has it. */
  step(image: Matrix = this.#operator.apply(this.next)): void {
    const column = this.length++;
    const { parts, norm } = this.#extend(image);
    setBlock(this.#reduced, 0, column, parts[1]);
    setEntry(this.#reduced, this.length, column, [norm, 0]);
  }

  /** Shrinks the basis to V z, where the orthonormal columns of `z` span an invariant subspace of H. */
  restart(z: Matrix): void {
    const [h, b] = [adjointTimes(z, multiply(this.projection, z)), multiply(this.coupling, z)];
    setBlock(this.#vectors, 0, 0, multiply(this.basis, z));
    setBlock(this.#vectors, 0, z.cols, this.#columns(this.length, 1));
    this.length = z.cols;
    this.#reduced = setBlock(setBlock(zeros(this.capacity + 1, this.capacity), 0, 0, h), z.cols, 0, b);
  }

  #columns(first: number, cols: number): Matrix {
    const { rows, data } = this.#vectors;
    return { rows, cols, data: data.subarray(2 * rows * first, 2 * rows * (first + cols)) };
  }

  #extend(x: Matrix): { parts: Matrix[]; norm: number } {
    const w = copy(x);
    const { parts, norm } = orthogonalise(this.#operator, w, [this.#deflated, this.basis]);
    this.#open = norm > 0 && this.#deflated.cols + this.length < this.#operator.size;
    if (this.#open) setBlock(this.#vectors, 0, this.length, scale(w, 1 / norm));
    return { parts, norm: this.#open ? norm : 0 };
  }
}
