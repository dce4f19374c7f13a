import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import test from 'ava';
import { Queue } from 'bullmq';
import { range } from '#dist/linalg/matrix.js';
import { StoredProblem } from '#dist/scan/problem.js';
import { parseAddress, safeMessage } from '#dist/scan/queue/address.js';
import { QueueClient } from '#dist/scan/queue/client.js';
import { serve } from '#dist/scan/queue/serve.js';
import { collect, scan } from '#dist/scan/scan.js';
import { version } from '#dist/version.js';
import { scratch } from '../support/helpers.js';
import { probe } from '../support/probe.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { linesIn, ROUNDS, rounds, runOf, squares, start, until } from '../support/runs.js';

const redisTest = hasRedis ? test.serial : test.skip;

async function redisFor(t) {
  const redis = await startRedis();
  t.teardown(() => redis.stop());
  return redis;
}

async function workerFor(t, { url }, evaluators = [probe]) {
  const worker = await serve({ url, workers: 2, log() {}, evaluators });
  t.teardown(() => worker.close());
}

const killableWorker = (t, { url }) => start(t, process.execPath, ['test/support/probe-worker.js', url]);
const submit = (results, { url }, options) => collect(runOf(results, { queue: url, ...options }).rows());
const brief = (rows) => rows.map(({ index, value, error }) => [index, error?.code ?? value.square]);
const expected = (count) => range(count).map((x) => [x, x * x]);
const statistic = async ({ client }, pattern) => Number(pattern.exec(await client.info('everything'))[1]);

redisTest('the problem travels once, points go in batches, and nothing stays behind', async (t) => {
  const redis = await redisFor(t);
  await workerFor(t, redis);
  const table = new Float64Array(2 ** 19).fill(1);
  const rows = await submit(squares({ table, faults: { 5: 'throw', 900: 'exit' } }, range(2000)), redis);
  t.deepEqual(brief(rows), expected(2000).with(5, [5, 'SINGULAR']).with(900, [900, 'WORKER_FAILED']));
  t.deepEqual(rows[3].value.pair, Float64Array.of(9, -0));
  await redis.client.config('RESETSTAT');
  await submit(squares({ table, factor: 2 }, range(2000)), redis);
  for (const direction of [/total_net_input_bytes:(\d+)/, /total_net_output_bytes:(\d+)/]) {
    const copies = (await statistic(redis, direction)) / table.byteLength;
    t.true(copies > 1 && copies < 1.5, `${copies} copies`);
  }
  t.true((await statistic(redis, /cmdstat_hmget:calls=(\d+)/)) < 1000);
  t.deepEqual(await redis.client.keys('greenwave:*'), ['greenwave:workers']);
});

redisTest('a job of several rounds runs on the queue, with a checkpoint and a profile', async (t) => {
  const redis = await redisFor(t);
  await workerFor(t, redis);
  const options = { queue: redis.url, checkpoint: scratch(t)('saved'), profile: true };
  const [first, second] = [runOf(rounds(), options), runOf(rounds(), options)];
  t.deepEqual(await collect(first.rows()), ROUNDS);
  t.is(first.summary().profile.phases.find(({ name }) => name === 'point').calls, 9);
  t.deepEqual(await collect(second.rows()), ROUNDS);
  t.is(second.summary().resumed, 9);
});

redisTest('killing a worker loses no point and doubles none', async (t) => {
  const [redis, path] = [await redisFor(t), scratch(t)];
  const first = killableWorker(t, redis);
  const rows = submit(squares({ faults: { 20: 'kill' }, once: path('once'), sleep: 2 }, range(60)), redis);
  t.is((await first.ended).signal, 'SIGKILL');
  killableWorker(t, redis);
  t.deepEqual(brief(await rows), expected(60));
});

redisTest('killing Redis loses no point and doubles none, and neither does emptying it', async (t) => {
  const [redis, log, warnings] = [await redisFor(t), scratch(t)('log'), []];
  await workerFor(t, redis);
  const rows = [];
  const run = runOf(squares({ log, sleep: 40 }, range(70)), {
    queue: redis.url,
    onWarning: (text) => warnings.push(text),
  });
  for await (const row of run.rows()) {
    rows.push(row);
    if (row.index === 3) await redis.kill().then(redis.start);
    if (row.index === 35) await redis.client.flushall();
  }
  t.deepEqual(brief(rows), expected(70));
  t.true(warnings.includes(`lost redis://127.0.0.1:${redis.port}; reconnecting`));
  t.true(linesIn(log).length < 2 * 70);
});

redisTest('a submitter gives up on a Redis that stays away', async (t) => {
  const redis = await redisFor(t);
  const client = await QueueClient.open(redis.url, () => {}, 0.1);
  t.teardown(() => client.close(false));
  await redis.kill();
  const batch = client.executor(new StoredProblem(probe, 'wasm', 'digest', new Uint8Array(8))).run([1]);
  await t.throwsAsync(batch, { code: 'QUEUE_UNAVAILABLE', message: /has been away/ });
});

redisTest('a worker runs only evaluators of its own package', async (t) => {
  const [redis, log] = [await redisFor(t), scratch(t)('log')];
  await workerFor(t, redis, null);
  await t.throwsAsync(collect(runOf((options) => scan(probe, { log }, [1], options), { queue: redis.url }).rows()), {
    code: 'WORKER_INCOMPATIBLE',
    message: /has no evaluator "probe"/,
  });
  t.deepEqual(linesIn(log), []);
});

redisTest('a message of format 1 is computed by its own release, and refused by any other', async (t) => {
  const redis = await redisFor(t);
  await workerFor(t, redis);
  const sample = JSON.parse(readFileSync(new URL('../fixtures/scan/queue-1.json', import.meta.url), 'utf8'));
  const { client } = redis;
  const queue = new Queue('greenwave', { connection: parseAddress(redis.url).options });
  t.teardown(() => queue.close());
  async function ask(changes) {
    await queue.add('batch', { ...sample.batch, ...changes });
    await until(() => client.llen('greenwave:replies:sample'));
    return JSON.parse(await client.lpop('greenwave:replies:sample'));
  }
  t.regex(
    (await ask({ version: '0.0.1' })).refused,
    new RegExp(`has greenwave ${version}, and the job comes from 0.0.1`),
  );
  t.truthy((await ask({ version, format: 2 })).refused);
  t.true((await ask({ version })).needsProblem);
  await client.hset(`greenwave:problem:${sample.batch.problem}`, 0, Buffer.from(sample.problem, 'base64'), 'count', 1);
  t.deepEqual({ ...(await ask({ version })), seconds: 0 }, sample.reply);
  t.deepEqual(await client.hgetall(`greenwave:results:${version}:probe:wasm:${sample.batch.problem}`), sample.results);
});

test('an address keeps its password out of every message', (t) => {
  const address = parseAddress('rediss://me:s%40cret@[::1]:7000/2');
  t.deepEqual(address, {
    options: { host: '::1', port: 7000, db: 2, username: 'me', password: 's@cret', tls: {} },
    label: 'rediss://[::1]:7000/2',
  });
  t.is(safeMessage(address, new Error("ERR unknown command 'auth' 's@cret'")), "ERR unknown command 'auth' '***'");
  for (const url of [
    'redis://:se/cret@localhost',
    'redis://a:1/cret@localhost',
    'redis://:%cret@localhost',
    ':cret@localhost',
  ])
    t.false(inspect(t.throws(() => parseAddress(url), { code: 'BAD_ARGUMENT' })).includes('cret'));
});
