import { writeFileSync } from 'node:fs';
import test from 'ava';
import { json } from '#dist/cli/formats.js';
import { openShard } from '#dist/job/shard.js';
import { ShardSet } from '#dist/job/shard-set.js';
import { range } from '#dist/linalg/matrix.js';
import { collect, scan } from '#dist/scan/scan.js';
import { scratch } from '../support/helpers.js';
import { probe } from '../support/probe.js';
import { linesIn, ROUNDS, rounds, runOf } from '../support/runs.js';

async function shardAndMerge(t, results, count, warnings = []) {
  const path = scratch(t);
  for (const index of range(count, 1)) {
    const { header, rows } = await openShard(runOf(results, { workers: 0 }), { index, count }, 'job.json');
    const writer = json(header, []);
    writeFileSync(path(`${index}`), writer.start + (await collect(rows)).map(writer.row).join('') + writer.end({}));
  }
  const shards = await ShardSet.open(range(count, 1).map(String).map(path).reverse(), (text) => warnings.push(text));
  t.teardown(() => shards.close());
  return collect(runOf(results, { workers: 0 }).rows(shards));
}

test('rows that average over points, with typed arrays and failures, merge to those of one run', async (t) => {
  const log = scratch(t)('log');
  async function* sums(options) {
    let row;
    for await (const { index, value, error } of scan(probe, { log, faults: { 7: 'throw' } }, range(9), options)) {
      if (index % 3 === 0) row = { sum: 0 };
      if (error) row.error = error.code;
      else row.sum += value.pair.reduce((a, b) => a + b);
      if (index % 3 === 2) yield row;
    }
  }
  for (const count of [1, 4, 11]) {
    writeFileSync(log, '');
    t.deepEqual(await shardAndMerge(t, sums, count), [{ sum: 5 }, { sum: 50 }, { sum: 100, error: 'SINGULAR' }]);
    t.deepEqual(linesIn(log).map(Number).sort(), range(9));
  }
});

test('a job of several scans is refused before any work', async (t) => {
  const log = scratch(t)('log');
  async function* twice(options) {
    for (const factor of [1, 2]) yield* scan(probe, { log, factor }, [1], options);
  }
  const refusals = [
    [runOf(twice), /more than one scan/],
    [runOf(rounds({ log })), /without every result/],
    [runOf(twice, {}, { adaptive: true }), /depend on earlier results/],
  ];
  for (const [run, message] of refusals)
    await t.throwsAsync(openShard(run, { index: 1, count: 2 }, 'job.json'), { code: 'UNSUPPORTED', message });
  t.deepEqual(linesIn(log), []);
});

test('rounds that show only at the merge are computed there, with a warning', async (t) => {
  async function* quitting(options) {
    try {
      yield* rounds()(options);
    } catch {
      yield { error: 'a point failed' };
    }
  }
  const warnings = [];
  t.deepEqual(await shardAndMerge(t, quitting, 2, warnings), ROUNDS);
  t.regex(warnings.join(), /the rest is computed here/);
});
