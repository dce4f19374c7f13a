import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { HARTREE } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';
import { dimer, rowsOf } from '../support/dynamics.js';
import { near, scratch } from '../support/helpers.js';
import { resultsOf } from '../support/products.js';

const fixture = (format) => readFileSync(join(root, `test/fixtures/realtime/h2-${format}.run`), 'utf8');
const stored = fixture(1);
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

for (const format of [1, 2])
  test(`a stored run of format ${format} opens, with either line ending`, async (t) => {
    const rows = await analysed(t, fixture(format));
    t.deepEqual(await analysed(t, fixture(format).replaceAll('\n', '\r\n')), rows);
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
  ['a run of a later format', stored.replace('"format":1', '"format":3'), 'UNSUPPORTED', /Upgrade/],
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

const step = { kind: 'step', direction: [0, 0, -1], amplitude: 0.01 };
const released = { system: { atoms: dimer('H', 'H', 0.74), basis: 'gth-dzvp', quadrature: 'coarse' }, field: step };

test('a static field that ends gives the α of Casida, from the run and from its transforms', async (t) => {
  const folder = scratch(t)('.');
  const damping = { frequencies: [0, 13, 20], broadening: 6 };
  const casida = { task: 'polarizability', method: 'casida', system: released.system, ...damping };
  const exact = (await resultsOf(casida)).map(({ alpha }) => alpha[2][2].map((part) => -part));
  for (const save of ['run', { file: 'run', ...damping }]) {
    await rowsOf({ ...released, duration: 0.8, save }, { folder });
    const rows = await resultsOf({ ...spectrum, ...damping }, { folder });
    near(
      t,
      rows.map(({ alpha }) => alpha[2]),
      exact,
      0.04,
    );
  }
});

test('a step is stored alone, and at every step', async (t) => {
  const kick = { kind: 'kick', direction: 'z', strength: 1e-4 };
  const run = (more) => rowsOf({ ...released, duration: 1, save: 'run', ...more }, { folder: scratch(t)('.') });
  await t.throwsAsync(run({ every: 2 }), { message: /a step excites all frequencies/ });
  await t.throwsAsync(run({ field: [step, kick] }), { message: /for a kick, for a step, or/ });
  await t.throwsAsync(run({ field: { ...step, amplitude: 0 } }), { message: /field is zero/ });
});
