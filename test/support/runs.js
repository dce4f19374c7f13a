// Jobs and processes for the tests of scans and of the command.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { JobRun } from '#dist/job/run.js';
import { resolveBackend } from '#dist/linalg/backend.js';
import { Profiler } from '#dist/scan/profile.js';
import { collect, scan } from '#dist/scan/scan.js';
import { root } from '../../scripts/sources.js';
import { probe } from './probe.js';
import { chainCell, wire } from './systems.js';

/** One site at the energy `level` in a chain. */
export const impurityJob = (count, level = 0.5) => ({
  task: 'transmission',
  system: wire(chainCell, 1, [[0, 0, level, 0]]),
  energies: { from: -1.9, to: 1.9, count },
});

export const impurityTransmission = (energy, level = 0.5) => (4 - energy ** 2) / (4 - energy ** 2 + level ** 2);

export const linesIn = (path) => (existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : []);

export async function until(condition, seconds = 120) {
  for (const end = Date.now() + 1000 * seconds; !(await condition()); await sleep(10))
    if (Date.now() > end) throw new Error(`gave up waiting for ${condition}`);
}

/** Starts a program, and kills it when the test ends. */
export function start(t, program, args, options = {}) {
  const child = spawn(program, args, { cwd: root, ...options });
  const run = { child, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      run[stream] += text;
    });
  }
  run.ended = new Promise((done) => child.on('close', (status, signal) => done({ ...run, status, signal })));
  run.kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    child.stdout.resume();
    return run.ended;
  };
  t.teardown(() => run.kill());
  return run;
}

export const command = join(root, 'bin/greenwave.js');
export const startGreenwave = (t, args, options) => start(t, process.execPath, [command, ...args], options);

/** A run of a job whose plan is `results`. */
export function runOf(results, options = {}, plan = {}) {
  const header = { format: 1, task: 'probe', backend: resolveBackend(), version: '0.0.0' };
  const content = { job: { task: 'probe' }, folder: '.', files: new Set() };
  return new JobRun(
    { header, plan: { columns: [], results, ...plan }, content },
    options,
    options.profile && new Profiler(true),
  );
}

export const squares = (problem, points) => (options) => scan(probe, problem, points, options);

/** Three rounds, each with points from the last; the second changes its problem in place. */
export const rounds = (extra) =>
  async function* (options) {
    const problem = { table: Float64Array.of(1), ...extra };
    let points = [1, 2, 3];
    for (const factor of [1, 2, 2]) {
      problem.table[0] = factor;
      points = (await collect(scan(probe, problem, points, options))).map(({ value }) => value.pair[0]);
      yield { points };
    }
  };

export const ROUNDS = [{ points: [1, 4, 9] }, { points: [2, 32, 162] }, { points: [8, 2048, 52488] }];
