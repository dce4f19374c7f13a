import { readFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { range } from '#dist/linalg/matrix.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { impurityJob } from '../support/runs.js';

const n = 90;
const chain = `%%MatrixMarket matrix coordinate real symmetric\n${n} ${n} ${n - 1}\n${range(n - 1, 1)
  .map((i) => `${i + 1} ${i} -1\n`)
  .join('')}`;
const job = { task: 'eigen', matrix: 'chain.mtx', shift: -2, count: 2, methods: ['divide-and-conquer', 'lanczos'] };
const named = (entries, wanted) => entries.find(({ name }) => name === wanted);

test.serial('--profile counts the kernels that workers ran, and --trace places them in time', async (t) => {
  const path = scratch(t, { 'job.json': job, 'chain.mtx': chain });
  const { status, stdout, stderr } = await greenwave([
    'run',
    path('job.json'),
    '--json',
    '--profile',
    '--trace',
    path('trace.json'),
  ]);
  t.deepEqual([status, stderr], [0, '']);
  const { results, profile, backend } = JSON.parse(stdout);
  for (const { values } of results)
    near(
      t,
      values,
      [1, 2].map((j) => -2 * Math.cos((j * Math.PI) / (n + 1))),
      1e-13,
    );
  t.like(named(profile.phases, 'point'), { calls: 2 });
  t.like(named(profile.kernels, 'sparseLuFactor'), { calls: 1, gflops: null, backend });
  const dense = named(profile.phases, `divide-and-conquer (${backend})`);
  t.like(dense, { calls: 1, size: [n], bytes: 16 * n * n + 8 * n });
  near(t, (dense.gflops * dense.seconds * 1e9) / n ** 3, 14 / 3, 1e-9);
  t.true(dense.peakMemory > 2 ** 24 && dense.seconds < profile.seconds);

  const { traceEvents } = JSON.parse(readFileSync(path('trace.json'), 'utf8'));
  const spans = traceEvents.filter(({ ph }) => ph === 'X');
  t.is(
    spans.length,
    [...profile.phases, ...profile.kernels].reduce((sum, { calls }) => sum + calls, 0),
  );
  const [outer, inner] = [named(spans, 'factor'), named(spans, 'sparseLuFactor')];
  t.true(outer.tid === inner.tid && outer.tid !== named(spans, 'read input').tid);
  // Microseconds, with a slack of 1 for the rounding of dates.
  t.true(outer.ts > 0 && outer.ts <= inner.ts + 1 && inner.ts + inner.dur <= outer.ts + outer.dur + 1);
});

test.serial('people get the methods side by side, a plot, and the profile on standard error', async (t) => {
  const path = scratch(t, { 'job.json': job, 'chain.mtx': chain });
  const { stdout, stderr } = await greenwave(['run', path('job.json'), '--profile', '--plot', path('plot.svg')]);
  t.regex(stdout, /method .* residual +difference .*\ndivide-and-conquer .* -1.998808 .*\n +lanczos .* -1.998808 /);
  t.regex(stderr, /kernel +calls +largest +seconds +GFLOP\/s +peak MiB\n/);
  t.regex(readFileSync(path('plot.svg'), 'utf8'), />Eigenvalue</);
});

test.serial('jobs that run at once on the calling thread keep their profiles apart', async (t) => {
  const runs = [3, 500].map((count) => runJob(impurityJob(count), { workers: 0, profile: true }));
  const documents = await Promise.all([...runs, runJob(impurityJob(50), { workers: 0 })]);
  t.deepEqual(
    documents.map(({ profile }) => profile && named(profile.phases, 'point').calls),
    [3, 500, undefined],
  );
});
