import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { runJob } from 'greenwave';
import { exchangeCorrelation, exchangeCorrelationKernel } from '#dist/dft/functional.js';
import { BOHR } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';
import { groundState, hasDebianPseudo, pwInput } from '../support/espresso.js';
import { greenwave, near, scratch } from '../support/helpers.js';

const silicon = (system = '', rest = {}) =>
  pwInput({
    system: `ibrav=2, celldm(1)=10.26, ecutwfc=6 ${system}`,
    species: { Si: 'gth-lda' },
    atoms: [
      ['Si', 0, 0, 0],
      ['Si', 0.25, 0.25, 0.25],
    ],
    unit: 'alat',
    kpoints: 'automatic\n2 2 2 0 0 0',
    ...rest,
  });

async function compareWithDifferences(t, settings, tolerance) {
  const [step, direction] = [0.005, [0.6, -0.64, 0.48]];
  const at = (distance) => {
    const [[label, ...position], ...others] = settings.atoms;
    return groundState(
      pwInput({ ...settings, atoms: [[label, ...position.map((x, n) => x + distance * direction[n])], ...others] }),
    );
  };
  const slope = ((await at(step)).totalEnergy - (await at(-step)).totalEnergy) / (2 * step * BOHR);
  t.true(Math.abs(slope) > 0.1);
  near(
    t,
    (await at(0)).forces[0].reduce((sum, part, n) => sum + part * direction[n], 0),
    -slope,
    tolerance,
  );
}

test.serial(
  'forces are the slope of the free energy of a metal in PBE',
  compareWithDifferences,
  {
    system: "ibrav=2, celldm(1)=10, ecutwfc=6, ecutrho=50, occupations='smearing', smearing='mv', degauss=0.05",
    species: { Al: 'gth-pbe', Si: 'gth-pbe' },
    atoms: [
      ['Al', 0.3, -0.2, 0.1],
      ['Si', 2.5, 2.5, 2.5],
    ],
    kpoints: 'crystal\n1\n0.5 0.5 0.5 1',
  },
  1e-3,
);

(hasDebianPseudo ? test.serial : test.serial.skip)(
  'forces are the slope of the energy of an isolated ultrasoft ion with spin',
  compareWithDifferences,
  {
    system:
      "ibrav=1, celldm(1)=7, ecutwfc=10, ecutrho=90, nspin=2, tot_magnetization=1, tot_charge=1, assume_isolated='mt'",
    species: { O: 'O.pz-rrkjus.UPF', H: 'H.pz-vbc.UPF' },
    atoms: [
      ['H', 1.6, 0.7, 0.5],
      ['O', 0, 0, 0],
      ['H', -0.9, 1.5, -0.5],
    ],
  },
  3e-3,
);

test.serial('symmetry and workers change nothing', async (t) => {
  const [reduced, full] = [
    await groundState(silicon()),
    await groundState(silicon(', nosym=.true.'), {}, { workers: 2 }),
  ];
  t.deepEqual(
    [reduced, full].map(({ symmetries, kpoints }) => [symmetries, kpoints.length]),
    [
      [48, 3],
      [1, 8],
    ],
  );
  near(t, [full.totalEnergy, full.gap], [reduced.totalEnergy, reduced.gap], 2e-3);
});

test.serial('an isolated ion does not feel the size of its cell', async (t) => {
  const energy = async (size, isolated) =>
    (
      await groundState(
        pwInput({
          system: `ibrav=1, celldm(1)=${size}, ecutwfc=12, nspin=2, tot_magnetization=1, tot_charge=1, assume_isolated='${isolated}'`,
          species: { H: 'gth-lda' },
          atoms: [
            ['H', 0, 0, 0],
            ['H', 2, 0, 0],
          ],
          electrons: '',
        }),
      )
    ).totalEnergy;
  near(t, await energy(12, 'mt'), await energy(15, 'mt'), 0.05);
  t.true((await energy(12, 'mt')) - (await energy(12, 'none')) > 2.5);
});

test.serial('the stored state, the cube file, the bands and the DOS', async (t) => {
  const path = scratch(t, { 'pw.in': silicon() });
  const run = async (job) =>
    (await runJob({ task: 'ground-state', system: { file: 'pw.in' }, ...job }, { folder: path(), workers: 0 }))
      .results[0];
  const dos = { energies: { from: -8, to: 10, count: 901 }, smearing: 0.05 };
  const first = await run({
    save: 'si.json',
    cube: { density: 'si.cube' },
    bands: {
      kpoints: [
        [0, 0, 0],
        [1, -1, 0],
      ],
    },
    dos,
  });
  for (const { energies } of first.bands) near(t, energies, first.kpoints[0].energies, 1e-4);
  const below = first.dos.filter(({ energy }) => energy < first.highestOccupied + first.gap / 2);
  near(
    t,
    below.reduce((sum, row) => sum + 0.02 * row.dos, 0),
    8,
    1e-3,
  );
  const lines = readFileSync(path('si.cube'), 'utf8').trim().split('\n');
  const values = lines.slice(8).join(' ').trim().split(/\s+/).map(Number);
  near(t, (values.reduce((a, b) => a + b) / values.length) * (10.26 ** 3 / 4), 8, 1e-4);
  near(t, lines[7].trim().split(/\s+/).map(Number), [14, 4, 2.565, 2.565, 2.565], 1e-6);
  for (const restart of ['si.json', join(root, 'test/fixtures/dft/ground-state-1.json')]) {
    const again = await run({ system: { file: 'pw.in', restart } });
    t.true(again.scfErrors.length <= 2 && first.scfErrors.length > 4);
    near(t, again.totalEnergy, first.totalEnergy, 1e-8);
  }
  await t.throwsAsync(run({ save: 'pw.in' }), { code: 'BAD_JOB', message: /already uses/ });
  await t.throwsAsync(run({ system: { file: 'pw.in', restart: 'si.cube' } }), { code: 'BAD_FILE' });
  const stored = readFileSync(path('si.json'), 'utf8');
  const from = (text, state) =>
    groundState(text, { system: { file: 'pw.in', restart: 'a.json' } }, {}, { 'a.json': state });
  await t.throwsAsync(from(silicon(', tot_charge=2'), stored), { code: 'FOREIGN_FILE', message: /8 electrons/ });
  await t.throwsAsync(from(silicon(), stored.replace('"format":1', '"format":2')), { code: 'UNSUPPORTED' });
});

test.serial('a loop that does not converge is an error, with its history', async (t) => {
  const path = scratch(t, {
    'pw.in': silicon('', { electrons: 'electron_maxstep=2' }),
    'job.json': { task: 'ground-state', system: { file: 'pw.in' } },
  });
  const { status, stdout } = await greenwave(['run', path('job.json'), '--json', '--workers', '0']);
  const [result] = JSON.parse(stdout).results;
  t.is(status, 3);
  t.deepEqual(Object.keys(result), ['error']);
  t.regex(result.error.message, /in 2 iterations; its estimated errors were \S+, \S+\. Lower mixing_beta/);
});

test('the kernels are the slopes of the potentials', (t) => {
  for (const [functional, slope] of [
    ['lda', 0],
    ['pbe', 0.05],
  ]) {
    const at = (n, g) => {
      const gradient = Float64Array.of(g, 0, 0);
      const [byN] = exchangeCorrelation(functional, 1, Float64Array.of(n), gradient).potential;
      return [byN, gradient[0] / (2 * g)];
    };
    const [n, h] = [0.03, 1e-7];
    const { byNN, byNSigma, bySigmaSigma } = exchangeCorrelationKernel(
      functional,
      1,
      Float64Array.of(n),
      Float64Array.of(slope ** 2),
    );
    const change = (a, b, part) => (a[part] - b[part]) / (2 * h);
    near(t, byNN, change(at(n + h, slope), at(n - h, slope), 0), 1e-6);
    if (!slope) continue;
    const [more, less] = [h, -h].map((step) => at(n, Math.sqrt(slope ** 2 + step)));
    near(t, [byNSigma, bySigmaSigma], [change(more, less, 0), change(more, less, 1)], 1e-5);
  }
});

test.serial('a loop resumes from its checkpoint, and a finished one is not repeated', async (t) => {
  const path = scratch(t, { 'pw.in': silicon() });
  const job = { task: 'ground-state', system: { file: 'pw.in' } };
  const run = () => runJob(job, { folder: path(), workers: 0, checkpoint: path('ck') });
  const first = await run();
  const again = await run();
  t.deepEqual([first.resumed, again.resumed], [0, first.results[0].scfErrors.length]);
  t.deepEqual(again.results, first.results);
  // The header and three iterations, and a torn fourth.
  const lines = readFileSync(path('ck'), 'utf8').split('\n');
  writeFileSync(path('ck'), `${lines.slice(0, 4).join('\n')}\n${lines[4].slice(0, 99)}`);
  const resumed = await run();
  t.is(resumed.resumed, 3);
  t.deepEqual(resumed.results[0].scfErrors.slice(0, 3), first.results[0].scfErrors.slice(0, 3));
  near(t, resumed.results[0].totalEnergy, first.results[0].totalEnergy, 1e-8);
});
