import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { Report } from '#dist/cli/report.js';
import { GreenwaveError } from '#dist/errors.js';
import { scratch } from '../support/helpers.js';

function report(plot, flags) {
  const silent = () => ({ start: '', row: () => '', end: () => '' });
  const stored = () => ({ start: '', row: ({ x }) => `${x}\n`, end: () => '' });
  const source = {
    header: { task: 'probe' },
    plan: { columns: [], plot },
    rows: [{ x: 1 }, { x: 2 }],
    formats: { shown: silent, stored },
    signal: new AbortController().signal,
    summary: () => ({}),
    onEnd() {},
  };
  return new Report(source, flags);
}

const line = (rows) => ({
  kind: 'curves',
  x: { label: `${rows.length} rows` },
  y: { label: 'y' },
  curves: [{ x: rows.map(({ x }) => x), y: [3, 4] }],
});

test('--plot draws all rows', async (t) => {
  const path = scratch(t);
  t.is(await report(line, { plot: path('plot.svg') }).write(), 0);
  t.regex(readFileSync(path('plot.svg'), 'utf8'), /<svg.*>2 rows</s);
  t.deepEqual(readdirSync(path()), ['plot.svg']);
});

test('--plot is checked before the work', (t) => {
  const path = scratch(t);
  t.throws(() => report(undefined, { plot: path('plot.svg') }), {
    code: 'UNSUPPORTED',
    message: /probe job has no plot/,
  });
  t.throws(() => report(line, { plot: path('plot.png') }), { code: 'BAD_ARGUMENT' });
  t.throws(() => report(line, { plot: path('no/plot.svg') }), { code: 'FILE_ACCESS' });
  t.throws(() => report(line, { plot: path('plot.svg'), out: path('no/out.json') }), { code: 'FILE_ACCESS' });
  t.deepEqual(readdirSync(path()), []);
});

test('a plot that cannot be drawn costs no results, and leaves the older plot', async (t) => {
  const path = scratch(t, { 'plot.svg': 'older' });
  const refuse = () => {
    throw new GreenwaveError('UNSUPPORTED', 'nothing to draw');
  };
  await t.throwsAsync(report(refuse, { plot: path('plot.svg'), out: path('out.json') }).write(), {
    code: 'UNSUPPORTED',
  });
  t.deepEqual(
    ['out.json', 'plot.svg'].map((name) => readFileSync(path(name), 'utf8')),
    ['1\n2\n', 'older'],
  );
});
