import { readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { runJob, scanJob } from 'greenwave';
import { greenwave, scratch } from '../support/helpers.js';
import { command, impurityJob, linesIn, start, startGreenwave, until } from '../support/runs.js';

const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
const job = impurityJob(2500);
const unbroken = JSON.stringify((await runJob(job, { workers: 0 })).results);

test.serial('after kill -9, again and again, the same command gives what an unbroken run gives', async (t) => {
  const path = scratch(t, { 'job.json': job, 'out.json': 'older results' });
  const args = ['run', path('job.json'), '--json', '--checkpoint', path('saved'), '--out', path('out.json')];
  for (const bytes of [1, 3000, 40_000]) {
    const run = startGreenwave(t, args);
    // With nobody reading, it cannot finish first.
    run.child.stdout.pause();
    await until(() => sizeOf(path('saved')) >= bytes);
    t.is((await run.kill()).signal, 'SIGKILL');
    t.is(readFileSync(path('out.json'), 'utf8'), 'older results');
  }
  const { status, stdout, stderr } = await greenwave(args);
  t.deepEqual([status, stderr], [0, '']);
  const { results, resumed } = JSON.parse(stdout);
  t.is(JSON.stringify(results), unbroken);
  t.true(resumed > 0);
  t.is(readFileSync(path('out.json'), 'utf8'), stdout);
  t.deepEqual(readdirSync(path()).sort(), ['job.json', 'out.json', 'saved']);
});

test.serial('a full disk stops the run with a clear error, and the same command resumes', async (t) => {
  const path = scratch(t, { 'job.json': job, 'out.json': 'older results' });
  const run = ['run', path('job.json'), '--json'];
  // The limit on a file's size makes a write end short, and the next one fail, as a full disk does.
  const limited = (flags) =>
    start(t, 'sh', ['-c', 'ulimit -f 60; exec "$@"', 'sh', process.execPath, command, ...run, ...flags]).ended;
  for (const flags of [
    ['--checkpoint', path('saved')],
    ['--out', path('out.json')],
  ]) {
    const { status, stderr } = await limited(flags);
    t.is(status, 1);
    t.true(stderr.includes(`${flags[1]}: cannot write it: the disk or its quota is full`), stderr);
  }
  t.is(readFileSync(path('out.json'), 'utf8'), 'older results');
  const { results, resumed } = JSON.parse((await greenwave([...run, '--checkpoint', path('saved')])).stdout);
  t.is(JSON.stringify(results), unbroken);
  t.true(resumed > 0 && resumed < 2500);
});

/** On a loaded machine the signal itself may end the process, after all is saved. */
const endedBy = ({ status, signal }) => signal ?? { 130: 'SIGINT', 143: 'SIGTERM' }[status];

test.serial('a second run is refused, and SIGTERM keeps what is finished in the checkpoint', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(1e9) });
  const args = ['run', path('job.json'), '--jsonl', '--checkpoint', path('saved'), '--workers', '0'];
  const run = startGreenwave(t, [...args, '--out', path('out.csv')]);
  await until(() => run.stdout.includes('\n'));
  run.child.stdout.pause();
  const second = await greenwave(args);
  t.deepEqual([second.status, second.stdout], [2, '']);
  t.regex(second.stderr, new RegExp(`process ${run.child.pid}.*FILE_IN_USE`));
  const ended = await run.kill('SIGTERM');
  t.is(endedBy(ended), 'SIGTERM');
  t.regex(ended.stderr, /The same command resumes/);
  t.deepEqual(readdirSync(path()).sort(), ['job.json', 'saved']);
  const printed = ended.stdout.split('\n').slice(0, -1);
  const stored = linesIn(path('saved'))
    .slice(1)
    .reduce((sum, line) => sum + JSON.parse(line)[3], 0);
  t.true(stored >= printed.length);
  const again = [];
  for await (const row of scanJob(path('job.json'), { checkpoint: path('saved') }))
    if (again.push(JSON.stringify(row)) === printed.length) break;
  t.deepEqual(again, printed);
});

test.serial('Ctrl-C without a checkpoint keeps the finished results beside --out', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(1e9), 'out.json': 'older results' });
  const run = startGreenwave(t, ['run', path('job.json'), '--json', '--out', path('out.json')]);
  await until(() => run.stdout.includes('\n'));
  t.is(endedBy(await run.kill('SIGINT')), 'SIGINT');
  t.is(readFileSync(path('out.json'), 'utf8'), 'older results');
  const partial = JSON.parse(readFileSync(path('out.partial.json'), 'utf8'));
  t.true(partial.interrupted && partial.results.length > 0);
  t.deepEqual(readdirSync(path()).sort(), ['job.json', 'out.json', 'out.partial.json']);
});

test.serial('Ctrl-C does not wait for a kernel that would take minutes', async (t) => {
  const size = 2500;
  const matrix = Array.from({ length: 3 * size }, (_, i) => [i % size, (i * i + (i >> 3)) % size, Math.sin(i), 1]);
  const path = scratch(t, { 'job.json': { task: 'eigen', size, matrix, methods: ['qz'] } });
  const run = startGreenwave(t, ['run', path('job.json'), '--checkpoint', path('saved')]);
  await until(() => sizeOf(path('saved')) > 0);
  await sleep(1000);
  // Too late a stop shows as the wrong signal.
  const limit = setTimeout(() => run.kill(), 30_000);
  const ended = await run.kill('SIGINT');
  clearTimeout(limit);
  t.is(endedBy(ended), 'SIGINT');
  t.regex(ended.stderr, /Interrupted after 0 results/);
  t.deepEqual(readdirSync(path()).sort(), ['job.json', 'saved']);
});
