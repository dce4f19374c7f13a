import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { pulsesOf } from '#dist/job/pulse-fields.js';
import { HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { exponentialFit } from '#dist/realtime/orbitals/analysis.js';
import { FIELD_UNIT, fieldAt } from '#dist/realtime/orbitals/pulse.js';
import { boronNitride, largest, rowsOf } from '../support/dynamics.js';
import { near, scratch } from '../support/helpers.js';
import { hydrogen, silicon, water } from '../support/orbitals.js';

const system = { atoms: hydrogen, basis: 'gth-dzvp', quadrature: 'coarse' };
const pulse = { kind: 'gaussian', direction: [1, 2, 3], amplitude: 3, frequency: 10, width: 0.1, center: 0.1 };
const drift = (rows) => largest(rows.map((row) => row.drift));

test('each pulse has the field of its definition', (t) => {
  const [time, w] = [1.3, 2 / (HARTREE * TIME_UNIT)];
  const at = (given) =>
    FIELD_UNIT * fieldAt(pulsesOf({ direction: 'y', amplitude: 3, ...given }, 'field'), time / TIME_UNIT)[1];
  const [wave, bell] = [{ frequency: 2, phase: 0.4, width: 0.5, center: 1 }, 3 * Math.exp(-0.18)];
  near(t, at({ kind: 'gaussian', ...wave }), bell * Math.cos(0.3 * w + 0.4), 1e-12);
  near(
    t,
    at({ kind: 'two-colour', ...wave, ratio: 0.5 }),
    bell * (Math.cos(0.3 * w) + Math.cos(0.6 * w + 0.4) / 2),
    1e-12,
  );
  near(t, at({ kind: 'sinc', cutoff: 2, center: 1 }), (3 * Math.sin(0.3 * w)) / (0.3 * w), 1e-12);
  near(t, at({ kind: 'trapezoidal', frequency: 2, ramp: 0.5, plateau: 0.5 }), 1.2 * Math.sin(1.3 * w), 1e-12);
  near(t, at({ kind: 'formula', formula: 't^2' }), 1.69, 1e-12);
});

test('a kick gives the polarizability of Casida, with one spin or two', async (t) => {
  const job = { task: 'polarizability', system, directions: ['z'], frequencies: [0, 10, 20], broadening: 3 };
  const alphas = async (more) => (await rowsOf({ ...job, ...more })).map(({ alpha }) => alpha[2][2]);
  const exact = await alphas({ method: 'casida' });
  near(t, await alphas({ method: 'real-time' }), exact, 0.03);
  near(t, await alphas({ method: 'real-time', system: { ...system, moment: 0 }, order: 2, substeps: 4 }), exact, 0.03);
});

test('moving ions in a pulse gain the work of the field, in both gauges', async (t) => {
  const ions = { temperature: 3000, masses: { H: 0.02, O: 0.05 } };
  const job = { system: { ...system, atoms: water, basis: 'gth-szv' }, field: pulse, duration: 0.08, ions };
  for (const gauge of ['length', 'velocity']) {
    const rows = await rowsOf({ ...job, gauge });
    near(t, rows[0].temperature, 3000, 1e-6);
    t.true(Math.abs(rows.at(-1).work) > 0.1 && rows.at(-1).displacement > 0.005);
    t.true(drift(rows) < 1e-3, `${drift(rows)}`);
    t.true(rows.at(-1).normError < 1e-12);
  }
});

test('a run resumes from its checkpoint, and writes its files', async (t) => {
  const path = scratch(t);
  const job = {
    ...{ task: 'dynamics', system: { ...system, basis: 'gth-szv', occupations: [1.5, 0.5] }, duration: 1.2, every: 10 },
    ...{ ions: {}, trajectory: 'h2.xyz', densityChange: 'change.cube', mixing: { orbitals: [0, 1] } },
    ...{ fragments: { left: [0] }, planes: [{ normal: [0.2, 0.3, 0.65], position: Math.hypot(0.2, 0.3, 0.65) / 2 }] },
  };
  const run = () => runJob(job, { folder: path(), workers: 0, checkpoint: path('ck') });
  const first = await run();
  const { fragments, planes, mixing, levels } = first.results.at(-1);
  near(t, [fragments.left, planes[0].electrons, mixing.probability], [0, 1, 0], 2e-3);
  t.is(levels, undefined);
  const [bytes, frames] = [readFileSync(path('ck')), readFileSync(path('h2.xyz'), 'utf8')];
  t.is(frames.match(/Properties/g).length, first.results.length);
  t.regex(readFileSync(path('change.cube'), 'utf8'), /Change of the electron density/);
  writeFileSync(path('ck'), bytes.subarray(0, bytes.length - 100));
  const second = await run();
  t.true(second.resumed >= 2);
  t.deepEqual(second.results, first.results);
  t.is(readFileSync(path('h2.xyz'), 'utf8'), frames);
});

test('a crystal gains the work of the field', async (t) => {
  const crystal = { ...silicon, basis: 'sz', kpoints: { mesh: [3, 1, 1] }, mesh: { grid: [12, 12, 12] } };
  const rows = await rowsOf({ system: crystal, field: pulse, duration: 0.2, every: 5, populations: 'total' });
  t.true(rows.at(-1).work > 1 && rows.at(-1).excited > 0.01);
  t.true(drift(rows) < 1e-4);
});

test('an exponential is fitted, and a straight line is not', (t) => {
  const times = Array.from({ length: 50 }, (_, n) => n);
  const { time, limit } = exponentialFit(
    times,
    times.map((x) => 0.4 - 0.3 * Math.exp(-x / 17)),
  );
  near(t, [time, limit], [17, 0.4], 1e-4);
  t.is(exponentialFit(times, times), undefined);
});

test('a step that folds deep transitions earns a warning', async (t) => {
  const warnings = [];
  const options = { onWarning: (warning) => warnings.push(warning) };
  const job = { system, timeStep: 0.2, substeps: 2, duration: 0.4 };
  await rowsOf({ ...job, field: { kind: 'kick', strength: 1e-4, direction: 'z' } }, options);
  t.regex(warnings.join(), /would fold/);
});

test('what cannot be run is refused with the reason', async (t) => {
  const sheet = { ...boronNitride, basis: 'sz' };
  const cases = [
    [{ system: sheet, gauge: 'length', field: { ...pulse, direction: 'x' } }, /sawtooth would cut/],
    [{ system: sheet, field: { kind: 'step', direction: 'z', amplitude: 1 } }, /needs the length gauge/],
    [{ field: { kind: 'formula', direction: 'x', formula: 'sqrt(0.5 - t)' } }, /not a finite number near t = 0.5/],
    [{ field: { ...pulse, kind: 'gauss' } }, /kick, step, gaussian/],
    [{ field: pulse, timeStep: 0.1 }, /too long/],
    [{ trajectory: 'a.xyz' }, /do not move/],
    [{ ions: { fixed: [2] } }, /no atom 2/],
    [{ ions: { masses: { D: 2 } } }, /no atom D/],
    [{ ions: { velocities: [[0, 0, 0]] } }, /1 for 2 atoms/],
    [{ system: { ...system, occupations: [1, 1] }, mixing: { orbitals: [0, 1] } }, /equally occupied/],
  ];
  const folded = { task: 'polarizability', method: 'real-time', gauge: 'velocity', frequencies: [1], broadening: 1 };
  await t.throwsAsync(rowsOf({ ...folded, system, timeStep: 0.2, substeps: 2 }), { message: /would fold/ });
  for (const [job, message] of cases) await t.throwsAsync(rowsOf({ system, duration: 1, ...job }), { message });
});

test('promoted electrons count as excited from the start, and those of an open shell do not', async (t) => {
  const excited = async (more) =>
    (await rowsOf({ system: { ...system, ...more }, duration: 0.01, populations: 'total' }))[0].excited;
  const cases = [
    [{}, 0],
    [{ occupations: [1, 1] }, 0.5],
    [{ occupations: [1, 0, 1] }, 0.5],
    [{ occupations: [1.5, 0.5] }, 0.25],
    [{ occupations: { up: [1], down: [0, 1] } }, 0.5],
    [{ atoms: [['C', 0, 0, 0]], basis: 'gth-szv', occupations: [2, 2 / 3, 2 / 3, 2 / 3] }, 0],
  ];
  for (const [more, share] of cases) near(t, await excited(more), share, 1e-6, JSON.stringify(more));
});

test('heavy ions in free flight give the Debye-Waller signal of their displacements', async (t) => {
  const velocities = [0.3, -0.4].map((speed) => [speed, 0, 0]);
  const reflections = [
    [3, 0, 4],
    [0, 10, 0],
  ];
  const ions = { velocities, masses: { H: 1e6 }, reflections };
  const { displacement, debyeWaller } = (await rowsOf({ system, ions, duration: 0.2, timeStep: 0.05 })).at(-1);
  // They have gone 0.06 and 0.08 Å, so ⟨u²⟩ is 0.005 Å².
  near(t, [displacement, debyeWaller], [0.0707107, [0.9591895, 0.8464817]], 1e-6);
});
