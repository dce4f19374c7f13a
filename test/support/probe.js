// An evaluator that shows where and how often it runs, and that causes faults on request.
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { GreenwaveError } from '#dist/errors.js';

let preparations = 0;

const FAULTS = {
  throw() {
    throw new GreenwaveError('SINGULAR', 'no answer here');
  },
  nan: () => Number.NaN,
  exit: () => process.exit(7),
  kill: () => process.kill(process.pid, 'SIGKILL'),
  heap() {
    for (const hoard = []; ; ) hoard.push(new Array(100_000).fill(0.5));
  },
  buffer: () => new Float64Array(2 ** 52),
  hang() {
    for (;;);
  },
};

/**
 * The value of point x is `factor` x², as `square` and in the typed array `pair`.
 * `faults` maps points to FAULTS, and they happen once only where `once` names a file. `log` lists the points tried.
 */
export const probe = {
  name: 'probe',
  module: import.meta.url,
  cost: ({ cost = 1 }) => cost,
  memory: ({ memory = 0 }) => memory,
  prepare({ factor = 1, faults = {}, once, log, sleep = 0, where, table }) {
    const prepared = ++preparations;
    FAULTS[faults.prepare]?.();
    return {
      evaluate(x) {
        if (log) appendFileSync(log, `${x}\n`);
        if (sleep > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, sleep);
        let square = (table?.[0] ?? factor) * x * x;
        if (faults[x] && !(once && existsSync(once))) {
          if (once) writeFileSync(once, '');
          square = FAULTS[faults[x]]();
        }
        return { square, pair: Float64Array.of(square, -0), ...(where && { threadId, prepared }) };
      },
    };
  },
};
