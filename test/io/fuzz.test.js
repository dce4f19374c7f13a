// Damaged files give a result or an error that blames the input. GREENWAVE_FUZZ sets the number of runs.
import { writeFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { GreenwaveError } from 'greenwave';
import { blamesInput } from '#dist/errors.js';
import { scratch } from '../support/helpers.js';
import { INPUTS } from '../support/sample-inputs.js';
import { SAMPLES } from '../support/sample-runs.js';

const numRuns = Number(process.env.GREENWAVE_FUZZ ?? 60);
const WORDS = [
  '',
  '0',
  '-1',
  '3',
  '0.5',
  '99999',
  '4294967297',
  '1e300',
  '1e-300',
  'nan',
  'inf',
  '*',
  '"',
  '\n',
  '\0',
  'end',
  '<',
  '[',
  'constructor',
];
const INTEGERS = [0, -1, 1, 2, 3, 4, 8, 16, 1000, 9999999, 2 ** 31 - 1, -(2 ** 31), 0x7ff80000];

const splice = (bytes, at, count, ...parts) =>
  Buffer.concat([bytes.subarray(0, at), ...parts, bytes.subarray(at + count)]);
const pieces = (pattern, change) => (bytes, n, m) => {
  const parts = bytes.toString('latin1').split(pattern);
  change(parts, n % parts.length, m);
  return Buffer.from(parts.join(''), 'latin1');
};

const ANY = [
  (bytes, n) => bytes.subarray(0, n % (bytes.length + 1)),
  (bytes, n, m) => splice(bytes, n % (bytes.length + 1), 1, Buffer.of(m % 256)),
  (bytes, n, m) => splice(bytes, n % (bytes.length + 1), m % 40),
];
const replaceWord = pieces(/(?<=\s)(?=\S)/, (words, at, m) =>
  words.splice(at, 1, words[at].replace(/\S+/, WORDS[m % WORDS.length])),
);
const TEXT = [
  ...ANY,
  replaceWord,
  replaceWord,
  replaceWord,
  pieces(/(?<=\n)/, (lines, at, m) => lines.splice(at, m % 2, lines[m % lines.length])),
];
const replaceInteger = (bytes, n, m) =>
  splice(
    bytes,
    4 * (n % ((bytes.length >> 2) + 1)),
    4,
    Buffer.from(Int32Array.of(INTEGERS[m % INTEGERS.length]).buffer),
  );
const BINARY = [...ANY, replaceInteger, replaceInteger, replaceInteger, replaceInteger];

for (const { name, files, read } of [...SAMPLES, ...INPUTS]) {
  test.serial(`a damaged ${name} gives a result or our own error`, async (t) => {
    const path = scratch(t, files);
    await read(path);
    const changes = typeof files[name] === 'string' ? TEXT : BINARY;
    const damage = fc.array(fc.tuple(fc.nat(changes.length - 1), fc.nat(), fc.nat()), { minLength: 1, maxLength: 2 });
    let refused = 0;
    const property = fc.asyncProperty(damage, async (steps) => {
      writeFileSync(
        path(name),
        steps.reduce((bytes, [kind, n, m]) => changes[kind](bytes, n, m), Buffer.from(files[name])),
      );
      try {
        await read(path);
      } catch (error) {
        if (!(error instanceof GreenwaveError && blamesInput(error))) throw error;
        refused++;
      }
    });
    await fc.assert(property, { seed: 4, numRuns, unbiased: true, endOnFailure: true });
    t.true(refused > 0);
  });
}
