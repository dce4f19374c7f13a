import test from 'ava';
import { multiply, solve } from '#dist/linalg/dense.js';
import { add, adjoint, identity, scale, zeros } from '#dist/linalg/matrix.js';
import { complexInner, extendChain, isComplete, RECURSIONS, startChain } from '#dist/numerics/chain.js';
import { chainChange, chainResolvent } from '#dist/numerics/chain-spectrum.js';
import { seededUniform } from '#dist/numerics/random.js';
import { difference } from '../support/validation.js';

const SIZE = 30;
const random = seededUniform(3);
const randomMatrix = (cols) => ({ rows: SIZE, cols, data: zeros(SIZE, cols).data.map(() => random()) });
const column = (data) => ({ rows: SIZE, cols: 1, data });
const signed = (x) => x.map((value, i) => (i % (2 * SIZE) < SIZE ? value : -value));

// L = J M, with J = diag(1, -1) and a positive M.
const root = randomMatrix(SIZE);
const metric = add(multiply(adjoint(root), root), identity(SIZE));
const matrix = { ...metric, data: signed(metric.data) };
const [start, probe] = [randomMatrix(1), randomMatrix(1)];
const operator = {
  complex: true,
  apply: (x) => multiply(matrix, column(x)).data,
  adjoint: (x) => multiply(adjoint(matrix), column(x)).data,
  metric: (_, image) => signed(image),
  probe: (x) => [complexInner(probe.data, x)],
};

/** Hopping along a half line, with the given strengths in turn. */
function line(hoppings, length) {
  const apply = (x) => x.map((_, i) => (x[i - 1] ?? 0) * hoppings[(i + 1) % 2] + (x[i + 1] ?? 0) * hoppings[i % 2]);
  const hermitian = { complex: false, apply, metric: (x) => x, probe: (x) => [[x[0], 0]] };
  const first = new Float64Array(length + 2).fill(1, 0, 1);
  return extendChain(hermitian, startChain(hermitian, 'pseudo-hermitian', first), length);
}

for (const recursion of RECURSIONS) {
  test(`the ${recursion} chain gives the resolvent of a complex matrix`, (t) => {
    const chain = extendChain(operator, startChain(operator, recursion, start.data), 3 * SIZE);
    for (const z of [
      [0, 0.1],
      [2.5, 0.05],
      [-4, 0.3],
    ]) {
      const exact = complexInner(probe.data, solve(add(scale(identity(SIZE), z), scale(matrix, -1)), start).data);
      t.true(difference(chainResolvent(chain, 'none')(z), exact) < 1e-8);
    }
  });

  test(`a ${recursion} chain that is stored and extended is the same chain`, (t) => {
    const begun = startChain(operator, recursion, start.data);
    const half = structuredClone(extendChain(operator, begun, 7));
    t.deepEqual(extendChain(operator, half, 8), extendChain(operator, begun, 15));
    t.is(half.lower.length, 7);
  });

  test(`a ${recursion} chain ends where its start reaches no further`, (t) => {
    const apply = (x) => x.map((value, i) => (i + 1) * value);
    const diagonal = { complex: false, apply, adjoint: apply, metric: (x) => x, probe: (x) => [[x[1], 0]] };
    const grown = (...entries) => extendChain(diagonal, startChain(diagonal, recursion, Float64Array.from(entries)), 9);
    t.true(isComplete(grown(1, 3, 0)));
    t.true(difference(chainResolvent(grown(1, 3, 0), 'alternating')([2, 1]), [0, -3]) < 1e-12);
    t.is(difference(chainResolvent(grown(0, 0, 0), 'alternating')([2, 1]), [0, 0]), 0);
  });
}

test('a metric that is not positive is an error', (t) => {
  const indefinite = { ...operator, metric: (x) => signed(x) };
  t.throws(() => extendChain(indefinite, startChain(indefinite, 'pseudo-hermitian', start.data), SIZE), {
    code: 'NOT_POSITIVE',
  });
});

test('the tail of a short chain stands for a long one, in the bands and in the gap', (t) => {
  for (const [hoppings, tail] of [
    [[1, 1], 'constant'],
    [[1, 0.7], 'alternating'],
    [[0.7, 1], 'alternating'],
  ]) {
    const long = chainResolvent(line(hoppings, 1000), 'none');
    for (const length of [20, 21])
      for (const energy of [-2.5, -1, 0, 0.1, 0.5, 1.6, 3])
        t.true(difference(chainResolvent(line(hoppings, length), tail)([energy, 0.03]), long([energy, 0.03])) < 1e-9);
  }
});

test('the change of a spectrum tells a short chain from a long one', (t) => {
  const spectrum = (chain) => [0.2, 0.5].map((energy) => chainResolvent(chain, 'none')([energy, 0.03]));
  t.true(chainChange(line([1, 1], 40), spectrum) > 0.1);
  t.true(chainChange(line([1, 1], 600), spectrum) < 1e-4);
});
