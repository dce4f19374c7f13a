import test from 'ava';
import { complexFermi, fermi, fermiWindow } from '#dist/numerics/fermi.js';
import { parseFormula } from '#dist/numerics/formula.js';
import { integrate, integrateBatches } from '#dist/numerics/quadrature.js';
import { near } from '../support/helpers.js';

test('the Fermi function has its limits, its slope and its continuation', (t) => {
  t.deepEqual([fermi(-1, 0), fermi(0, 0), fermi(1, 0), fermi(1e9, 1e-9)], [1, 0.5, 0, 0]);
  near(t, fermi(0.3, 0.2), (1 - Math.tanh(0.75)) / 2, 1e-16);
  near(t, fermiWindow(0.3, 0.2), 1 / (0.8 * Math.cosh(0.75) ** 2), 1e-15);
  for (const x of [-1.5, 1.5]) {
    const below = 2 * (Math.cosh(x) + Math.cos(2));
    near(t, complexFermi([x / 10, 0.2], 0.1), [0.5 - Math.sinh(x) / below, -Math.sin(2) / below], 1e-15);
  }
});

test('the quadrature meets closed forms within its own estimate', async (t) => {
  const integrand = (x) => [x ** 20, 1e-4 / ((x - 0.3) ** 2 + 1e-8), x > 0.6123 ? 1 : 0];
  const options = { breakpoints: [0, 1], absolute: 1e-9 };
  const { value, error, nodes, weights } = integrate(integrand, options);
  for (const [i, exact] of [1 / 21, Math.atan(7000) + Math.atan(3000), 0.3877].entries())
    near(t, value[i], exact, error[i] + 1e-13);
  near(
    t,
    nodes.reduce((sum, x, i) => sum + weights[i] * Math.exp(x), 0),
    Math.E - 1,
    1e-14,
  );
  t.deepEqual((await integrateBatches(async (xs) => xs.map(integrand), options)).value, value);
});

test('the quadrature takes roots at its breakpoints cheaply, and refuses what diverges', (t) => {
  const options = { breakpoints: [-1, 1], absolute: 1e-10, singularEnds: true };
  const { value, evaluations } = integrate((x) => [(1 - x * x) ** -0.5], options);
  near(t, value[0], Math.PI, 1e-10);
  t.true(evaluations < 200);
  t.throws(() => integrate((x) => [1 / x], { breakpoints: [0, 1], absolute: 1e-6 }), { code: 'NOT_CONVERGED' });
});

test('formulas read as they do on paper', (t) => {
  const cases = {
    '-x^2': -9,
    'exp(-x**2 / 9)': Math.exp(-1),
    '(-x)^2': 9,
    '2^-1 * 4': 2,
    '2^3^2': 512,
    '12 / -x * 2': -8,
    '1 - -x^2 - 1e-1': 9.9,
    '--x': 3,
    '2^-x^2': 2 ** -9,
    'x > 2 && !(x > 4) ? max(1, 2, x) : 0': 3,
    'mod(-1, x) + step(0) + cos(pi)': 2,
    'sqrt(-x) > 1 ? 1 : 2': Number.NaN,
  };
  for (const [text, value] of Object.entries(cases)) t.is(parseFormula(text, ['x'], 'f').evaluate([3]), value, text);
});

test('what is not arithmetic is refused, with its place', (t) => {
  const texts = [
    '',
    '2x',
    '2 x',
    'x.y',
    'x[0]',
    '"a"',
    'constructor',
    'toString(1)',
    'sin(1, 2)',
    '(x',
    '0 < x < 1',
    'x = 1',
    'x % 2',
  ];
  for (const text of texts)
    t.throws(() => parseFormula(text, ['x'], 'f'), { code: 'BAD_ARGUMENT', message: /^f: / }, text);
  t.throws(() => parseFormula('gat', ['gate'], 'f'), { message: /Did you mean "gate"/ });
});
