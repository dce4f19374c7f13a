import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { range } from '#dist/linalg/matrix.js';
import { collect, inSession, scan } from '#dist/scan/scan.js';
import { scratch } from '../support/helpers.js';
import { probe } from '../support/probe.js';
import { linesIn, ROUNDS, rounds } from '../support/runs.js';

const all = (problem, points, options) => collect(scan(probe, problem, points, options));

for (const workers of [0, 2]) {
  test.serial(`results come in order, and failed points keep their place, with ${workers} workers`, async (t) => {
    const seen = [];
    const onProgress = (progress) => seen.push(progress);
    const results = await all({ faults: { 3: 'throw', 700: 'nan' } }, range(3000), { workers, onProgress });
    const failures = { 3: 'SINGULAR', 700: 'INACCURATE' };
    t.deepEqual(
      results.map(({ index, point, value, error }) => [index, point, error?.code ?? value.square]),
      range(3000).map((x) => [x, x, failures[x] ?? x * x]),
    );
    t.deepEqual(results[2].value.pair, Float64Array.of(4, -0));
    t.deepEqual(
      [seen[0], seen.at(-1)],
      [
        { done: 0, failed: 0, total: 3000 },
        { done: 3000, failed: 2, total: 3000 },
      ],
    );
    t.true(seen.every(({ done }, i) => i === 0 || done > seen[i - 1].done));
  });

  test.serial(`an abort ends the scan and its work, with ${workers} workers`, async (t) => {
    const log = scratch(t)('log');
    const controller = new AbortController();
    const error = await t.throwsAsync(async () => {
      for await (const { index } of scan(probe, { log, sleep: 5 }, range(1e5), { workers, signal: controller.signal }))
        if (index === 3) controller.abort('enough');
    });
    t.deepEqual([error.code, error.cause], ['ABORTED', 'enough']);
    await sleep(100);
    t.true(linesIn(log).length < 100);
    await t.throwsAsync(all({}, [1], { workers, signal: controller.signal }), { code: 'ABORTED' });
  });

  test.serial(`a failed preparation fails every point, with ${workers} workers`, async (t) => {
    const results = await all({ faults: { prepare: 'throw' } }, range(3), { workers });
    t.deepEqual(
      results.map(({ error }) => error.code),
      ['SINGULAR', 'SINGULAR', 'SINGULAR'],
    );
  });

  test.serial(`rounds see a problem that changed in place, with ${workers} workers`, async (t) => {
    t.deepEqual(await collect(inSession({ workers }, rounds())), ROUNDS);
  });
}

test.serial('each worker prepares the problem once', async (t) => {
  const values = (await all({ where: true, sleep: 1 }, range(200), { workers: 2 })).map(({ value }) => value);
  t.true(values.every(({ threadId, prepared }) => threadId > 0 && prepared === 1));
  t.true(new Set(values.map(({ threadId }) => threadId)).size <= 2);
});

test.serial('the scans of one job share threads and preparations', async (t) => {
  const seen = await collect(
    inSession({ workers: 1 }, async function* (options) {
      for (const factor of [1, 1, 2, 1, 1]) yield (await all({ where: true, factor }, [3], options))[0].value;
    }),
  );
  t.deepEqual(
    seen.map(({ square, prepared }) => [square, prepared]),
    [
      [9, 1],
      [9, 1],
      [18, 2],
      [9, 1],
      [9, 1],
    ],
  );
  t.is(new Set(seen.map(({ threadId }) => threadId)).size, 1);
});

test.serial('a small job starts no worker, and a long one moves to workers', async (t) => {
  const threads = async (problem, count) =>
    (await all({ where: true, cost: 1e-4, ...problem }, range(count), { workers: 1 })).map(
      ({ value }) => value.threadId,
    );
  t.deepEqual(await threads({}, 5), [0, 0, 0, 0, 0]);
  const long = await threads({ sleep: 5 }, 80);
  t.true(long[0] === 0 && long.at(-1) > 0);
});

test.serial('a slow consumer holds the workers back', async (t) => {
  let made = 0;
  const points = { length: 1e9, at: () => made++ };
  for await (const { index } of scan(probe, {}, points, { workers: 2 })) {
    if (index < 20_000) continue;
    await sleep(300);
    break;
  }
  t.true(made <= 20_000 + 8 * 256, `${made} points were made`);
});

test.serial('bad options and problems are named', async (t) => {
  for (const options of [{ workers: -1 }, { workers: 1.5 }, { pool: {} }, { signal: 1 }, { onProgress: 'x' }])
    await t.throwsAsync(all({}, [1], options), {
      code: 'BAD_ARGUMENT',
      message: new RegExp(`^${Object.keys(options)}`),
    });
  await t.throwsAsync(all({ factor: () => 1 }, [1]), { message: /a function is not plain data/ });
  t.deepEqual(await all({}, []), []);
});
