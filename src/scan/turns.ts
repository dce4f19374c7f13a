// Shares the calling thread's event loop. All scans draw on one budget, so many at once stall it no longer than one.
import { setImmediate as nextTurn } from 'node:timers/promises';

const BUDGET_MILLISECONDS = 3;

let busySince: number | undefined;
let line: Promise<unknown> = Promise.resolve();

/** Whether scans have used up this turn of the loop. */
export function turnIsSpent(): boolean {
  const now = performance.now();
  if (busySince === undefined) {
    busySince = now;
    setImmediate(() => {
      busySince = undefined;
    });
  }
  return now - busySince > BUDGET_MILLISECONDS;
}

/** Waits for a turn of the loop that no other caller gets. */
export function ownTurn(): Promise<unknown> {
  line = line.then(() => nextTurn());
  return line;
}
