import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { stringify } from 'yaml';
import { csvLine } from '#dist/io/csv.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { command, impurityJob, impurityTransmission, linesIn, start, startGreenwave, until } from '../support/runs.js';
import { bond, chainCell, wire } from '../support/systems.js';

const matches = (t, rows) =>
  near(
    t,
    rows.map((row) => row.transmission[1][0]),
    rows.map((row) => impurityTransmission(row.energy)),
    1e-12,
  );

test.serial('JSON and YAML give one document, which --out writes too', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(5), 'job.yaml': stringify(impurityJob(5)) });
  const first = await greenwave(['run', path('job.json'), '--json']);
  t.deepEqual([first.status, first.stderr], [0, '']);
  const { format, task, results, resumed } = JSON.parse(first.stdout);
  t.deepEqual([format, task, results.length, resumed], [1, 'transmission', 5, undefined]);
  matches(t, results);
  const second = await greenwave(['run', path('job.yaml'), '--out', path('out.json')]);
  t.is(readFileSync(path('out.json'), 'utf8'), first.stdout);
  t.regex(second.stdout, /^energy .* T\[1\]\[0\]\n( .*\n){5}$/);
});

test.serial('CSV and JSON Lines hold every digit', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(5) });
  const { stdout } = await greenwave(['run', path('job.json'), '--jsonl', '--out', path('out.csv')]);
  const rows = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  matches(t, rows);
  const [names, ...cells] = linesIn(path('out.csv')).map((line) => line.split(','));
  t.deepEqual(
    cells.map((line) => Number(line[names.indexOf('T[1][0]')])),
    rows.map((row) => row.transmission[1][0]),
  );
});

test('text stays text in CSV', (t) => {
  t.is(csvLine([-1.5, '=1+1', ' @a', '-x', 'a,"b"\n', undefined]), `-1.5,'=1+1,' @a,'-x,"a,""b""\n",\n`);
});

test.serial('a failed point keeps its place, and the status is 3', async (t) => {
  // The second orbital of the lead is a flat band at 1.
  const lead = {
    size: 2,
    h0: [[1, 1, 1, 0]],
    h1: [[0, 0, -1, 0]],
    coupling: [
      [0, 0, -1, 0],
      [0, 1, -1, 0],
    ],
  };
  const job = {
    task: 'transmission',
    system: { device: { size: 1, h: [] }, leads: [lead] },
    energies: [0.5, 1e308, -0.5],
  };
  const path = scratch(t, { 'job.json': job });
  const { status, stdout, stderr } = await greenwave(['run', path('job.json'), '--json', '--out', path('out.csv')]);
  t.is(status, 3);
  const { results } = JSON.parse(stdout);
  t.deepEqual(
    results.map(({ energy, error }) => [energy, Boolean(error)]),
    [
      [0.5, false],
      [1e308, true],
      [-0.5, false],
    ],
  );
  t.regex(stderr, /1 of 3 points failed/);
  t.true(linesIn(path('out.csv'))[2].includes(results[1].error.code));
});

const withDevice = (device) => {
  const system = wire(chainCell, 2);
  return { ...impurityJob(3), system: { ...system, device: { ...system.device, ...device } } };
};
const BAD_JOBS = {
  NOT_HERMITIAN: [withDevice({ h: [[0, 1, 1, 0]] }), /device\.h: .*\(0, 1\)/],
  NOT_POSITIVE: [withDevice({ s: [[0, 0, 1, 0], [1, 1, 1, 0], ...bond(0, 1, 2)] }), /device\.s: /],
  SIZE_MISMATCH: [withDevice({ h: 'three.mtx' }), /device\.h: .*3 x 3/],
  INDEX_OUT_OF_RANGE: [
    withDevice({
      h: [
        [0, 0, 1, 0],
        [2, 2, 1, 0],
      ],
    }),
    /device\.h\[1\]: row 2/,
  ],
  UNKNOWN_FIELD: [{ ...impurityJob(3), energys: [] }, /energys: .*Did you mean "energies"/],
};

for (const [code, [job, place]] of Object.entries(BAD_JOBS)) {
  test.serial(`${code} gives status 2 and names the place`, async (t) => {
    const path = scratch(t, { 'job.json': job, 'three.mtx': '%%MatrixMarket matrix coordinate real general\n3 3 0\n' });
    const { status, stdout, stderr } = await greenwave(['run', path('job.json'), '--json']);
    t.deepEqual([status, stdout], [2, '']);
    t.regex(stderr, place);
    t.true(stderr.includes(path('job.json')) && stderr.includes(`[${code}]`), stderr);
  });
}

test.serial('a bad output path is reported before the work, and nothing is left', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(1e9) });
  const cases = [
    [['--out', path('no/out.json'), '--trace', path('trace.json')], /no such file or folder/],
    [['--out', path('out.txt')], /does not tell the format/],
    [['--out', path('job.json')], /overwrite the job/],
    [['--out', path('a.json'), '--checkpoint', path('a.json')], /overwrite the file of --checkpoint/],
    [['--out', path('out.json'), '--plot', path('no/plot.svg')], /no\/plot.svg|has no plot/],
  ];
  for (const [flags, message] of cases) {
    const { status, stderr } = await greenwave(['run', path('job.json'), ...flags]);
    t.is(status, 2);
    t.regex(stderr, message);
  }
  t.deepEqual(readdirSync(path()), ['job.json']);
});

test.serial('JSON Lines stream, and a reader that leaves ends the run', async (t) => {
  const run = startGreenwave(t, ['run', scratch(t, { 'job.json': impurityJob(1e9) })('job.json'), '--jsonl']);
  await until(() => run.stdout.includes('\n'));
  run.child.stdout.destroy();
  t.like(await run.ended, { status: 0, stderr: '' });
  matches(t, [JSON.parse(run.stdout.split('\n')[0])]);
});

const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');

(hasScript ? test.serial : test.skip)('a terminal shows a progress bar', async (t) => {
  const job = scratch(t, { 'job.json': impurityJob(7) })('job.json');
  const line = [process.execPath, command, 'run', job].map((word) => `'${word}'`).join(' ');
  const { status, stdout } = await start(t, 'script', ['-qec', line, '/dev/null']).ended;
  t.is(status, 0);
  t.regex(stdout, /░.* 0\/7 points, 0 failed/);
});

test.serial('info says which back end runs, and why', async (t) => {
  t.regex((await greenwave(['info', '--backend', 'wasm'])).stdout, /Back end: wasm, because it was asked for/);
  const facts = JSON.parse((await greenwave(['info', '--json'])).stdout);
  t.true(facts.available.includes(facts.backend) && facts.workers >= 1 && facts.workers <= facts.cores);
  t.is((await greenwave(['info', '--backend', 'gpu'])).status, 2);
});
