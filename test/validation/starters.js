// Every job of "greenwave init", as a user would run it, against the same job on the other back end.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { filesIn } from '../../scripts/sources.js';
import { inFolder } from '../support/espresso.js';
import { greenwave } from '../support/processes.js';

/** These tell of the way to a result, which rounding may change. */
const OF_THE_RUN =
  /^(backend|seconds|settings|steps|change|iterations|scfErrors|goldstone|.*([rR]esidual|[eE]stimate|[uU]ncertainty|[dD]efect|[dD]rift|difference).*)$/;

/** The numbers of the results, by the names that lead to them. */
function numbersOf(value, name = '', lists = new Map()) {
  if (typeof value === 'number') lists.set(name, [...(lists.get(name) ?? []), value]);
  else if (Array.isArray(value)) for (const item of value) numbersOf(item, name, lists);
  else if (value && typeof value === 'object')
    for (const [key, item] of Object.entries(value))
      if (!OF_THE_RUN.test(key)) numbersOf(item, `${name}.${key}`, lists);
  return lists;
}

/** The largest difference in any quantity, as a share of its size or of 0.01. */
function distance(results, others) {
  const theirs = numbersOf(others);
  let most = { share: 0, name: 'none' };
  for (const [name, values] of numbersOf(results)) {
    const size = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0.01);
    for (const [n, value] of values.entries()) {
      const share = Math.abs(value - theirs.get(name)?.[n]) / size;
      if (!(share <= most.share)) most = { share: Number.isNaN(share) ? Number.POSITIVE_INFINITY : share, name };
    }
  }
  return most;
}

const earlier = new Map();

export const checks = filesIn('examples/tasks', /\.yaml$/).map((path) => ({
  name: basename(path),
  slow: true,
  run: (expect, backend) =>
    inFolder({}, async (cwd) => {
      const name = basename(path);
      await greenwave(['init', ...name.split('.').slice(0, -1)], { cwd });
      const run = (...flags) =>
        greenwave(['run', name, '--backend', backend, '--checkpoint', 'run.checkpoint', ...flags], { cwd });
      const first = await run('--json', '--out', 'run.csv');
      expect.equal('status and warnings', [first.status, first.stderr], [0, '']);
      const { results } = JSON.parse(first.stdout);
      expect.equal(
        'rows of the CSV file',
        readFileSync(join(cwd, 'run.csv'), 'utf8').trimEnd().split('\n').length,
        results.length + 1,
      );
      const second = await run('--out', 'run.json', '--plot', 'run.svg');
      if (/has no plot/.test(second.stderr)) await run('--out', 'run.json');
      else
        expect.equal(
          'a plot and a table',
          [readFileSync(join(cwd, 'run.svg'), 'utf8').includes('<path'), second.stdout.length > 0],
          [true, true],
        );
      const resumed = distance(results, JSON.parse(readFileSync(join(cwd, 'run.json'), 'utf8')).results);
      expect.below(`the resumed run differs, in ${resumed.name}`, resumed.share, 1e-9);
      if (earlier.has(name)) {
        const { share, name: worst } = distance(results, earlier.get(name));
        expect.below(`the other back end differs, in ${worst}`, share, 1e-3);
      }
      earlier.set(name, results);
    }),
}));
