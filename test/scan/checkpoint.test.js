import { cpSync, existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { runJob, scanJob } from 'greenwave';
import { lockFile } from '#dist/io/file-lock.js';
import { range } from '#dist/linalg/matrix.js';
import { collect, scan } from '#dist/scan/scan.js';
import { near, scratch } from '../support/helpers.js';
import { probe } from '../support/probe.js';
import { impurityJob, impurityTransmission, linesIn, ROUNDS, rounds, runOf, squares } from '../support/runs.js';

async function finish(results, options) {
  const run = runOf(results, { workers: 0, ...options });
  return { rows: await collect(run.rows()), ...run.summary() };
}

test.serial('a checkpoint that is cut anywhere resumes to the same results, and is only appended to', async (t) => {
  const checkpoint = scratch(t)('saved');
  const work = squares({ faults: { 2: 'throw' } }, range(5));
  const { rows } = await finish(work, { checkpoint });
  const whole = readFileSync(checkpoint);
  const header = whole.indexOf('\n') + 1;
  const ends = range(whole.length).filter((at) => whole[at] === 10);
  for (const cut of [
    ...range(20).map((i) => Math.floor((i * whole.length) / 20)),
    5,
    ...ends,
    ...ends.map((at) => at + 1),
  ]) {
    writeFileSync(checkpoint, whole.subarray(0, cut));
    const records = ends.slice(1).flatMap((end, i) => (end <= cut ? [whole.toString('utf8', ends[i], end)] : []));
    const resumed = records.reduce((sum, line) => sum + JSON.parse(line)[3], 0);
    t.deepEqual(await finish(work, { checkpoint }), { rows, resumed }, `cut at ${cut}`);
    if (cut >= header) t.deepEqual(readFileSync(checkpoint).subarray(0, cut), whole.subarray(0, cut));
    t.deepEqual(await finish(work, { checkpoint }), { rows, resumed: 5 });
  }
});

test.serial('a damaged record is computed again, and the others are kept', async (t) => {
  const checkpoint = scratch(t)('saved');
  const work = squares({}, range(3000, 3));
  const { rows } = await finish(work, { checkpoint });
  writeFileSync(checkpoint, `${readFileSync(checkpoint, 'utf8').replace('"square":9,', '"square":8,')}\0\0\0`);
  t.deepEqual(await finish(work, { checkpoint }), { rows, resumed: 2999 });
});

test.serial('a job of several rounds resumes within any of them', async (t) => {
  const path = scratch(t);
  const [checkpoint, work] = [path('saved'), rounds({ log: path('log') })];
  t.deepEqual(await finish(work, { checkpoint }), { rows: ROUNDS, resumed: 0 });
  const lines = linesIn(checkpoint);
  for (let kept = 1; kept <= lines.length; kept++) {
    writeFileSync(checkpoint, `${lines.slice(0, kept).join('\n')}\n`);
    writeFileSync(path('log'), '');
    const resumed = lines.slice(1, kept).reduce((sum, line) => sum + JSON.parse(line)[3], 0);
    t.deepEqual(await finish(work, { checkpoint }), { rows: ROUNDS, resumed });
    t.is(linesIn(path('log')).length, 9 - resumed);
  }
});

test.serial('an outcome is not used for another point, a later problem that differs, or a new revision', async (t) => {
  const checkpoint = scratch(t)('saved');
  const work = (points, factor, evaluator = probe) =>
    async function* (options) {
      for (const problem of [{}, { factor }])
        for await (const { value } of scan(evaluator, problem, points, options)) yield value.square;
    };
  await finish(work([1, 2], 10), { checkpoint });
  t.deepEqual(await finish(work([1, 3], 20), { checkpoint }), { rows: [1, 9, 20, 180], resumed: 1 });
  t.is((await finish(work([1, 3], 20, { ...probe, revision: 1 }), { checkpoint })).resumed, 0);
});

test.serial('a point that the machine failed is tried again by the next run', async (t) => {
  const path = scratch(t);
  const work = squares({ faults: { 1: 'buffer' }, once: path('once') }, range(3));
  t.is((await finish(work, { checkpoint: path('saved') })).rows[1].error.code, 'OUT_OF_MEMORY');
  const { rows, resumed } = await finish(work, { checkpoint: path('saved') });
  t.deepEqual([rows[1].value.square, resumed], [1, 2]);
});

const market = (level) => `%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 ${level}\n`;

test.serial(
  'a checkpoint follows the content of its job, input files included, and not its name or form',
  async (t) => {
    const job = impurityJob(4);
    job.system.device.h = 'h.mtx';
    const path = scratch(t, { 'job.json': job, 'h.mtx': market(0.5), 'notes.txt': 'no newline', empty: '' });
    const checkpoint = path('saved');
    await runJob(path('job.json'), { checkpoint });
    const moved = scratch(t, { 'h.mtx': market(0.5) });
    const reordered = { description: 'the same', energies: job.energies, system: job.system, task: job.task };
    t.is((await runJob(reordered, { folder: moved(), checkpoint })).resumed, 4);

    const before = readFileSync(checkpoint);
    const refused = { code: 'FOREIGN_FILE', message: /another job/ };
    await t.throwsAsync(runJob({ ...job, outputs: ['dos'] }, { folder: path(), checkpoint }), refused);
    writeFileSync(path('h.mtx'), market(0.6));
    await t.throwsAsync(runJob(path('job.json'), { checkpoint }), refused);
    t.deepEqual(readFileSync(checkpoint), before);
    await t.throwsAsync(runJob(path('job.json'), { checkpoint: path('notes.txt') }), {
      message: /not a greenwave checkpoint/,
    });
    t.is(readFileSync(path('notes.txt'), 'utf8'), 'no newline');
    writeFileSync(checkpoint, before.toString().replace('"format":1', '"format":2'));
    await t.throwsAsync(runJob(path('job.json'), { checkpoint }), { code: 'UNSUPPORTED', message: /Upgrade/ });
    await t.throwsAsync(runJob(path('job.json'), { checkpoint: path('no/saved') }), { code: 'FILE_ACCESS' });
    t.is((await runJob(path('job.json'), { checkpoint: path('empty') })).resumed, 0);
  },
);

test.serial('a checkpoint in use is refused and left untouched', async (t) => {
  const checkpoint = scratch(t)('saved');
  const job = { ...impurityJob(2), energies: [0] };
  const first = scanJob(job, { checkpoint });
  await first.next();
  const before = readFileSync(checkpoint);
  await t.throwsAsync(runJob(job, { checkpoint }), {
    code: 'FILE_IN_USE',
    message: new RegExp(`${process.pid}`),
  });
  t.deepEqual(readFileSync(checkpoint), before);
  await first.return();
  t.false(existsSync(`${checkpoint}.lock`));
  t.is((await runJob(job, { checkpoint })).resumed, 1);
});

test.serial(
  'of contenders for a lock at most one wins, and another machine keeps it only while it lives',
  async (t) => {
    const path = scratch(t)('saved');
    const options = { warn() {}, silenceSeconds: 0.5 };
    const won = (await Promise.allSettled(range(6).map(() => lockFile(path, options)))).filter(({ value }) => value);
    t.true(won.length <= 1);
    await won[0]?.value.release();

    const entry = `${path}.lock/elsewhere-1-1.x`;
    mkdirSync(`${path}.lock`, { recursive: true });
    writeFileSync(entry, '');
    let beats = 0;
    const heart = setInterval(() => utimesSync(entry, ++beats, beats), 20);
    await t.throwsAsync(lockFile(path, options), { code: 'FILE_IN_USE', message: /another machine/ });
    clearInterval(heart);
    await (await lockFile(path, options)).release();
    t.false(existsSync(`${path}.lock`));
  },
);

test.serial('the checkpoint of format 1 still resumes', async (t) => {
  const path = scratch(t);
  cpSync(new URL('../fixtures/scan', import.meta.url), path(), { recursive: true });
  const { results, resumed } = await runJob(path('job.json'), { checkpoint: path('checkpoint-1.jsonl') });
  t.is(resumed, 5);
  near(
    t,
    results.map((row) => row.transmission[1][0]),
    results.map((row) => impurityTransmission(row.energy)),
    1e-12,
  );
});
