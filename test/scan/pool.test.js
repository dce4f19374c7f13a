import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import test from 'ava';
import { createPool } from 'greenwave';
import { range } from '#dist/linalg/matrix.js';
import { containerLimits, workersThatFit } from '#dist/scan/resources.js';
import { collect, scan } from '#dist/scan/scan.js';
import { scratch } from '../support/helpers.js';
import { probe } from '../support/probe.js';
import { linesIn, until } from '../support/runs.js';

const all = (problem, points, options) => collect(scan(probe, problem, points, options));
const brief = (results) => results.map(({ value, error }) => error?.code ?? value.square);
const threadsOf = (results) => new Set(results.map(({ value }) => value.threadId));

function poolFor(t, options) {
  const pool = createPool(options);
  t.teardown(() => pool.close());
  return pool;
}

for (const [fault, code] of [
  ['exit', 'WORKER_FAILED'],
  ['heap', 'OUT_OF_MEMORY'],
  ['buffer', 'OUT_OF_MEMORY'],
]) {
  test.serial(`a point that ends its worker by "${fault}" is tried three times, and then fails alone`, async (t) => {
    const log = scratch(t)('log');
    const pool = poolFor(t, { workers: 1, memory: 2 ** 25 });
    const results = await all({ faults: { 30: fault }, log }, range(60), { pool });
    t.deepEqual(
      brief(results),
      range(60).map((x) => (x === 30 ? code : x * x)),
    );
    // The first death may strike a batch of many points, and then counts against none.
    t.true([3, 4].includes(linesIn(log).filter((line) => line === '30').length));
  });
}

test.serial('a worker that dies once is replaced, and no point is lost', async (t) => {
  const results = await all({ faults: { 30: 'exit' }, once: scratch(t)('once'), where: true }, range(60), {
    workers: 1,
  });
  t.deepEqual(
    brief(results),
    range(60).map((x) => x * x),
  );
  t.is(threadsOf(results).size, 2);
});

test.serial('a preparation that always ends its worker does not start one for each point', async (t) => {
  const results = await all({ faults: { prepare: 'exit' } }, range(5000), { workers: 1 });
  t.deepEqual(brief(results), Array(5000).fill('WORKER_FAILED'));
});

test.serial('one pool serves many scans at once, and an abort ends only its own', async (t) => {
  const pool = poolFor(t, { workers: 2 });
  const log = scratch(t)('log');
  const controller = new AbortController();
  const stuck = all({ faults: { 0: 'hang' }, log }, [0], { pool, signal: controller.signal });
  await until(() => linesIn(log).length > 0);
  const others = range(20).map((factor) => all({ factor, where: true, cost: 0 }, range(50), { pool }));
  controller.abort();
  await t.throwsAsync(stuck, { code: 'ABORTED' });
  const results = await Promise.all(others);
  t.deepEqual(
    results.map(brief),
    range(20).map((factor) => range(50).map((x) => factor * x * x)),
  );
  t.true(threadsOf(results.flat()).size <= 2 && !threadsOf(results.flat()).has(0));
});

test.serial('a thread that an aborted scan leaves stuck is replaced', async (t) => {
  const [pool, log, controller] = [poolFor(t, { workers: 1 }), scratch(t)('log'), new AbortController()];
  const stuck = all({ faults: { 0: 'hang' }, log }, [0], { pool, signal: controller.signal });
  await until(() => linesIn(log).length > 0);
  controller.abort();
  await t.throwsAsync(stuck, { code: 'ABORTED' });
  t.deepEqual(brief(await all({}, [3], { pool })), [9]);
});

test.serial('a consumer that stalls does not hold up the other scans of its pool', async (t) => {
  const pool = poolFor(t, { workers: 1 });
  const stalled = scan(probe, {}, { length: 1e9, at: (x) => x }, { pool });
  await stalled.next();
  t.deepEqual(brief(await all({ factor: 2 }, [1, 2], { pool })), [2, 8]);
  await stalled.return();
});

test.serial('close ends running scans, and refuses new ones', async (t) => {
  const [pool, log] = [createPool({ workers: 1 }), scratch(t)('log')];
  const closed = { code: 'ABORTED', message: /pool was closed/ };
  const running = t.throwsAsync(all({ faults: { 0: 'hang' }, log }, range(9), { pool }), closed);
  await until(() => linesIn(log).length > 0);
  await pool.close();
  await running;
  await t.throwsAsync(all({}, [1], { pool }), closed);
  t.throws(() => createPool({ worker: 2 }), { code: 'UNKNOWN_FIELD', message: /Did you mean "workers"/ });
  t.throws(() => createPool({ workers: 0 }), { code: 'BAD_ARGUMENT' });
});

test.serial('a problem that needs much memory runs on fewer threads', async (t) => {
  const pool = poolFor(t, { workers: 4, memory: 2 ** 30 });
  t.is(threadsOf(await all({ memory: 2 ** 29, where: true, sleep: 2 }, range(100), { pool })).size, 1);
  t.is(workersThatFit({ cores: 64, memory: 10 * 2 ** 30 }, 2 ** 30), 7);
  t.is(workersThatFit({ cores: 4, memory: 10 * 2 ** 30 }, 2 ** 20), 4);
  t.is(createPool({ memory: 2 ** 26 }).workers, 1);
});

test('the limits of a container are read from either version of control groups', (t) => {
  function limits(files) {
    const path = scratch(t);
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), `${text}\n`);
    }
    return containerLimits(path());
  }
  const second = {
    'proc/self/cgroup': '0::/job/step',
    'sys/fs/cgroup/job/step/cpu.max': 'max 100000',
    'sys/fs/cgroup/job/step/memory.max': '2000',
    'sys/fs/cgroup/job/cpu.max': '250000 100000',
    'sys/fs/cgroup/job/memory.max': 'max',
  };
  t.deepEqual(limits(second), { cores: 3, memory: 2000 });
  const first = {
    'proc/self/cgroup': '5:cpuset:/a\n4:cpu,cpuacct:/docker/a\n3:memory:/docker/a',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '50000',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000',
    'sys/fs/cgroup/memory/memory.limit_in_bytes': '3000',
  };
  t.deepEqual(limits(first), { cores: 1, memory: 3000 });
  t.deepEqual(limits({}), { cores: Number.POSITIVE_INFINITY, memory: Number.POSITIVE_INFINITY });
});
