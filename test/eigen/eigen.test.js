// Every expected value here is a closed form.
import test from 'ava';
import { backendInfo, eigen } from 'greenwave';
import { range } from '#dist/linalg/matrix.js';
import { near } from '../support/helpers.js';
import { bond } from '../support/systems.js';

const DENSE = ['divide-and-conquer', 'qr', 'qz'];
const ALL = [...DENSE, 'lanczos', 'arnoldi'];
const ascending = (values) => values.sort((a, b) => a - b);
const nearest = (values, shift, count) =>
  ascending(values.sort((a, b) => Math.abs(a - shift + 1e-10) - Math.abs(b - shift + 1e-10)).slice(0, count));
const diagonal = (values) => values.map((value, i) => [i, i, ...[value, 0].flat().slice(0, 2)]);

/** A tridiagonal Toeplitz matrix has the eigenvalues d + 2 √(above below) cos(jπ / (n + 1)). */
const toeplitz = (n, d, above, below = above) => [
  ...diagonal(Array(n).fill(d)),
  ...range(n - 1).flatMap((i) => [
    [i, i + 1, above, 0],
    [i + 1, i, below, 0],
  ]),
];
const cosines = (n) => range(n, 1).map((j) => Math.cos((j * Math.PI) / (n + 1)));

/** A square lattice on a torus, with a phase on the bonds along x. Without it, levels are up to 2 side − 2 fold. */
function torus(side, phase = 0, unit = 1) {
  const site = (x, y) => (x % side) + side * (y % side);
  const sites = range(side * side).map((i) => [i % side, Math.floor(i / side)]);
  const k = (j) => (2 * Math.PI * j) / side;
  return {
    size: side * side,
    matrix: sites.flatMap(([x, y]) => [
      ...bond(site(x, y), site(x + 1, y), -unit * Math.cos(phase), -unit * Math.sin(phase)),
      ...bond(site(x, y), site(x, y + 1), -unit),
    ]),
    levels: sites.map(([x, y]) => -2 * Math.cos(k(x) + phase) - 2 * Math.cos(k(y))),
  };
}

async function check(t, options, expected, tolerance = 1e-12) {
  const results = await eigen({ workers: 0, ...options });
  for (const { method, values, residual, error } of results) {
    t.is(error, undefined);
    near(t, values, expected, tolerance, `${method} at ${options.shift}`);
    t.true(residual < 1e-12, `${method}: ${residual}`);
  }
  return results;
}

test('a complex Hermitian matrix, by each dense method on each back end', async (t) => {
  const { levels, ...problem } = torus(5, 0.3);
  const backends = backendInfo().available;
  const results = await check(t, { ...problem, methods: DENSE, backends }, ascending(levels));
  t.deepEqual(
    results.map(({ method, backend }) => [method, backend]),
    DENSE.flatMap((m) => backends.map((b) => [m, b])),
  );
  const gap = (j) => Math.abs(results[1].values[j] - results[0].values[j]);
  t.true(results[0].difference === undefined && results[1].difference > 0);
  t.true(results[1].difference <= 2 * Math.max(...range(25).map(gap)));
});

test('a generalised problem, whose vectors are normalised with the overlap', async (t) => {
  const n = 60;
  const problem = { size: n, matrix: toeplitz(n, 0.1, -1), overlap: toeplitz(n, 1, 0.2), vectors: true };
  const levels = cosines(n).map((c) => (0.1 - 2 * c) / (1 + 0.4 * c));
  await check(t, { ...problem, methods: DENSE }, ascending([...levels]));
  const results = await check(t, { ...problem, methods: ALL, shift: -5, count: 3 }, nearest([...levels], -5, 3));
  const ground = range(n, 1).map(
    (i) => Math.sin((i * Math.PI) / (n + 1)) / Math.sqrt(((n + 1) / 2) * (1 + 0.4 * cosines(n)[0])),
  );
  for (const { vectors, method } of results)
    near(
      t,
      vectors[0].map((z) => Math.hypot(...z)),
      ground,
      1e-10,
      method,
    );
});

test('degenerate eigenvalues come with their multiplicity, also with the shift right on them', async (t) => {
  const { levels, ...problem } = torus(12);
  for (const [shift, count] of [
    [0.3, 13],
    [0, 5],
    [0, 30],
    [-4, 10],
    [1e-15, 24],
    [9, 7],
  ])
    await check(
      t,
      { ...problem, shift, count, methods: ['lanczos', 'arnoldi', DENSE[0]] },
      nearest([...levels], shift, count),
    );
  await check(
    t,
    { size: 40, matrix: diagonal(Array(40).fill(2)), shift: 0, count: 40, methods: ALL },
    Array(40).fill(2),
  );
  await check(t, { size: 1, matrix: [], shift: 0, methods: ALL }, [0]);
});

test('no threshold depends on the unit, or on a hard wall', async (t) => {
  for (const unit of [1e-22, 1e15]) {
    const { levels, ...problem } = torus(6, 0, unit);
    const expected = nearest(levels, 0, 12).map((level) => level * unit);
    await check(t, { ...problem, shift: 0, count: 12, methods: ALL }, expected, 1e-12 * unit);
  }
  const walled = { size: 81, matrix: [...toeplitz(81, 0, -1), [80, 80, 1e14, 0]], shift: 0.5 };
  await check(
    t,
    walled,
    nearest(
      cosines(80).map((c) => 2 * c),
      0.5,
      6,
    ),
  );
});

test('the crowded band edge of a large sparse matrix', async (t) => {
  const n = 30_000;
  const levels = range(4, 1).map((j) => 4 * Math.sin((j * Math.PI) / (2 * n + 2)) ** 2);
  const [{ method }] = await check(t, { size: n, matrix: toeplitz(n, 2, -1), shift: 0, count: 4 }, levels, 1e-15);
  t.is(method, 'lanczos');
});

test('a matrix that is not Hermitian has complex eigenvalues', async (t) => {
  const n = 41;
  const problem = { size: n, matrix: toeplitz(n, 0.5, 1.1, -1) };
  const parts = cosines(n).map((c) => 2 * Math.sqrt(1.1) * c);
  const values = (list) => list.map((im) => [0.5, im]);
  t.is((await check(t, problem, values(ascending([...parts]))))[0].method, 'qr');
  for (const im of [0.7, 0]) {
    const options = { ...problem, shift: [0.5, im], count: 4, methods: ['arnoldi', 'qr', 'qz'] };
    await check(t, options, values(nearest([...parts], im, 4)));
  }
  // A width far below the tolerance of other inputs is not averaged away.
  await check(
    t,
    {
      size: 2,
      matrix: [
        ...bond(0, 1, 1),
        ...diagonal([
          [0, -1e-11],
          [0, -1e-11],
        ]),
      ],
    },
    [
      [-1, -1e-11],
      [1, -1e-11],
    ],
    1e-15,
  );
});

test('a singular overlap gives infinite eigenvalues, and a singular pencil none', async (t) => {
  const problem = { size: 4, matrix: diagonal([1, 2, 3, 4]), overlap: diagonal([1, -1, 0, 1]) };
  t.like(
    (
      await check(t, problem, [
        [-2, 0],
        [1, 0],
        [4, 0],
      ])
    )[0],
    { method: 'qz', infinite: 1 },
  );
  await check(t, { ...problem, shift: 3, count: 2 }, [
    [1, 0],
    [4, 0],
  ]);
  const codes = async (options) => (await eigen({ ...problem, ...options })).map(({ error }) => error?.code);
  t.deepEqual(await codes({ methods: ['qr', 'qz'] }), ['SINGULAR', undefined]);
  t.deepEqual(await codes({ shift: 3, count: 4 }), ['SINGULAR']);
  t.deepEqual(await codes({ matrix: diagonal([1, 2, 0, 4]), shift: 3, count: 2, methods: ['qz', 'arnoldi'] }), [
    'SINGULAR',
    'SINGULAR',
  ]);
});

test('an answer that fails its residual is an error, not a number', async (t) => {
  const overlap = range(12).flatMap((i) => range(12).map((j) => [i, j, 1 / (i + j + 1), 0]));
  const [qr, qz] = await eigen({ size: 12, matrix: toeplitz(12, 0, 1, 2), overlap, methods: ['qr', 'qz'] });
  t.is(qr.error.code, 'INACCURATE');
  t.true(qz.residual < 1e-13);
});

test('singular values of tall, wide, real and complex matrices', async (t) => {
  // The differences along a path of n + 1 sites; a phase on each row changes no singular value.
  const n = 70;
  const values = range(n, 1).map((j) => 2 * Math.cos((j * Math.PI) / (2 * n + 2)));
  const options = { decomposition: 'svd', methods: ['divide-and-conquer', 'qr'], vectors: true };
  for (const turn of [0, 0.4]) {
    const matrix = range(n).flatMap((i) =>
      [1, -1].map((sign, j) => [i, i + j, sign * Math.cos(turn * i), sign * Math.sin(turn * i)]),
    );
    const [wide] = await check(t, { ...options, matrix, size: [n, n + 1] }, values);
    t.deepEqual([wide.leftVectors[0].length, wide.vectors[0].length], [n, n + 1]);
    const tall = matrix.map(([i, j, re, im]) => [j, i, re, im]);
    await check(t, { ...options, matrix: tall, size: [n + 1, n], count: 3 }, values.slice(0, 3));
    // So long a matrix takes LAPACK's other route.
    await check(t, { ...options, matrix: tall, size: [5 * n, n] }, values);
    await check(t, { ...options, matrix, size: [n, 5 * n] }, values);
  }
});

test('bad input names its place', async (t) => {
  const cases = [
    [{ matrix: toeplitz(3, 0, 1, 2), methods: ['lanczos'], shift: 0 }, 'NOT_HERMITIAN', 'matrix'],
    [{ overlap: diagonal([1, -1, 1]), methods: [DENSE[0]] }, 'NOT_POSITIVE', 'overlap'],
    [{ size: [3, 4] }, 'SIZE_MISMATCH', 'matrix'],
    [{ size: 2 }, 'INDEX_OUT_OF_RANGE', 'matrix[2]'],
    [{ size: undefined }, 'BAD_ARGUMENT', 'size'],
    [{ size: 30_000 }, 'BAD_ARGUMENT', 'matrix'],
    [{ methods: ['lanczos'] }, 'BAD_ARGUMENT', 'shift'],
    [{ methods: 'qr' }, 'BAD_ARGUMENT', 'methods'],
    [{ count: 4 }, 'BAD_ARGUMENT', 'count'],
    [{ shift: Number.NaN }, 'NOT_FINITE', 'shift'],
    [{ decomposition: 'svd', shift: 1 }, 'BAD_ARGUMENT', 'shift'],
    [{ decomposition: 'svd', methods: ['qz'] }, 'BAD_ARGUMENT', 'methods'],
    [{ method: 'qr' }, 'UNKNOWN_FIELD', 'options'],
  ];
  for (const [options, code, place] of cases)
    t.is((await t.throwsAsync(eigen({ size: 3, matrix: toeplitz(3, 0, 1), ...options }), { code })).place, place);
});
