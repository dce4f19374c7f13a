import test from 'ava';
import { seededUniform } from '#dist/numerics/random.js';
import { extractLines } from '#dist/response/lines/extraction.js';
import { near } from '../support/helpers.js';
import { modelSpectrum } from '../support/lines.js';

const job = { from: 0.05, to: 0.5, broadening: 2e-3, weakest: 1e-3, tolerance: 0.01, maxEvaluations: 1500 };

test('lines beyond the range and noise add no lines', async (t) => {
  const random = seededUniform(3);
  const exact = modelSpectrum([
    [0.2, 0.5],
    [0.31, 0.01],
    [0.505, 1],
    [0.9, 5],
  ]);
  const sample = async (...request) =>
    (await exact.sample(...request)).map(([value]) => [value * (1 + 1e-3 * random())]);
  const { lines } = await extractLines({ ...job, ...exact, sample });
  near(
    t,
    lines.map(({ energy }) => energy),
    [0.2, 0.31],
    1e-5,
  );
  near(
    t,
    lines.map(({ parts }) => parts[0]),
    [0.5, 0.01],
    5e-4,
  );
});

test('a range without lines has none, and a continuum is an error', async (t) => {
  t.deepEqual((await extractLines({ ...job, ...modelSpectrum([[0.9, 1]]) })).lines, []);
  const random = seededUniform(1);
  const sample = async (frequencies) => frequencies.map(() => [100 + 50 * random()]);
  await t.throwsAsync(extractLines({ ...job, ...modelSpectrum([]), sample, maxEvaluations: 300 }), {
    code: 'NOT_CONVERGED',
  });
});
