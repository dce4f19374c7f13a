// What the scan layer costs: checkpoint and queue on points of 20 ms, traffic, event-loop delay and import time.
// Filters: overhead, traffic, delay, import.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPool, prepareTransport, runJob, scanJob, transmission } from 'greenwave';
import { hasRedis, startRedis } from '../test/support/redis.js';
import { squareCell, wire } from '../test/support/systems.js';

const POINT_SECONDS = 0.02;
const POINTS = 200;
const ROUNDS = 5;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const show = (label, text) => console.log(`${label.padEnd(34)} ${text}`);
const cpuSeconds = (since) => Object.values(process.cpuUsage(since)).reduce((a, b) => a + b) / 1e6;

/** A strip whose length is tuned until one energy takes 20 ms. */
function tunedSystem() {
  let cells = 40;
  for (let round = 0; round < 3; round++) {
    const prepared = prepareTransport({ system: wire(squareCell(24), cells) });
    for (let i = 0; i < 5; i++) prepared.solve(1);
    const start = process.cpuUsage();
    for (let i = 0; i < 10; i++) prepared.solve(1 + i / 100);
    cells = Math.ceil((cells * POINT_SECONDS) / (cpuSeconds(start) / 10));
    prepared.dispose();
  }
  return wire(squareCell(24), cells);
}

const jobOf = (system, count) => ({ task: 'transmission', system, energies: { from: 1, to: 1.1, count } });

/** The whole job on the clock, and that time over the part spent in points, which a busy machine disturbs far less. */
async function timesOf(job, options) {
  const { results, profile } = await runJob(job, { ...options, profile: true });
  if (results.some(({ error }) => error)) throw new Error('a point failed');
  const points = profile.phases.find(({ name }) => name === 'point').seconds;
  return { clock: profile.seconds, stretch: profile.seconds / points };
}

async function withQueue(work) {
  if (!hasRedis) {
    show('queue', 'skipped: there is no redis-server');
    return work(undefined);
  }
  const redis = await startRedis();
  const args = ['bin/greenwave.js', 'worker', '--queue', redis.url, '--workers', '1'];
  const worker = spawn(process.execPath, args, { stdio: ['ignore', 'inherit', 'pipe'] });
  try {
    await once(worker.stderr, 'data');
    await work(redis);
  } finally {
    worker.kill('SIGKILL');
    await redis.stop();
  }
}

/** One warm thread computes in each case, and the cases take turns. */
async function overhead() {
  const job = jobOf(tunedSystem(), POINTS);
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  const pool = createPool({ workers: 1 });
  await withQueue(async (redis) => {
    const cases = {
      plain: () => ({ pool }),
      checkpoint: (round) => ({ pool, checkpoint: join(folder, `${round}`) }),
      ...(redis && { queue: () => ({ queue: redis.url }) }),
    };
    const times = {};
    for (const [name, options] of Object.entries(cases)) {
      await timesOf({ ...job, energies: { ...job.energies, count: 40 } }, options('warm'));
      times[name] = [];
    }
    for (let round = 0; round < ROUNDS; round++)
      for (const [name, options] of Object.entries(cases)) times[name].push(await timesOf(job, options(round)));
    const { plain, ...others } = times;
    show('a point', `${((1000 * median(plain.map(({ clock }) => clock))) / POINTS).toFixed(1)} ms`);
    for (const [name, list] of Object.entries(others)) {
      for (const [measure, label] of Object.entries({ clock: 'on the clock', stretch: 'around the points' })) {
        const costs = list.map((run, round) => 100 * (run[measure] / plain[round][measure] - 1));
        show(
          `${name}, ${label}`,
          `${median(costs).toFixed(1)} % (median of ${costs.map((cost) => cost.toFixed(1)).join(', ')})`,
        );
      }
    }
    show('checkpoint, for each point', `${Math.round(statSync(join(folder, '0')).size / POINTS)} bytes`);
  });
  await pool.close();
  rmSync(folder, { recursive: true });
}

/** Redis's own counters between two moments of one job, so that the problem and the start do not count. */
async function traffic() {
  const [skipped, counted] = [100, 400];
  await withQueue(async (redis) => {
    if (!redis) return;
    async function counters() {
      const text = await redis.client.info('everything');
      const read = (name) => Number(new RegExp(`${name}[:=]([\\d.]+)`).exec(text)[1]);
      const [key] = await redis.client.keys('greenwave:results:*');
      return {
        'bytes into Redis': read('total_net_input_bytes'),
        'bytes out of Redis': read('total_net_output_bytes'),
        'bytes kept in Redis': await redis.client.memory('USAGE', key),
        'commands, with those of scripts': read('total_commands_processed'),
        batches: read('cmdstat_rpush:calls'),
        'µs of CPU in Redis': 1e6 * (read('used_cpu_sys') + read('used_cpu_user')),
        'µs of CPU in the submitter': 1e6 * cpuSeconds(),
      };
    }
    const samples = [];
    let done = 0;
    for await (const _ of scanJob(jobOf(tunedSystem(), 2 * skipped + counted), { queue: redis.url }))
      if ([skipped, skipped + counted].includes(++done)) samples.push(await counters());
    console.log('for each point on the queue:');
    for (const name of Object.keys(samples[0]))
      show(`  ${name}`, Number(((samples[1][name] - samples[0][name]) / counted).toPrecision(3)));
  });
}

async function delay() {
  const [large, small] = [tunedSystem(), wire(squareCell(2), 2)];
  const pool = createPool();
  const scanOf = (system, count, options) =>
    transmission({ system, energies: { from: 1, to: 1.1, count }, ...options });
  const cases = {
    '20 ms points, own threads': () => scanOf(large, 100),
    '20 ms points, a pool': () => scanOf(large, 100, { pool }),
    'tiny points, own threads': () => scanOf(small, 10_000),
    'tiny points, 8 scans on a pool': () => Promise.all(Array.from({ length: 8 }, () => scanOf(small, 2000, { pool }))),
  };
  console.log('delay of the event loop, once the input is checked:');
  for (const [name, run] of Object.entries(cases)) {
    const histogram = monitorEventLoopDelay({ resolution: 1 });
    const running = run();
    histogram.enable();
    await running;
    await sleep(5);
    histogram.disable();
    show(
      `  ${name}`,
      `${(histogram.max / 1e6).toFixed(1)} ms at most, ${(histogram.percentile(99) / 1e6).toFixed(1)} ms at 99 %`,
    );
  }
  await pool.close();
}

function importTime() {
  const program = "const start = performance.now(); await import('greenwave'); console.log(performance.now() - start)";
  const one = () => Number(execFileSync(process.execPath, ['--input-type=module', '-e', program]));
  show('import', `${median(Array.from({ length: 9 }, one)).toFixed(0)} ms (median of 9 processes)`);
}

const filters = process.argv.slice(2);
for (const [name, part] of Object.entries({ overhead, traffic, delay, import: importTime }))
  if (filters.length === 0 || filters.includes(name)) await part();
