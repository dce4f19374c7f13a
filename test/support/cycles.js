// node --expose-gc test/support/cycles.js COUNT: prints the growth of memory over COUNT prepare-and-solve cycles.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { prepareTransport } from 'greenwave';
import { chainCell, wire } from './systems.js';

// Its factorisation takes tens of kilobytes, so that one left behind in each cycle would show.
const system = wire(chainCell, 60);
const count = Number(process.argv[2]);

async function memoryAfter(cycles) {
  for (let cycle = 0; cycle < cycles; cycle++) {
    const prepared = prepareTransport({ system });
    prepared.solve(0.3);
    prepared.dispose();
    // Node frees the handles of an addon between turns.
    if (cycle % 100 === 0) await nextTurn();
  }
  for (let round = 0; round < 3; round++) await nextTurn(globalThis.gc());
  return process.memoryUsage();
}

const [before, after] = [await memoryAfter(2000), await memoryAfter(count)];
console.log(JSON.stringify(Object.fromEntries(Object.keys(after).map((name) => [name, after[name] - before[name]]))));
