import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { HARTREE } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';
import { near, scratch } from '../support/helpers.js';
import { resultsOf } from '../support/products.js';

const stored = readFileSync(join(root, 'test/fixtures/realtime/h2-1.run'), 'utf8');
const spectrum = { task: 'analysis', run: 'run', frequencies: [6, 13], broadening: 10 };
const analysed = (t, text, job = spectrum) => resultsOf(job, { folder: scratch(t, { run: text })('.') });

/** An oscillator of unit strength at 0.4 hartree, after a kick along z. */
const oscillator = [
  '# Kick = [0.0, 0.0, 1e-5]; Time = 0.0',
  ...Array.from({ length: 2000 }, (_, n) => `${n / 4} 0 1 2 ${3 + (1e-5 * Math.sin(0.1 * n)) / 0.4}`),
].join('\n');

test("GPAW's dipole file of an oscillator gives its α", async (t) => {
  const [{ alpha, strength }] = await analysed(t, oscillator, { ...spectrum, frequencies: [10], broadening: 1 });
  const [re, im] = [0.16 - 99 / HARTREE ** 2, -20 / HARTREE ** 2];
  near(t, alpha[2], [re / (re * re + im * im), -im / (re * re + im * im)], 0.02);
  t.true(strength > 0);
});

test('the times that a restart of GPAW repeats count once', async (t) => {
  const lines = oscillator.split('\n');
  const restarted = [...lines.slice(0, 900), '# Start', ...lines.slice(700)].join('\n');
  t.deepEqual(await analysed(t, restarted), await analysed(t, oscillator));
});

test('a stored run of format 1 opens, with either line ending', async (t) => {
  const rows = await analysed(t, stored);
  t.deepEqual(await analysed(t, stored.replaceAll('\n', '\r\n')), rows);
  const system = {
    atoms: [
      ['H', 0, 0, 0],
      ['H', 0, 0, 0.74],
    ],
    basis: 'gth-dzvp',
  };
  const { frequencies, broadening } = spectrum;
  const exact = await resultsOf({ task: 'polarizability', method: 'casida', system, frequencies, broadening });
  near(
    t,
    rows.map(({ alpha }) => alpha[2]),
    exact.map(({ alpha }) => alpha[2][2]),
    0.05,
  );
});

for (const [name, text, code, message] of [
  ['a run that is cut short', stored.slice(0, -40), 'BAD_FILE', /not a whole stored run/],
  ['a run of a later format', stored.replace('"format":1', '"format":2'), 'UNSUPPORTED', /Upgrade/],
  ['dipoles without a kick', oscillator.replace('Kick', 'Start'), 'BAD_FILE', /states a kick/],
  ['dipoles with two kicks', `${oscillator}\n${oscillator}`, 'BAD_FILE', /second kick/],
  ['dipoles with a short line', `${oscillator}\n500 0 1`, 'BAD_FILE', /expected 5 numbers/],
])
  test(`${name} is refused`, (t) => t.throwsAsync(analysed(t, text), { code, message }));

test('dipoles alone cannot be resolved into pairs', (t) =>
  t.throwsAsync(analysed(t, oscillator, { ...spectrum, pairs: 2 }), { code: 'BAD_JOB' }));

for (const [filter, message] of [
  [{ empty: { from: 500 } }, /no pair of levels/],
  [{ transitions: { from: 9, to: 3 } }, /from 9 to 3 eV is empty/],
])
  test(`a density from ${JSON.stringify(filter)} is refused`, (t) =>
    t.throwsAsync(analysed(t, stored, { ...spectrum, cubes: [{ file: 'a.cube', ...filter }] }), { message }));
