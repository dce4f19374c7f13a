// Reading a large _hr.dat, and one energy of a three-terminal junction. Times are CPU times.
import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { backendInfo, prepareTransport, readJunction } from 'greenwave';
import { readHamiltonian } from '#dist/io/hamiltonian-file.js';
import { column } from '../test/support/other-programs.js';
import { referencePath } from '../test/support/reference.js';
import { peakMegabytes } from './support/memory.js';

function cpuSeconds(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

const FUNCTIONS = 100;

/** Half a megabyte for each lattice vector, in Wannier90's columns. */
function writeHr(path, reach) {
  const int = (...values) => values.map((value) => String(value).padStart(5)).join('');
  const real = (value) => value.toFixed(6).padStart(12);
  writeFileSync(path, ` benchmark\n${FUNCTIONS}\n${2 * reach + 1}\n${`${int(1)}\n`.repeat(2 * reach + 1)}`);
  for (let a = -reach; a <= reach; a++) {
    const lines = [];
    for (let n = 1; n <= FUNCTIONS; n++) {
      for (let m = 1; m <= FUNCTIONS; m++)
        lines.push(`${int(a, 0, 0, m, n)}${real(Math.cos(m * n + a * a))}${real(Math.sin(m - n + a))}\n`);
    }
    appendFileSync(path, lines.join(''));
  }
}

/** In a process of its own, so that its peak memory is that of this file. */
function measureReading(path) {
  const before = process.memoryUsage.rss();
  const seconds = cpuSeconds(() => readHamiltonian(path, {}, { resolve: (name) => name, warn: console.error }));
  const [megabytes, peak] = [statSync(path).size / 1e6, (2 ** 20 * peakMegabytes() - before) / 1e6];
  console.log(
    `_hr.dat of ${megabytes.toFixed(0).padStart(3)} MB: ${seconds.toFixed(2)} s, ${peak.toFixed(0)} MB of memory at the peak`,
  );
}

function reading() {
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  try {
    for (const reach of [25, 50, 100, 200]) {
      const path = join(folder, 'large_hr.dat');
      writeHr(path, reach);
      if (
        spawnSync(process.execPath, [fileURLToPath(import.meta.url), '--read', path], { stdio: 'inherit' }).status !== 0
      )
        process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function threeTerminals() {
  const stem = referencePath('files/siesta/c-three-terminal-tbtrans/term3');
  if (!existsSync(`${stem}.fdf`))
    return console.log('three terminals: skipped, because the reference files are absent');
  const { system, energies } = await readJunction({ system: { file: `${stem}.fdf` } });
  const printed = column(`${stem}.TBT.TRANS_el-1-el-3`);
  for (const outputs of [[], ['dos']]) {
    const prepared = prepareTransport({ system, outputs });
    let gap = 0;
    const seconds = cpuSeconds(() => {
      for (const [i, energy] of energies.entries())
        gap = Math.max(gap, Math.abs(prepared.solve(energy).transmission[1][0] - printed[i]));
    });
    prepared.dispose();
    const each = ((1e3 * seconds) / energies.length).toFixed(2);
    console.log(
      `three terminals, ${['T', ...outputs].join(' and ')}: ${each} ms for an energy, within ${gap.toExponential(0)} of TBtrans`,
    );
    if (!(gap < 6e-5)) process.exitCode = 1;
  }
}

const filters = process.argv.slice(2);
if (filters[0] === '--read') measureReading(filters[1]);
else {
  console.log(`back end: ${backendInfo().backend}`);
  for (const [name, run] of Object.entries({ hr: reading, 'three-terminal': threeTerminals }))
    if (filters.length === 0 || filters.some((filter) => name.includes(filter))) await run();
}
