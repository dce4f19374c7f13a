// The conformance suite of the back ends.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import { backendInfo } from 'greenwave';
import { kernels, withBackend } from '#dist/linalg/backend.js';
import { inverse, multiply } from '#dist/linalg/dense.js';
import { generalEigen, hermitianEigen, pencilEigen, pencilSchur, schur, svd } from '#dist/linalg/eigen.js';
import { identity, range, scale, zeros } from '#dist/linalg/matrix.js';
import { sparseIdentity } from '#dist/linalg/sparse.js';
import { SparseLu } from '#dist/linalg/sparse-lu.js';
import { near } from '../support/helpers.js';
import { residuals } from '../support/kernel-residuals.js';
import { dense } from '../support/systems.js';

const TOLERANCE = 1e-12;

for (const backend of backendInfo().available) {
  const on = (title, check) => test(`${backend}: ${title}`, (t) => withBackend(backend, () => check(t)));

  on('residuals are at the level of rounding', (t) => {
    for (const n of [1, 2, 7, 33, 81]) {
      for (const complex of [false, true]) {
        for (const [name, value] of Object.entries(residuals(n, complex, n)))
          t.true(value < TOLERANCE, `${name}, n = ${n}, complex ${complex}: ${value}`);
      }
    }
  });

  on('two workers at once get right results', async (t) => {
    const url = new URL('../support/kernel-residuals.js', import.meta.url);
    const worst = await Promise.all(
      [1, 1000].map((seed) => once(new Worker(url, { workerData: { backend, rounds: 100, seed } }), 'message')),
    );
    near(t, worst, [0, 0], TOLERANCE);
  });

  on('tiny and huge matrices keep their digits', (t) => {
    for (const size of [1e-150, 1e-19, 1e150]) {
      const a = scale(
        dense([
          [2, [0, 1]],
          [[0, -1], 2],
        ]),
        size,
      );
      for (const values of [hermitianEigen(a).values, svd(a).values.reverse()])
        near(
          t,
          values.map((value) => value / size),
          [1, 3],
          1e-14,
        );
    }
  });

  on('bad arguments become errors, and the kernels go on working', (t) => {
    const spoilt = dense([
      [1, Number.NaN],
      [0, 1],
    ]);
    for (const call of [
      inverse,
      generalEigen,
      hermitianEigen,
      schur,
      svd,
      (a) => multiply(a, a),
      (a) => pencilEigen(a, a),
      (a) => pencilSchur(a, a),
    ]) {
      t.throws(() => call(spoilt), { code: 'NOT_FINITE' });
    }
    const [four, pivots] = [new Float64Array(4), new Int32Array(2)];
    t.throws(() => multiply(zeros(2, 3), zeros(2, 3)), { code: 'SIZE_MISMATCH' });
    t.throws(() => kernels().complexLu(2, four, pivots), { code: 'SIZE_MISMATCH' });
    t.throws(() => kernels().realLu(-2, four, pivots), { code: 'SIZE_MISMATCH' });
    t.throws(() => kernels().realLu(2.5, four, pivots), { code: 'BAD_ARGUMENT' });
    t.throws(() => kernels().realLu(2, [1, 0, 0, 1], pivots), { code: 'BAD_ARGUMENT' });
    t.throws(() => kernels().realLuSolve(0, 2, 2, four, Int32Array.of(1, 9), four), { code: 'BAD_ARGUMENT' });
    t.throws(() => kernels().sparseLuAnalyse(Int32Array.of(0, 1), Int32Array.of(5)), { code: 'INDEX_OUT_OF_RANGE' });
    t.throws(() => kernels().dissectionAnalyse(Int32Array.of(0, 2, 3), Int32Array.of(0, 1, 1), pivots.subarray(1)), {
      code: 'BAD_ARGUMENT',
    });
    t.throws(() => inverse(zeros(2)), { code: 'SINGULAR' });
    t.throws(
      () =>
        hermitianEigen(
          identity(2),
          dense([
            [1, 2],
            [2, 1],
          ]),
        ),
      { code: 'NOT_POSITIVE' },
    );
    const solver = new SparseLu(sparseIdentity(2));
    t.throws(() => solver.factor(four), { code: 'SINGULAR' });
    t.throws(() => solver.solve(identity(2)), { code: 'BAD_ARGUMENT' });
    solver.dispose();
    t.throws(() => solver.factor(four), { code: 'BAD_ARGUMENT' });
    near(t, inverse(dense([[4]])).data, [0.25, 0], 0);
  });

  // With every site a contact, the border is one dense matrix. The first size fits WASM's address space, but not its memory.
  on('exhausted memory becomes an error', (t) => {
    for (const size of backend === 'wasm' ? [14_640, 500_000] : [4_000_000]) {
      const { rowStart, columns, data } = sparseIdentity(size);
      data[1] = 1;
      const solver = kernels().dissectionAnalyse(rowStart, columns, Int32Array.from(range(size)));
      t.throws(() => kernels().dissectionEliminate(solver, data, size, 1, false), { code: 'OUT_OF_MEMORY' });
      solver.dispose();
    }
    near(t, inverse(dense([[4]])).data, [0.25, 0], 0);
  });
}
