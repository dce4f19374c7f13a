// What only the density-matrix methods do, and what they refuse.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { current, runJob, transient } from 'greenwave';
import { uniformChain } from '../support/density.js';
import { exactTransient } from '../support/exact-transient.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { bond } from '../support/systems.js';
import { benchmark, chainJob, column, impurityJob, threeTerminals } from '../support/transients.js';

const base = { ...chainJob, kT: 0.1, times: [1, 3] };
const modes = { ...base, method: 'auxiliary-modes', lorentzians: 12 };
const run = (job) => transient({ ...job, workers: 0 });
const stored = JSON.parse(readFileSync(new URL('../fixtures/transient/state-1.json', import.meta.url), 'utf8'));
const storedJob = { ...impurityJob, method: 'auxiliary-modes', kT: 1, drive: [{ lead: 0, potential: 0.5 }] };

test.serial('three forms of one mean field agree with each other and with wave functions', async (t) => {
  const interaction = [{ orbitals: [2], potential: '1.5 * (n - n0)' }];
  const hubbard = await run({ ...modes, interaction, times: [0, 1, 3] });
  const [start, ...expected] = column(hubbard, 'occupation_2');
  near(t, column(await run({ ...modes, chargeResponse: [[2, 2, 1.5]] }), 'occupation_2'), expected, 1e-5);
  const meanField = (density) => [[2, 2, 1.5 * (density[2][2][0] - start)]];
  near(t, column(await run({ ...modes, meanField }), 'occupation_2'), expected, 1e-5);
  near(t, column(await run({ ...base, interaction, tolerance: 1e-3 }), 'occupation_2'), expected, 1e-3);
});

test.serial('a self-consistent start is the equilibrium of its own potential, and stays', async (t) => {
  const rows = await run({
    ...modes,
    drive: [],
    interaction: [{ orbitals: [2], potential: '2 * n' }],
    start: 'self-consistent',
  });
  const [n, later] = column(rows, 'occupation_2');
  near(t, later, n, 1e-6);
  const { device, leads } = base.system;
  const system = { device: { ...device, h: [...device.h, [2, 2, 2 * n, 0]] }, leads };
  near(
    t,
    n,
    exactTransient(system, -0.2, 0.1, [{ until: 0 }], 60)[0].occupation(2),
    rows[0].errorEstimate.occupation_2,
  );
});

test.serial('an energy window gives the lead currents of a slow drive, with an overlap too', async (t) => {
  const drive = [{ lead: 0, potential: '0.1 * sin(t / 8)^2' }];
  const job = {
    system: threeTerminals(true),
    chemicalPotential: 0.1,
    kT: 0.05,
    drive,
    times: [6, 12],
    observe: { i: { leadCurrent: 0 } },
  };
  const rows = await run({ ...job, method: 'auxiliary-modes', energyWindow: 0.6 });
  const exact = column(await run({ ...job, tolerance: 3e-4 }), 'i');
  near(t, column(rows, 'i'), exact, rows[0].errorEstimate.i);
  t.true(rows[0].errorEstimate.i < 0.5 * exact[1]);
});

test.serial('a state of format 1 goes on as the exact solution does', async (t) => {
  const [row] = await run({ ...storedJob, restart: stored, times: [2] });
  const [exact] = exactTransient(storedJob.system, -0.2, 1, [{ until: 2, leads: [0.5] }]);
  near(t, row.n, exact.occupation(0), row.errorEstimate.n);
  t.true(row.errorEstimate.n < 0.05);
});

test.serial('a job restarts from the result of another, and plots its fit', async (t) => {
  const job = { task: 'transient', ...modes };
  const path = scratch(t, {
    'first.json': { ...job, times: [2], keepState: true, showFit: true },
    'second.json': { ...job, lorentzians: undefined, times: [5], restart: 'out.json' },
  });
  const first = await greenwave([
    'run',
    path('first.json'),
    '--workers',
    '0',
    '--out',
    path('out.json'),
    '--plot',
    path('fit.svg'),
  ]);
  t.is(first.status, 0, first.stderr);
  t.regex(readFileSync(path('fit.svg'), 'utf8'), /fit of lead 1/);
  const [{ energies, fitted }] = JSON.parse(readFileSync(path('out.json'), 'utf8')).results[0].fit;
  near(t, fitted[150], Math.sqrt(4 - energies[150] ** 2), 0.03);
  const { results } = await runJob(path('second.json'), { workers: 0 });
  near(t, results[0].current_1_2, benchmark.cases[1].current_1_2[benchmark.times.indexOf(5)], 1e-3);
});

for (const settings of [
  { method: 'driven-liouville', leadCells: 20, bufferCells: 0 },
  { method: 'reduced-order', contactCells: 4 },
]) {
  test.serial(`the steady state of ${settings.method} is Landauer's, within its estimate`, async (t) => {
    const system = uniformChain(2, 0, -1);
    const reservoirs = { chemicalPotential: 0, kT: 0.1 };
    const drive = [
      { lead: 0, potential: 0.2 },
      { lead: 1, potential: -0.2 },
    ];
    const [{ steady, approximate }] = await run({
      system,
      ...reservoirs,
      ...settings,
      drive,
      steadyState: true,
      times: [0],
      observe: { i: { leadCurrent: 0 } },
    });
    const [{ currents }] = await current({ system, ...reservoirs, bias: 0.4, workers: 0 });
    t.true(approximate);
    near(t, steady.i, currents[0] / (2 * Math.PI), steady.errorEstimate.i);
    t.true(steady.errorEstimate.i < steady.i / 2);
  });
}

test.serial('a finite lead has its own matrix, μ, temperature and rate', async (t) => {
  // One level, coupled to two single levels. Its steady current has a closed form.
  const lead = { size: 1, h0: [], h1: [[0, 0, -1]], coupling: [[0, 0, 0.3]] };
  const reservoirs = [
    { size: 1, h: [], chemicalPotential: 0.2, kT: 0.1, rate: 0.5 },
    { size: 1, h: [], chemicalPotential: -0.1, kT: 0.3, rate: 0.5 },
  ];
  const job = {
    system: { device: { size: 1, h: [] }, leads: [lead, lead] },
    method: 'driven-liouville',
    chemicalPotential: 0,
  };
  const [row] = await run({ ...job, reservoirs, steadyState: true, times: [120], observe: { i: { leadCurrent: 0 } } });
  const gap = 1 / (1 + Math.exp(-2)) - 1 / (1 + Math.exp(1 / 3));
  near(t, [row.i, row.steady.i], new Array(2).fill((gap * 2 * 0.5 * 0.09) / (0.25 + 4 * 0.09)), 1e-5);
});

const green = { observe: { g: { lesser: [0, 1] } } };
const overlap = { system: threeTerminals(true), observe: { n: { occupation: [0] } } };
const dark = { system: { ...base.system, device: { size: 6, h: base.system.device.h } } };
for (const [method, fields, code, message] of [
  ['auxiliary-modes', { kT: 0 }, 'UNSUPPORTED', /kT = 0.*source-sink/],
  ['auxiliary-modes', green, 'UNSUPPORTED', /two times.*source-sink/],
  ['auxiliary-modes', { start: 'separate' }, 'UNSUPPORTED', /driven-liouville/],
  ['auxiliary-modes', { energyWindow: 3 }, 'BAD_ARGUMENT', /only a leadCurrent/],
  ['auxiliary-modes', { energyWindow: 1, observe: { i: { leadCurrent: 0 } } }, 'BAD_ARGUMENT', /at least 1.5/],
  ['auxiliary-modes', { lorentzians: 2, meanField: () => bond(0, 4, 1) }, 'BAD_ARGUMENT', /no hopping joins/],
  ['auxiliary-modes', { restart: stored }, 'BAD_ARGUMENT', /another system/],
  ['auxiliary-modes', { ...storedJob, restart: stored, times: [0.5] }, 'BAD_ARGUMENT', /none before/],
  ['auxiliary-modes', { ...storedJob, restart: { ...stored, format: 3 } }, 'BAD_ARGUMENT', /format is 3/],
  [
    'auxiliary-modes',
    { ...storedJob, times: [2], restart: { ...stored, runs: [stored.runs[0], {}] } },
    'BAD_ARGUMENT',
    /not a whole/,
  ],
  ['auxiliary-modes', { lorentzians: 3, tolerance: 1e-4 }, 'NOT_CONVERGED', /choose lorentzians/],
  ['driven-liouville', overlap, 'UNSUPPORTED', /overlap.*auxiliary-modes/],
  ['driven-liouville', { reservoirs: [{}] }, 'BAD_ARGUMENT', /2 leads/],
  ['driven-liouville', { leadCells: 2000 }, 'UNSUPPORTED', /too large/],
  ['driven-liouville', { ...dark, leadCells: 4, steadyState: true }, 'SINGULAR', /does not decay/],
  [
    'reduced-order',
    { interaction: [{ orbitals: [2], potential: 'n' }] },
    'UNSUPPORTED',
    /interaction.*auxiliary-modes/,
  ],
  ['reduced-order', { shift: [0, 0] }, 'BAD_ARGUMENT', /below the real axis/],
  ['reduced-order', { contactCells: 2, krylovOrder: 2 }, 'BAD_ARGUMENT', /one of the two/],
  ['source-sink', { rate: 1 }, 'BAD_ARGUMENT', /no such setting/],
]) {
  test.serial(`${method} refuses: ${message.source}`, async (t) => {
    await t.throwsAsync(run({ ...base, method, ...fields }), { code, message });
  });
}
