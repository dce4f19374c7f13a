import { readFileSync } from 'node:fs';
import test from 'ava';
import { bands, runJob } from 'greenwave';
import { greenwave, near, scratch } from '../support/helpers.js';
import { graphene, siestaFile } from '../support/siesta-files.js';
import { grapheneRun, hrFile } from '../support/wannier-files.js';

const K = [1 / 3, -1 / 3, 0];
const path = [
  { k: [0, 0, 0], label: 'G' },
  { k: K, label: 'K' },
  { k: [0.5, 0, 0], label: 'M', jump: true },
  [0, 0, 0],
];

test('a path has its corners, its jumps and its lengths in 1/Å', async (t) => {
  const rows = await bands({
    system: { file: 'gr_hr.dat' },
    kpoints: { path, count: 40 },
    folder: scratch(t, grapheneRun)(),
  });
  const corners = rows.filter((row, i) => row.label || i === rows.length - 1);
  const [toK, toM] = [(4 * Math.PI) / (3 * Math.sqrt(3) * 1.42), (2 * Math.PI) / (3 * 1.42)];
  near(
    t,
    corners.map(({ distance }) => distance),
    [0, toK, toK, toK + toM],
    1e-6,
  );
  near(
    t,
    corners.map(({ energies }) => energies),
    [8.1, 0, 2.7, 8.1].map((level) => [-level, level]),
    1e-12,
  );
  near(t, rows.length, 41, 1);
});

test('a supercell folds the bands, and a finite one has the levels of a box', async (t) => {
  const folder = scratch(t, {
    'a_hr.dat': hrFile(
      1,
      [
        [-1, 0, 0],
        [0, 0, 0],
        [1, 0, 0],
      ],
      ([a]) => -Math.abs(a),
    ),
  })();
  const levels = async (extra) =>
    (await bands({ system: { file: 'a_hr.dat', supercell: [3, 1, 1], ...extra }, kpoints: [[0.2, 0, 0]], folder }))[0]
      .energies;
  near(
    t,
    await levels({}),
    [0.2, 2.2, 1.2].map((k) => -2 * Math.cos((2 * Math.PI * k) / 3)),
    1e-12,
  );
  near(t, await levels({ finite: ['a1'] }), [-Math.SQRT2, 0, Math.SQRT2], 1e-12);
});

test('the DOS of each spin holds its states, and is the same on a halved mesh and in workers', async (t) => {
  const system = { file: scratch(t, { 'a.HSX': siestaFile(graphene([0.3, -0.4]), 'hsx2') })('a.HSX') };
  const job = { task: 'dos', system, energies: { from: -10, to: 15, count: 251 }, smearing: 0.2 };
  const half = (await runJob({ ...job, kpoints: { mesh: [6, 5, 1] } }, { workers: 0 })).results;
  const whole = (await runJob({ ...job, kpoints: { mesh: [6, 5, 1], timeReversal: false } }, { workers: 2 })).results;
  near(
    t,
    half.map(({ dos }) => dos),
    whole.map(({ dos }) => dos),
    1e-12,
  );
  const states = (pick) => 0.1 * half.reduce((sum, row) => sum + pick(row), 0);
  near(t, [states((row) => row.dos), states((row) => row.spins[1].dos)], [4, 2], 1e-9);
});

test('the command writes the bands as CSV and draws them, with labels as text', async (t) => {
  const labelled = [{ k: [0, 0, 0], label: '=<b>' }, ...path.slice(1)];
  const file = scratch(t, {
    ...grapheneRun,
    'job.json': { task: 'bands', system: { file: 'gr.win' }, kpoints: { path: labelled } },
  });
  const { status, stderr } = await greenwave([
    'run',
    file('job.json'),
    '--out',
    file('a.csv'),
    '--plot',
    file('a.svg'),
  ]);
  t.is(status, 0, stderr);
  t.regex(
    readFileSync(file('a.csv'), 'utf8'),
    /^k\[0\],k\[1\],k\[2\],distance,label,fermiLevel,E\[0\],E\[1\],error\n0,0,0,0,'=<b>,0\.25,-8\.1/,
  );
  const svg = readFileSync(file('a.svg'), 'utf8');
  for (const text of ['=&lt;b&gt;', 'K|M', 'Energy (eV)']) t.true(svg.includes(`>${text}<`), text);
});
