import test from 'ava';
import { diagonalOf, entry, range, tabulate } from '#dist/linalg/matrix.js';
import { Krylov } from '#dist/numerics/krylov.js';
import { near } from '../support/helpers.js';

test('Lanczos gives the recurrence of the Krawtchouk polynomials, and closes when the space is exhausted', (t) => {
  // A spin of n/2: S_z, from the state that points along x. Then H is S_x.
  const n = 12;
  const binomial = (k) => range(k, 1).reduce((product, i) => (product * (n - k + i)) / i, 1);
  const weighted = (weight) => (x) => tabulate(n + 1, 1, (k) => entry(x, k, 0).map((part) => weight(k) * part));
  const operator = { size: n + 1, hermitian: true, apply: weighted((k) => k - n / 2), metric: weighted(binomial) };
  const krylov = new Krylov(operator, 100);
  near(t, krylov.start(tabulate(n + 1, 1, () => 1)), 2 ** (n / 2), 1e-12);
  while (krylov.open) krylov.step();
  const { projection } = krylov;
  t.is(krylov.length, n + 1);
  near(t, diagonalOf(projection), Array(2 * n + 2).fill(0), 1e-13);
  near(
    t,
    range(n).map((j) => entry(projection, j + 1, j)[0]),
    range(n, 1).map((j) => Math.sqrt(j * (n + 1 - j)) / 2),
    1e-13,
  );
});
