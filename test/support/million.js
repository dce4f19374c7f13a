// node --expose-gc test/support/million.js COUNT CHECKPOINT: a job with a consumer that keeps stalling.
// Prints the sum of its values, the points resumed, and the live bytes at each tenth.
import { setTimeout as sleep } from 'node:timers/promises';
import { runOf, squares } from './runs.js';

const length = Number(process.argv[2]);
const run = runOf(squares({}, { length, at: (index) => index % 100 }), { workers: 2, checkpoint: process.argv[3] });
const live = [];
let sum = 0;
for await (const { index, value } of run.rows()) {
  sum += value.square;
  if (index % (length / 10) !== length / 20) continue;
  await sleep(50);
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  live.push(heapUsed + arrayBuffers);
}
console.log(JSON.stringify({ sum, live, ...run.summary() }));
