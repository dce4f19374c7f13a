// CPU seconds from a description to checked matrices, each in a fresh process so that nothing is warm.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { peakMegabytes } from './support/memory.js';
import { cubic, square, zigzag } from './support/models.js';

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
  const seconds = ((user + system) / 1e6).toFixed(2);
  console.log(
    `${name.padEnd(18)} ${String(sites.count).padStart(8)} sites  ${seconds} s  ${Math.round(peakMegabytes())} MB`,
  );
} else {
  const filters = process.argv.slice(2);
  for (const one of Object.keys(CASES).filter(
    (key) => filters.length === 0 || filters.some((part) => key.includes(part)),
  ))
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--one', one], { stdio: 'inherit' });
}
