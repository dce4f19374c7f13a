// Memory over long runs. Each check runs in a process of its own, where it can call the collector.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../scripts/sources.js';

const MB = 2 ** 20;
/** V8 otherwise widens its nursery by some 30 MB as a run goes on, which would hide a leak or pass for one. */
const FLAGS = ['--expose-gc', '--min-semi-space-size=2', '--max-semi-space-size=2'];

function measure(script, args, backend) {
  const options = { cwd: root, env: { ...process.env, GREENWAVE_BACKEND: backend } };
  return JSON.parse(execFileSync(process.execPath, [...FLAGS, `test/support/${script}.js`, ...args], options));
}

const cycles = (count) => (expect, backend) => {
  const { rss, heapUsed, external } = measure('cycles', [count], backend);
  expect.below('growth of the heap, in MB', heapUsed / MB, 1);
  expect.below('growth of buffers and WASM memory, in MB', external / MB, 1);
  expect.below('growth of resident memory, in MB', rss / MB, 12);
};

const stream = (count) => (expect, backend) => {
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  try {
    for (const resumed of [0, count]) {
      const run = measure('million', [count, join(folder, 'saved')], backend);
      // Each hundred points add up to 99 · 100 · 199 / 6.
      expect.equal('the sum, and the points resumed', [run.sum, run.resumed], [3283.5 * count, resumed]);
      expect.below('growth of live memory, in MB', (Math.max(...run.live) - run.live[0]) / MB, 8);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
};

export const checks = [
  { name: 'two thousand prepare-and-solve cycles', run: cycles(2000) },
  { name: 'ten thousand prepare-and-solve cycles', run: cycles(10_000), slow: true },
  { name: 'fifty thousand points, a slow consumer and a checkpoint', run: stream(50_000) },
  { name: 'a million points, a slow consumer and a checkpoint', run: stream(1_000_000), slow: true },
];
