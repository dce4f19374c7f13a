// CPU seconds from a description to checked matrices, each in a fresh process so that nothing is warm.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { peakMegabytes } from './support/memory.js';
import { cubic, square, zigzag } from './support/models.js';

const ROUNDS = 7;
const CASES = {
  'square-500': () => square(500),
  'square-1000': () => square(1000),
  'field-1000': () => square(1000, { flux: 0.01 }),
  'zigzag-1000x500': () => zigzag(1000, 500),
  'cubic-2500x20x20': () => cubic(2500, 20, 20),
};

const [flag, name] = process.argv.slice(2);
if (flag === '--one') {
  const start = process.cpuUsage();
  const { sites } = CASES[name]();
  const { user, system } = process.cpuUsage(start);
  console.log(JSON.stringify({ count: sites.count, seconds: (user + system) / 1e6, megabytes: peakMegabytes() }));
} else {
  const filters = process.argv.slice(2);
  const wanted = (key) => filters.length === 0 || filters.some((part) => key.includes(part));
  for (const one of Object.keys(CASES).filter(wanted)) {
    const runs = Array.from({ length: ROUNDS }, () =>
      JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--one', one])),
    ).sort((a, b) => a.seconds - b.seconds);
    const [least, median, most] = [0, ROUNDS >> 1, ROUNDS - 1].map((n) => runs[n].seconds.toFixed(2));
    const [{ count, megabytes }] = runs;
    console.log(
      `${one.padEnd(18)} ${String(count).padStart(8)} sites  ${median} s (${least} to ${most})  ${Math.round(megabytes)} MB`,
    );
  }
}
