import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import Ajv from 'ajv';
import test from 'ava';
import { TASK_SUMMARIES } from '#dist/cli/task-summaries.js';
import { readDocument } from '#dist/io/document.js';
import { openJob } from '#dist/job/open.js';
import { taskNames } from '#dist/job/task.js';
import { filesIn, read, root } from '../../scripts/sources.js';
import { greenwave, scratch } from '../support/helpers.js';

test('init writes a job that runs, with its inputs, and overwrites nothing', async (t) => {
  const path = scratch(t);
  const cwd = path();
  t.is((await greenwave(['init', 'bands'], { cwd })).status, 0);
  t.deepEqual(readdirSync(cwd).sort(), ['bands.yaml', 'graphene.win', 'graphene_hr.dat']);
  const { stdout } = await greenwave(['run', 'bands.yaml', '--json'], { cwd });
  t.true(Math.abs(JSON.parse(stdout).results[0].energies[1] - 3 * 2.7) < 1e-9);
  const [, schema] = /\$schema=(.*)/.exec(readFileSync(path('bands.yaml'), 'utf8'));
  t.is(JSON.parse(readFileSync(new URL(schema), 'utf8')).title, 'A greenwave job');
  t.is((await greenwave(['init', 'dos'], { cwd })).status, 0);
  writeFileSync(path('dos.yaml'), 'mine');
  t.like(await greenwave(['init', 'dos'], { cwd }), { status: 2 });
  t.is(readFileSync(path('dos.yaml'), 'utf8'), 'mine');
});

test('init takes a method, and suggests the nearest name', async (t) => {
  const cwd = scratch(t)();
  for (const method of ['source-sink', 'lanczos']) await greenwave(['init', 'transient', method], { cwd });
  t.deepEqual(readdirSync(cwd).sort(), ['transient.lanczos.yaml', 'transient.yaml']);
  t.regex((await greenwave(['init', 'transmision'], { cwd })).stderr, /Did you mean "?transmission/);
  t.regex((await greenwave(['init', 'transient', 'lanczoz'], { cwd })).stderr, /Did you mean "?lanczos/);
  t.regex((await greenwave(['init', 'bands', 'fast'], { cwd })).stderr, /only one starter/);
});

test('every task has a line in the help, and starters that open', async (t) => {
  t.deepEqual(Object.keys(TASK_SUMMARIES).sort(), taskNames().sort());
  const tasks = new Set();
  for (const path of filesIn('examples/tasks', /\.yaml$/)) {
    const { header } = await openJob(`${root}/${path}`, {});
    t.true(path.startsWith(`examples/tasks/${header.task}.`), path);
    tasks.add(header.task);
  }
  t.deepEqual([...tasks].sort(), taskNames().sort());
});

test('the JSON Schema takes every example, and no misspelt field', async (t) => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(read('dist/job.schema.json')));
  for (const path of filesIn('examples', /\.yaml$/)) {
    const job = await readDocument(`${root}/${path}`);
    t.true(isValid(job), path);
    t.false(isValid({ ...job, sytem: {} }), path);
  }
});

test('the JSON Schema knows the inner fields that the library checks', async (t) => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(read('dist/job.schema.json')));
  for (const [name, right, wrong] of [
    ['tasks/transmission', '"direction"', '"directon"'],
    ['tasks/transmission', '"square"', '"squre"'],
    ['tasks/transient', '"potential"', '"potentail"'],
    ['tasks/electrostatics', '"electrodes"', '"electrode"'],
  ]) {
    const text = JSON.stringify(await readDocument(`${root}/examples/${name}.yaml`));
    t.false(isValid(JSON.parse(text.replace(right, wrong))), `${name}: ${wrong}`);
  }
});
