import { cpSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { ShardSet } from '#dist/job/shard-set.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { impurityJob, impurityTransmission } from '../support/runs.js';

test.serial('shards merge to the document of one run, and a missing or foreign one is noticed', async (t) => {
  const path = scratch(t, { 'job.json': impurityJob(11), 'other.json': impurityJob(11, 0.6) });
  const shard = (job, share, ...flags) => greenwave(['run', path(job), '--shard', share, ...flags]);
  t.like(await shard('job.json', '1/2', '--out', path('1.json'), '--checkpoint', path('saved')), {
    status: 0,
    stdout: '',
  });
  writeFileSync(path('2.json'), (await shard('job.json', '2/2', '--json')).stdout);
  t.regex((await shard('job.json', '2/2', '--json', '--checkpoint', path('saved'))).stderr, /checkpoint of shard 1\/2/);
  const merged = await greenwave(['merge', path('2.json'), path('1.json'), '--json']);
  t.deepEqual(merged, await greenwave(['run', path('job.json'), '--json']));

  const missing = await greenwave(['merge', path('1.json'), '--json']);
  t.deepEqual([missing.status, missing.stdout], [2, '']);
  t.regex(missing.stderr, /a shard is missing: 2\/2/);
  await shard('other.json', '2/2', '--out', path('foreign.json'));
  const second = readFileSync(path('2.json'), 'utf8');
  writeFileSync(path('cut.json'), second.slice(0, -100));
  writeFileSync(path('third.json'), second.replace('"count":2', '"count":3'));
  writeFileSync(path('later.json'), second.replace('"shard":{"format":1', '"shard":{"format":2'));
  writeFileSync(path('whole.json'), merged.stdout);
  const faults = {
    'foreign.json': /different jobs/,
    '1.json': /shard 1\/2, and so is/,
    'cut.json': /breaks off after 4 of its 5 points/,
    'third.json': /one of 3 shards/,
    'later.json': /Upgrade/,
    'whole.json': /not a shard/,
    'absent.json': /no such file/,
  };
  for (const [name, message] of Object.entries(faults))
    await t.throwsAsync(ShardSet.open([path('1.json'), path(name)], t.fail), { message });

  renameSync(path('other.json'), path('job.json'));
  const changed = await greenwave(['merge', path('1.json'), path('2.json')]);
  t.is(changed.status, 2);
  t.regex(changed.stderr, /not what the shards ran/);
});

test.serial('a share out of range, or one with nowhere to go, is refused', async (t) => {
  const job = scratch(t, { 'job.json': impurityJob(3) })('job.json');
  for (const [share, message] of [
    ['0/2', /i from 1 to n/],
    ['1/2', /Add --out/],
  ]) {
    const { status, stderr } = await greenwave(['run', job, '--shard', share]);
    t.is(status, 2);
    t.regex(stderr, message);
  }
});

test.serial('the shards of format 1 still merge, after their folder has moved', async (t) => {
  const path = scratch(t);
  cpSync(new URL('../fixtures/scan', import.meta.url), path(), { recursive: true });
  const { stdout, stderr } = await greenwave(['merge', path('shard-1-a.json'), path('shard-1-b.json'), '--json']);
  t.is(stderr, '');
  const { results } = JSON.parse(stdout);
  near(
    t,
    results.map((row) => row.transmission[1][0]),
    [-1.5, -0.75, 0, 0.75, 1.5].map((e) => impurityTransmission(e)),
    1e-12,
  );
});
