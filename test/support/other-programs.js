// The results that other programs print, read without the package's own parsers.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { root } from '../../scripts/sources.js';

export const carbonChain = (name = '') => resolve(root, 'examples/carbon-chain', name);
export const carbonChainResult = (name) => resolve(root, 'test/data/tbtrans', name);

/** The lines that hold numbers. */
export function table(path) {
  const lines = readFileSync(path, 'latin1').split('\n');
  return lines.filter((line) => /^\s*[-\d]/.test(line)).map((line) => line.trim().split(/\s+/).map(Number));
}

export const column = (path, index = 1) => table(path).map((row) => row[index]);

/** SIESTA's .EIG: the Fermi level, and the levels at each k-point. */
export function siestaLevels(path) {
  const [fermiLevel, , , count, ...rest] = table(path).flat();
  const width = rest.length / count;
  return { fermiLevel, levels: Array.from({ length: count }, (_, i) => rest.slice(i * width + 1, (i + 1) * width)) };
}

/** SIESTA's .KP, from 1/bohr to fractions for a cell in Å. */
export function siestaPoints(path, cell) {
  const bohr = 0.529177210903;
  const [, ...rows] = table(path);
  return rows.map(([, x, y, z]) => cell.map((a) => (a[0] * x + a[1] * y + a[2] * z) / (2 * Math.PI * bohr)));
}

/** Every `step`th entry, which keeps a test quick. */
export const every = (step, list) => list.filter((_, index) => index % step === 0);

/** The largest difference as a fraction of the expected value, which counts as at least `floor`. */
export const relativeGap = (obtained, expected, floor) =>
  Math.max(...expected.map((value, i) => Math.abs(obtained[i] - value) / Math.max(Math.abs(value), floor)));
