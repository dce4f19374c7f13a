import test from 'ava';
import { renderPlot } from '#dist/io/plot/render.js';
import { range } from '#dist/linalg/matrix.js';

const axes = { x: { label: 'energy', unit: 'eV' }, y: { label: 'conductance', unit: 'e²/h' } };
const textsOf = (svg) => Array.from(svg.matchAll(/<text [^>]*>([^<]*)</g), (match) => match[1]);

test('names stay text in every kind of plot', async (t) => {
  const name = `<b a="1">&'{x}\u0001 1.23456`;
  const frame = { title: name, x: { label: name }, y: { label: 'y', unit: name } };
  const dots = { x: [0, 1], y: [0, 0] };
  for (const plot of [
    { kind: 'curves', curves: [{ name, ...dots }] },
    { kind: 'bands', positions: [0, 1], energies: [[0], [1]], ticks: [{ at: 0, label: name }] },
    { kind: 'map', color: { label: name }, xs: [0, 1], ys: [0], values: [[1, null]] },
    { kind: 'device', sites: dots, leads: [{ name, ...dots }] },
  ]) {
    const svg = await renderPlot({ ...frame, ...plot });
    t.false(svg.includes('<b ') || svg.includes('\u0001'));
    t.true(textsOf(svg).filter((text) => text.includes(`&lt;b a="1"&gt;&amp;'{x}  1.23456`)).length >= 4, plot.kind);
  }
});

test('a long curve is thinned without losing its peak, and a failed point is a gap', async (t) => {
  const x = range(200_000);
  const y = x.map((i) => (i === 70_001 ? 900 : i === 150_000 ? undefined : Math.sin(i)));
  const svg = await renderPlot({ kind: 'curves', ...axes, curves: [{ x, y }] });
  t.true(svg.length < 60_000);
  t.true(['900', 'energy (eV)', 'conductance (e²/h)'].every((text) => textsOf(svg).includes(text)));
  t.is(svg.match(/ d="(M[^"]{1000,})"/)[1].split('M').length - 1, 2);
});

test('a device of 250,000 sites stays small', async (t) => {
  const sites = { x: range(250_000).map((i) => Math.floor(i / 500)), y: range(250_000).map((i) => i % 500) };
  const bonds = range(249_500).flatMap((i) => [i, i + 500]);
  const color = { label: 'local DOS', values: sites.x.map((_, i) => Math.sin(i * i) ** 2) };
  const currents = range(249_500).map((i) => 1 + (i % 500));
  const svg = await renderPlot({ kind: 'device', ...axes, sites, bonds, leads: [], color, currents });
  t.true(svg.length < 250_000, `${svg.length}`);
  t.regex(svg, /<image [^>]*href="data:image\/png;base64,/);
});

test('a wrong description is refused', async (t) => {
  await t.throwsAsync(renderPlot({ kind: 'curve' }), { message: /Did you mean "curves"/ });
  await t.throwsAsync(renderPlot({ kind: 'curves', ...axes, curves: [{ x: [1], y: [] }] }), { code: 'SIZE_MISMATCH' });
});
