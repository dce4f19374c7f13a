import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import { near, node } from '../support/helpers.js';
import { impurityJob, impurityTransmission, start, until } from '../support/runs.js';

const { system } = impurityJob(2);
const solve = `greenwave.transmission({ system: ${JSON.stringify(system)}, energies: [0.3], pool: greenwave.createPool() })`;

async function printed(t, args) {
  const { status, stdout, stderr } = await node(args);
  t.is(status, 0, stderr);
  return JSON.parse(stdout);
}

test.serial('the package installs no handler, loads no heavy library, and lets a finished program exit', async (t) => {
  const program = `
    import { createRequire } from 'node:module';
    const handlers = () => process.eventNames().map((name) => [String(name), process.listenerCount(name)]);
    const before = handlers();
    const greenwave = await import('greenwave');
    const loaded = Object.keys(createRequire(import.meta.url).cache);
    const [row] = await ${solve};
    // Neither this pool nor this scan is ever closed.
    await greenwave.scanJob(${JSON.stringify(impurityJob(1e9))}, { pool: greenwave.createPool() }).next();
    const after = handlers();
    console.log(JSON.stringify({ before, after, loaded, row }));`;
  const { before, after, loaded, row } = await printed(t, ['--input-type=module', '-e', program]);
  t.deepEqual(after, before);
  t.notRegex(loaded.join(), /piscina|bullmq|ioredis|yaml/);
  near(t, row.transmission[1][0], impurityTransmission(0.3), 1e-12);
});

(process.features.require_module ? test.serial : test.skip)('it works through require', async (t) => {
  const program = `const greenwave = require('greenwave'); ${solve}.then((rows) => console.log(JSON.stringify(rows)));`;
  near(t, (await printed(t, ['-e', program]))[0].transmission[1][0], impurityTransmission(0.3), 1e-12);
});

test.serial("it works inside the caller's own threads", async (t) => {
  const program = `import(${JSON.stringify(import.meta.resolve('greenwave'))})
    .then(async (greenwave) => require('node:worker_threads').parentPort.postMessage(await ${solve}));`;
  const threads = [0, 1].map(() => new Worker(program, { eval: true, execArgv: [] }));
  const exits = Promise.all(threads.map((thread) => once(thread, 'exit')));
  for (const [[row]] of await Promise.all(threads.map((thread) => once(thread, 'message'))))
    near(t, row.transmission[1][0], impurityTransmission(0.3), 1e-12);
  t.deepEqual(await exits, [[0], [0]]);
});

test.serial('the example service streams, survives a client that leaves, and refuses bad input', async (t) => {
  const service = start(t, process.execPath, ['examples/service.js', '0']);
  await until(() => service.stdout.includes('\n'));
  const get = (query) => fetch(`${service.stdout.trim()}/transmission?${query}`);
  const long = (await get('count=10000000')).body.getReader();
  t.regex(Buffer.from((await long.read()).value).toString(), /^\{"energy":-1.9,/);
  const rows = (await (await get('level=1&count=9')).text())
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  await long.cancel();
  t.is(rows.length, 9);
  near(
    t,
    rows.map((row) => row.transmission[1][0]),
    rows.map((row) => impurityTransmission(row.energy, 1)),
    1e-12,
  );
  t.is((await get('level=x')).status, 400);
  t.like(await service.kill('SIGTERM'), { status: 0, stderr: '' });
});
