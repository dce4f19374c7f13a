// The relative residual of every dense and sparse routine on random matrices. It also runs as a worker.
import { isMainThread, parentPort, workerData } from 'node:worker_threads';
import { withBackend } from '#dist/linalg/backend.js';
import { times } from '#dist/linalg/complex.js';
import { adjointTimes, lu, multiply, orthonormalised, product, timesAdjoint } from '#dist/linalg/dense.js';
import {
  generalEigen,
  hermitianEigen,
  invariantSubspace,
  pencilEigen,
  pencilSchur,
  reorderSchur,
  schur,
  svd,
} from '#dist/linalg/eigen.js';
import {
  adjoint,
  diagonalOf,
  entry,
  identity,
  maxAbs,
  scale,
  scaleColumns,
  shifted,
  subtract,
  tabulate,
} from '#dist/linalg/matrix.js';
import { realProduct, realSolve, symmetricEigen } from '#dist/linalg/real.js';
import { sparseTimes, toSparse } from '#dist/linalg/sparse.js';
import { SparseLu } from '#dist/linalg/sparse-lu.js';
import { generator } from './random-systems.js';

const gap = (a, b) => maxAbs(subtract(a, b)) / Math.max(1, maxAbs(b));
const transposed = (a) => tabulate(a.cols, a.rows, (i, j) => entry(a, j, i));
const OPS = { N: (a) => a, T: transposed, C: adjoint };
const toReal = (a) => ({ rows: a.rows, cols: a.cols, values: a.data.filter((_, at) => at % 2 === 0) });
const fromReal = (a) => tabulate(a.rows, a.cols, (i, j) => a.values[i + j * a.rows]);
const upper = (a) => tabulate(a.rows, a.cols, (i, j) => (i <= j ? entry(a, i, j) : 0));

/** By the definition, with no kernel. */
function plainProduct(a, b) {
  return tabulate(a.rows, b.cols, (i, j) => {
    const sum = [0, 0];
    for (let k = 0; k < a.cols; k++) {
      const [re, im] = times(entry(a, i, k), entry(b, k, j));
      sum[0] += re;
      sum[1] += im;
    }
    return sum;
  });
}

function products(random, n, complex) {
  const thin = (a) => tabulate(a.rows, a.cols, (i, j) => ((i + 3 * j) % 31 === 0 ? entry(a, i, j) : 0));
  const [a, b] = [random.matrix(n, n + 3, 1, complex), random.matrix(n + 3, n + 1, 1, complex)];
  const gaps = [];
  for (const [left, right] of [
    [a, b],
    [thin(a), b],
    [a, thin(b)],
    [fromReal(toReal(a)), b],
    [a, fromReal(toReal(b))],
  ]) {
    const expected = scale(plainProduct(left, right), -2);
    for (const [opA, undoA] of Object.entries(OPS)) {
      for (const [opB, undoB] of Object.entries(OPS)) {
        gaps.push(gap(product(undoA(left), opA, undoB(right), opB, -1, scale(expected, 0.5)), expected));
        if (!complex)
          gaps.push(gap(fromReal(realProduct(toReal(undoA(left)), opA, toReal(undoB(right)), opB, -2)), expected));
      }
    }
  }
  return Math.max(...gaps);
}

export function residuals(n, complex, seed) {
  const random = generator(seed);
  const [a, b, h] = [random.matrix(n, n, 1, complex), random.matrix(n, n, 1, complex), random.hermitian(n, 1, complex)];
  const s = random.hermitian(n, 0.5 / n, complex, 1);
  const solved = (matrix, x) => gap(multiply(matrix, x), b) / Math.max(1, maxAbs(x));
  const eigenGap = ({ values, vectors }, metric) =>
    Math.max(
      gap(multiply(h, vectors), scaleColumns(multiply(metric, vectors), values)),
      gap(adjointTimes(vectors, multiply(metric, vectors)), identity(n)),
    );

  const general = generalEigen(a);
  const pencil = pencilEigen(a, b, true);
  const qz = pencilSchur(a, b);
  const small = ({ t, s: lower }) =>
    diagonalOf(t).map((value, i) => Math.hypot(...value) < Math.hypot(...entry(lower, i, i)));
  const sorted = reorderSchur(qz, small(qz));
  const form = schur(a);
  const chosen = diagonalOf(form.t).map(([re, im]) => re + im > 0);
  const part = invariantSubspace(form, chosen);
  const wide = random.matrix(n, n + 2, 1, complex);
  const { u, values, v } = svd(wide);
  const q = orthonormalised(adjoint(wide));
  const banded = shifted(
    tabulate(n, n, (i, j) => (Math.abs(i - j) < 3 || (i + j) % 7 === 0 ? entry(a, i, j) : 0)),
    0.1,
  );
  const sparse = new SparseLu(toSparse(banded)).factor(toSparse(banded).data);
  const result = {
    products: products(random, n, complex),
    lu: Math.max(...Object.entries(OPS).map(([op, apply]) => solved(apply(a), lu(a).solve(b, op)))),
    hermitian: eigenGap(hermitianEigen(h), identity(n)),
    generalisedHermitian: eigenGap(hermitianEigen(h, s), s),
    general: gap(multiply(a, general.vectors), scaleColumns(general.vectors, general.values)),
    pencilRight: gap(
      scaleColumns(multiply(a, pencil.right), pencil.beta),
      scaleColumns(multiply(b, pencil.right), pencil.alpha),
    ),
    pencilLeft: gap(
      scaleColumns(transposed(adjointTimes(pencil.left, a)), pencil.beta),
      scaleColumns(transposed(adjointTimes(pencil.left, b)), pencil.alpha),
    ),
    qz: Math.max(
      ...[qz, sorted].flatMap((f) => [
        gap(timesAdjoint(multiply(f.q, upper(f.t)), f.z), a),
        gap(timesAdjoint(multiply(f.q, upper(f.s)), f.z), b),
      ]),
    ),
    qzOrder: Number(small(sorted).some((inside, i) => inside !== i < small(qz).filter(Boolean).length)),
    schur: Math.max(
      gap(timesAdjoint(multiply(form.z, upper(form.t)), form.z), a),
      gap(multiply(a, part.z), multiply(part.z, upper(part.t))),
    ),
    schurOrder: Math.max(
      gap(adjointTimes(part.z, part.z), identity(part.t.rows)),
      Number(diagonalOf(part.t).some(([re, im]) => re + im <= 0)),
    ),
    svd: Math.max(gap(timesAdjoint(scaleColumns(u, values), v), wide), gap(adjointTimes(v, v), identity(n))),
    qr: Math.max(gap(adjointTimes(q, q), identity(n)), gap(multiply(q, adjointTimes(q, adjoint(wide))), adjoint(wide))),
    sparseProduct: gap(sparseTimes(toSparse(banded), b), multiply(banded, b)),
    sparseLu: solved(banded, sparse.solve(b)),
  };
  sparse.dispose();
  if (complex) return result;
  const symmetric = symmetricEigen(toReal(h), toReal(s));
  return {
    ...result,
    realSolve: solved(a, fromReal(realSolve(toReal(a), toReal(b)))),
    symmetric: eigenGap({ ...symmetric, vectors: fromReal(symmetric.vectors) }, s),
  };
}

if (!isMainThread && workerData?.rounds) {
  const { backend, rounds, seed } = workerData;
  const all = withBackend(backend, () =>
    Array.from({ length: rounds }, (_, round) =>
      Object.values(residuals(3 + (round % 15), round % 2 === 0, seed + round)),
    ),
  );
  parentPort.postMessage(Math.max(...all.flat()));
}
