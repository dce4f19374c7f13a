import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { runJob } from 'greenwave';
import { scratch } from '../support/helpers.js';
import { SAMPLES } from '../support/sample-runs.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const FORMS = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  tabs: (text, isJob) => text.replace(isJob ? / {2}/g : / +/g, '\t'),
  'blank lines': (text) => `\n${text.replaceAll('\n', '\n \n')}`,
  'no last line end': (text) => text.trimEnd(),
  'D exponents': (text) =>
    text.replace(/(\d\.\d+)(?:e([+-]\d+))?/g, (_, digits, power = '+00') => `${digits}D${power}`),
  // The fields of a job have one spelling, and a near miss gets a suggestion.
  'upper case': (text, isJob) => (isJob ? text : text.toUpperCase()),
  'lower case': (text, isJob) => (isJob ? text : text.toLowerCase()),
  'columns that run together': (text, isJob) => (isJob ? text : text.replace(/(\.\d+) +-(?=\d)/g, '$1-')),
};

for (const { name, files, read, isJob } of SAMPLES) {
  test(`${name} gives the same in every form`, async (t) => {
    const outer = scratch(t);
    mkdirSync(outer('mes données'));
    const path = (file) => outer(`mes données/${file}`);
    for (const [file, content] of Object.entries(files)) writeFileSync(path(file), content);
    const clean = await read(path);
    for (const [form, change] of typeof files[name] === 'string' ? Object.entries(FORMS) : []) {
      writeFileSync(path(name), change(files[name], isJob));
      t.deepEqual(await read(path), clean, form);
    }
    writeFileSync(path(name), gzipSync(files[name]));
    renameSync(path(name), path(`${name}.gz`));
    t.deepEqual(await read((file) => path(file === name ? `${name}.gz` : file)), clean, 'gzip');
  });
}

test('a job whose meaning depends on the width of a tab is refused', async (t) => {
  const path = scratch(t, { 'job.yaml': 'task: bands\nsystem:\n    file:\n\tfinite: [a1]\n' })('job.yaml');
  await t.throwsAsync(runJob(path), {
    code: 'BAD_FILE',
    message: /job\.yaml:4: its meaning depends on the width of a tab/,
  });
});

test('a cut gzip file is refused', async (t) => {
  const path = scratch(t, { 'job.json.gz': gzipSync('{ "task": "bands" }').subarray(0, 20) })('job.json.gz');
  await t.throwsAsync(runJob(path), {
    code: 'BAD_FILE',
    message: /job\.json\.gz: its gzip data, which end at byte 20/,
  });
});
