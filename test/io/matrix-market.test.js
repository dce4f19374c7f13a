import { existsSync, readFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { readMatrixMarket, writeMatrixMarket } from 'greenwave';
import { Cursor } from '#dist/io/cursor.js';
import { referenceTest, scratch } from '../support/helpers.js';
import { referencePath } from '../support/reference.js';
import { entriesOf } from '../support/systems.js';

const reference = (name) => readMatrixMarket(referencePath('files/matrix-market', name));
const at = (matrix, row, col) =>
  entriesOf(matrix)
    .find(([i, j]) => i === row && j === col)
    ?.slice(2);

referenceTest('the SuiteSparse files load with their symmetries', (t) => {
  t.deepEqual(
    [at(reference('c.mtx'), 2, 0), at(reference('c.mtx'), 0, 2)],
    [
      [2, -1],
      [2, 1],
    ],
  );
  t.is(reference('can___24.mtx').columns.length, 160);
  t.is(reference('young1c.mtx').columns.length, 4089);
  t.deepEqual(at(reference('full_symmetric.mtx'), 1, 2), [18.75064468383789, 0]);
  t.deepEqual(at(reference('skew_fp64.mtx'), 0, 3), [0.12565458736262625, 0]);
  t.deepEqual(at(reference('skew_fp64.mtx'), 0, 4), [-Infinity, 0]);
  // No row of a Laplacian has a negative sum, and inner rows have none at all.
  const sums = new Array(161).fill(0);
  for (const [row, , re] of entriesOf(reference('pts5ldd03.mtx'))) sums[row] += re;
  t.is(Math.min(...sums), 0);
});

const third = 1 / 3;
for (const [options, matrix, text] of [
  [
    {},
    [
      [0, 1, third, 0],
      [1, 0, third, 0],
    ],
    `coordinate real symmetric\n2 2 1\n2 1 ${third}\n`,
  ],
  [
    {},
    [
      [0, 1, 1, 2],
      [1, 0, 1, -2],
    ],
    'coordinate complex hermitian\n2 2 1\n2 1 1 -2\n',
  ],
  [{ columns: 3, field: 'pattern' }, [[0, 2, 1, 0]], 'coordinate pattern general\n2 3 1\n1 3\n'],
  [
    { format: 'array', field: 'integer' },
    [
      [0, 1, -4, 0],
      [1, 0, 4, 0],
    ],
    'array integer skew-symmetric\n2 2\n4\n',
  ],
  [{ format: 'array' }, [[0, 1, 1e-300, 2]], 'array complex general\n2 2\n0 0\n0 0\n1e-300 2\n0 0\n'],
  [
    { format: 'array' },
    [
      [0, 0, 5, 0],
      [1, 1, 6, 0],
    ],
    'array real symmetric\n2 2\n5\n0\n6\n',
  ],
]) {
  test(`${text.split('\n')[0]} is written as the format says, and read back`, (t) => {
    const path = scratch(t)('a.mtx');
    writeMatrixMarket({ path, matrix, rows: 2, ...options });
    t.is(readFileSync(path, 'utf8'), `%%MatrixMarket matrix ${text}`);
    t.deepEqual(entriesOf(readMatrixMarket(path)), matrix);
  });
}

test('a form that would lose something is not written', (t) => {
  const path = scratch(t)('a.mtx');
  for (const options of [{ field: 'real' }, { field: 'pattern' }, { symmetry: 'hermitian' }])
    t.throws(() => writeMatrixMarket({ path, matrix: [[0, 1, 1, 1]], rows: 2, ...options }), { code: 'BAD_ARGUMENT' });
  t.false(existsSync(path));
});

for (const [body, message] of [
  ['2 2 2\n1 1 1.000000\n', /:3: the file ends before one of its 2 entries/],
  ['2 2 1\n1 1 1\n2 2 1\n', /:4: there is more than the 1 entries/],
  ['2 2 1\n0 1 1\n', /:3: entry \(0, 1\) lies outside/],
  ['9 9 9000000000\n1 1 1\n', /:2: the header promises 9000000000 entries/],
  ['900000000000 2 0\n', /:2: .* limit is 200000000/],
  [
    '9 9 6\n1 1 1.5e+00\n2 2 1.5e+00\n3 3 1.5e+00\n4 4 1.5e+00\n5 5 1.5e+00\n6 6 1.5',
    /:8: the last number is cut short/,
  ],
]) {
  test(`a bad file is refused: ${message.source}`, (t) => {
    const path = scratch(t, { 'a.mtx': `%%MatrixMarket matrix coordinate real general\n${body}` })('a.mtx');
    t.throws(() => readMatrixMarket(path), { code: 'BAD_FILE', message });
  });
}

test('numbers are rounded as the language rounds them', (t) => {
  const number = fc.oneof(
    fc.double({ noNaN: true, min: -1e300, max: 1e300 }),
    fc.integer().map((n) => n / 1e5),
  );
  const same = (value, digits) =>
    [value.toExponential(digits), value.toPrecision(digits + 1), String(value)].every(
      (text) => new Cursor(Buffer.from(text), 'a').row(1, 'a number')[0] === Number(text),
    );
  t.notThrows(() => fc.assert(fc.property(number, fc.nat(18), same), { seed: 1, numRuns: 3000 }));
});
