// The manual's programs, jobs and links.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import test from 'ava';
import { parse } from 'yaml';
import * as library from '#dist/index.js';
import { taskNames } from '#dist/job/task.js';
import { filesIn, read, root } from '../scripts/sources.js';
import { greenwave, near, node, scratch } from './support/helpers.js';

const PAGES = ['README.md', 'THIRD-PARTY.md', ...filesIn('docs', /\.md$/)];

const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '');
const isJob = ({ language, code }) => language === 'yaml' && /^task:/m.test(code);
const cellsOf = (table) =>
  table
    .trimEnd()
    .split('\n')
    .map((line) => line.trim().split(/ {2,}/));

/** A program states its output, as `console.log(...); // output`. */
const program = test.macro(async (t, code, stated) => {
  const { status, stdout, stderr } = await node(['--input-type=module', '--eval', code], {
    cwd: join(root, 'examples'),
  });
  t.is(status, 0, stderr);
  t.deepEqual(stdout.trimEnd().split('\n'), stated);
});

/** A job is followed by some columns of its table, which hold to one unit of their last digit. */
const job = test.macro(async (t, code, table) => {
  const { status, stdout, stderr } = await greenwave(['run', scratch(t, { 'job.yaml': code })('job.yaml')]);
  t.deepEqual([status, stderr], [0, '']);
  const [[names, ...stated], [columns, ...rows]] = [table, stdout].map(cellsOf);
  t.is(rows.length, stated.length);
  for (const [n, cells] of stated.entries())
    for (const [i, cell] of cells.entries()) {
      const unit = 10 ** -(cell.split('.')[1]?.length ?? 0);
      near(t, Number(rows[n][columns.indexOf(names[i])]), Number(cell), unit, names[i]);
    }
});

for (const page of PAGES) {
  const blocks = blocksOf(page);
  for (const [n, block] of blocks.entries()) {
    const title = `${page}, block ${n + 1}`;
    const stated = [...block.code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm)].map((match) => match[1]);
    if (block.language === 'js' && stated.length > 0) test.serial(title, program, block.code, stated);
    if (isJob(block) && blocks[n + 1]?.language === 'text') test.serial(title, job, block.code, blocks[n + 1].code);
  }
}

test('the JSON Schema takes every job', (t) => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(read('dist/job.schema.json')));
  for (const page of PAGES)
    for (const { code } of blocksOf(page).filter(isJob)) t.true(isValid(parse(code)), `${page}:\n${code}`);
});

test('every link leads to a file, and to a heading in it', (t) => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  t.deepEqual(broken, []);
});

test('the overviews name every page, task and export', (t) => {
  const missing = (page, names) => names.filter((name) => !read(page).includes(name));
  const quoted = (names) => names.map((name) => `\`${name}\``);
  t.deepEqual(missing('README.md', PAGES.slice(1)), []);
  t.deepEqual(missing('docs/jobs.md', quoted(taskNames())), []);
  t.deepEqual(missing('docs/api.md', quoted(Object.keys(library))), []);
});
