import { readFileSync } from 'node:fs';
import test from 'ava';
import { buildModel, runJob, selfEnergy, systemMatrices, transmission } from 'greenwave';
import { openJob } from '#dist/job/open.js';
import { collect } from '#dist/scan/scan.js';
import { greenwave, near, scratch } from '../support/helpers.js';

const leads = [{ direction: '-x' }, { direction: '+x' }];
const chain = {
  lattice: 'chain',
  shape: { cells: [3] },
  onsite: { value: 'U', where: 'x == 1' },
  hoppings: -1,
  leads,
  parameters: { U: 1 },
};
const many = { from: 0, to: 1, count: 7 };

async function plotOf(job) {
  const { plan } = await openJob({ task: 'transmission', system: chain, ...job }, {});
  return plan.plot(await collect(plan.results({ workers: 0 })));
}

test('a job scans a parameter into a table and a plot, and its names stay text', async (t) => {
  const title = '<b>&=1+1';
  const path = scratch(t, {
    'job.json': { task: 'transmission', system: chain, energies: [0], parameters: { U: [0, 2] }, plot: { title } },
  });
  const { status, stderr } = await greenwave([
    'run',
    path('job.json'),
    '--out',
    path('t.csv'),
    '--plot',
    path('t.svg'),
  ]);
  t.is(status, 0, stderr);
  const [head, ...lines] = readFileSync(path('t.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  near(
    t,
    lines.map((cells) => ['U', 'T[1][0]'].map((name) => Number(cells[head.indexOf(name)]))),
    [
      [0, 1],
      [2, 0.5],
    ],
    1e-12,
  );
  const svg = readFileSync(path('t.svg'), 'utf8');
  t.true(svg.includes('>&lt;b&gt;&amp;=1+1<') && svg.includes('>T[1][0] (e²/h)<'));
});

test('the plot suits the job', async (t) => {
  t.like(await plotOf({ energies: many, parameters: { U: [1, 2] } }), {
    kind: 'curves',
    x: { label: 'energy' },
    curves: [{ name: 'U = 1' }, { name: 'U = 2' }],
  });
  const map = await plotOf({ energies: many, parameters: { U: { from: 0, to: 2, count: 9 } } });
  near(t, [map.values.length, map.values[8][0]], [9, 0.5], 1e-12);
  t.like(await plotOf({ energies: many, plot: { show: 'device' } }), {
    kind: 'device',
    bonds: [0, 1, 1, 2],
    color: undefined,
  });
  const flow = await plotOf({ energies: [0], outputs: ['ldos', 'currents'], plot: { lead: 1 } });
  near(t, [flow.currents, flow.color.values[1]], [[-0.8, -0.8], 0.4 / Math.PI], 1e-12);
  const mean = await plotOf({ system: { ...chain, disorder: 1 }, energies: many, seeds: [1, 2, 3] });
  t.true(mean.curves[0].spread.every((value) => value > 0));
  t.like(await plotOf({ task: 'lead-bands', waveNumbers: [0] }), { kind: 'bands', energies: [[-2]] });
  t.like(await plotOf({ task: 'density-matrix', chemicalPotential: 0 }), { color: { label: 'electrons' } });
  await t.throwsAsync(plotOf({ energies: [0], plot: { show: 'ldos' } }), {
    message: /plot.show: "ldos" is not a choice/,
  });
});

test('a current job gives amperes, for atoms from a file', async (t) => {
  const path = scratch(t, { 'wire.xyz': '3\n\nAu 0 0 0\nAu 0 0 2.5\nAu 0 0 5\n' });
  const system = {
    atoms: { file: 'wire.xyz' },
    hoppings: { distance: 3, value: '-(2.5 / r)^2' },
    leads: ['-z', '+z'].map((direction) => ({ direction, period: 2.5 })),
    units: { energy: 'eV' },
    spinDegeneracy: 2,
  };
  const job = { task: 'current', system, chemicalPotential: 0, bias: [0.1, 0.2], temperature: 300 };
  const { plan } = await openJob(job, { folder: path() });
  const rows = await collect(plan.results({ workers: 0 }));
  const plot = plan.plot(rows);
  t.deepEqual(plot.y, { label: 'I[0]', unit: 'A' });
  near(t, [plot.curves[0].y, rows[0].si.currents[0]], [7.748091729e-6, 15.496183458e-6, 7.748091729e-6], 1e-13);
});

test('a job builds a ribbon, and names its mistakes', async (t) => {
  const system = {
    surface: { cylinder: { radius: 40 } },
    u: [0, 4],
    v: { from: 0, to: '2 * pi', count: 41 },
    closed: true,
    mass: 0.067,
  };
  near(t, (await runJob({ task: 'transmission', system, energies: [8] })).results[0].transmission[1][0], 9, 1e-9);
  for (const [wrong, message] of [
    [{ ...system, mas: 1 }, /Did you mean "mass"/],
    [{ ...chain, shap: {} }, /Did you mean "shape"/],
    [{ ...chain, onsite: 'process.exit(1)' }, /onsite.value: the formula/],
  ])
    await t.throwsAsync(runJob({ task: 'transmission', system: wrong, energies: [0] }), { message });
});

test('the matrices of a model are a system, and their leads are leads', async (t) => {
  const system = systemMatrices(buildModel(chain), { parameters: { U: 2 } });
  near(t, (await transmission({ system, energies: [0] }))[0].transmission[1][0], 0.5, 1e-12);
  near(t, selfEnergy({ lead: system.leads[0], energy: 0 }).sigma, [0, -1], 1e-12);
});
