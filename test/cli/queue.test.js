import test from 'ava';
import { runJob } from 'greenwave';
import { greenwave, scratch } from '../support/helpers.js';
import { freePort, hasRedis, PASSWORD, startRedis, urlAt } from '../support/redis.js';
import { impurityJob, startGreenwave, until } from '../support/runs.js';

const redisTest = hasRedis ? test.serial : test.skip;
const secret = /Sesame/;

redisTest('after its submitter is killed, the same command goes on from what the workers have done', async (t) => {
  const redis = await startRedis();
  t.teardown(() => redis.stop());
  const job = impurityJob(4000);
  const path = scratch(t, { 'job.json': job });
  // It runs in an empty folder, and gets its password from the environment.
  const worker = startGreenwave(t, ['worker', '--queue', `redis://127.0.0.1:${redis.port}`, '--workers', '1'], {
    cwd: scratch(t)(),
    env: { ...process.env, GREENWAVE_QUEUE_PASSWORD: PASSWORD },
  });
  const args = ['run', path('job.json'), '--json', '--queue', redis.url];
  const first = startGreenwave(t, args);
  await until(() => first.stdout.includes('"energy"'));
  const killed = await first.kill();
  const { status, stdout, stderr } = await greenwave(args);
  t.is(status, 0, stderr);
  const { results, resumed } = JSON.parse(stdout);
  t.is(JSON.stringify(results), JSON.stringify((await runJob(job, { workers: 0 })).results));
  t.true(resumed > 0);
  const stopped = await worker.kill('SIGTERM');
  t.true(stopped.status === 0 || stopped.signal === 'SIGTERM');
  t.regex(stopped.stderr, /serving redis:\/\/127.0.0.1:\d+ with 1 thread\n/);
  t.notRegex(killed.stderr + stdout + stderr + stopped.stderr, secret);

  const refused = await greenwave(['run', path('job.json'), '--queue', urlAt(redis.port, 'wrongSesame')]);
  t.is(refused.status, 1);
  t.regex(refused.stderr, /WRONGPASS.*QUEUE_UNAVAILABLE/);
  t.notRegex(refused.stderr, secret);
});

test.serial('an unreachable Redis gets a clear error, and no mistake shows its password', async (t) => {
  const job = scratch(t, { 'job.json': impurityJob(3) })('job.json');
  const url = urlAt(await freePort());
  const cases = [
    [['run', job, '--json', '--queue', url], 1, /redis:\/\/127.0.0.1:\d+: Redis cannot be used .*ECONNREFUSED/],
    [['worker', '--queue', url], 1, /QUEUE_UNAVAILABLE/],
    [['run', job, `--queu=${url}`], 2, /unknown option/],
    [['run', url], 2, /no such file/],
  ];
  for (const [args, status, message] of cases) {
    const run = await greenwave(args);
    t.like(run, { status, stdout: '' });
    t.regex(run.stderr, message);
    t.notRegex(run.stderr, secret);
  }
});
