import { readFileSync } from 'node:fs';
import test from 'ava';
import { buildGrid, buildModel, prepareTransport, runJob, transient } from 'greenwave';
import { approximate, integralAt } from '#dist/numerics/piecewise.js';
import { exactTransient } from '../support/exact-transient.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { topologicalCell } from '../support/lead-cases.js';
import { broadened } from '../support/oracle.js';
import { rescaled } from '../support/random-systems.js';
import { bond, chainCell, dense, wire, zigzagCell } from '../support/systems.js';
import { chainJob, column, impurityJob } from '../support/transients.js';

const run = (job) => transient({ workers: 0, tolerance: 1e-4, ...job });
const short = { ...chainJob, times: [1.5, 3] };

test('jumps, kinks and short pulses of a formula are found', (t) => {
  const signal = approximate(
    (x) => Number(x > 1.3) + Math.abs(x - Math.PI) + (x > 7 && x < 7.001 ? 500 : 0),
    10,
    [],
    20_000,
  );
  for (const place of [1.3, Math.PI, 7, 7.001])
    near(t, Math.min(...signal.breaks.map((x) => Math.abs(x - place))), 0, 1e-5);
  near(t, integralAt(signal, 10), 8.7 + (Math.PI ** 2 + (10 - Math.PI) ** 2) / 2 + 0.5, 1e-8);
});

test('a pulse far shorter than a step acts by its area', async (t) => {
  const exact = exactTransient(chainJob.system, -0.2, 0.3, [
    { until: 1 },
    { until: 1.002, orbitals: { 2: 500 } },
    { until: 2 },
  ]);
  const [row] = await run({
    ...chainJob,
    kT: 0.3,
    times: [2],
    drive: [{ orbitals: [2], potential: 't > 1 && t < 1.002 ? 500 : 0' }],
  });
  near(t, row.current_1_2, exact[2].current(1, 2), 1e-5);
});

test('a phase on a bond is a bias on all that lies beyond it', async (t) => {
  const byPotential = await run({
    ...short,
    drive: [
      { lead: 1, potential: '0.4 * cos(t)' },
      { orbitals: [3, 4], potential: '0.4 * cos(t)' },
    ],
  });
  const byPhase = await run({ ...short, drive: [{ bonds: [[2, 3]], phase: '0.4 * sin(t)' }] });
  near(t, column(byPhase, 'current_2_3'), column(byPotential, 'current_2_3'), 1e-5);
  t.true(Math.abs(byPhase[0].current_2_3) > 1e-2);
});

test('the unit of energy changes nothing, and times keep their order', async (t) => {
  const unit = 1e-19;
  const plain = await run({ ...short, drive: [{ lead: 0, potential: 0.5 }] });
  const rows = await run({
    ...short,
    system: rescaled(short.system, unit),
    chemicalPotential: -0.2 * unit,
    drive: [{ lead: 0, potential: 0.5 * unit }],
    times: [3 / unit, 1.5 / unit],
  });
  near(
    t,
    column(rows, 'current_1_2').map((value) => value / unit),
    column(plain, 'current_1_2').reverse(),
    1e-5,
  );
});

test('narrow resonances and dark levels below the Fermi level are filled', async (t) => {
  const { device, leads } = wire(chainCell, 1);
  // A weakly coupled site, an island, and two side sites with an odd state that no wave reaches.
  const h = [
    [1, 1, -0.7, 0],
    ...bond(0, 1, 1e-4),
    [2, 2, -0.9, 0],
    [3, 3, -1.1, 0],
    [4, 4, -1.1, 0],
    ...bond(0, 3, 0.3),
    ...bond(0, 4, 0.3),
  ];
  const system = { device: { ...device, size: 5, h }, leads };
  const [exact] = exactTransient(system, 0, 0.3, [{ until: 1, orbitals: { 3: 1 } }]);
  const [row] = await run({
    system,
    chemicalPotential: 0,
    kT: 0.3,
    drive: [{ orbitals: [3], potential: 1 }],
    times: [1],
    observe: { n: { density: 'all' } },
  });
  near(t, row.n, [0, 1, 2, 3, 4].map(exact.occupation), 1e-4);
});

test('flat bands, zigzag edge bands and zero modes of the leads are filled', async (t) => {
  const stitched = {
    h0: dense([
      [0.2, 0],
      [0, 0.2],
    ]),
    h1: dense([
      [-0.5, -0.5],
      [-0.5, -0.5],
    ]),
  };
  for (const cell of [stitched, zigzagCell(3), topologicalCell]) {
    const system = wire(cell, 1);
    const [exact] = exactTransient(system, 0.3, 0.3, [{ until: 1.5, leads: [0.4], orbitals: { 0: -0.5 } }], 18);
    const drive = [
      { lead: 0, potential: 0.4 },
      { orbitals: [0], potential: -0.5 },
    ];
    const [row] = await run({
      system,
      chemicalPotential: 0.3,
      kT: 0.3,
      drive,
      times: [1.5],
      observe: { n: { occupation: [0] }, inflow: { leadCurrent: 0 } },
    });
    near(t, [row.n, row.inflow], [exact.occupation(0), exact.leadCurrent(0)], 1e-4);
  }
});

test("the retarded function of a chain is Bessel's, and the lesser and greater ones add up to it", async (t) => {
  const pair = { since: 0.5 };
  const observe = {
    r: { retarded: [0, 0], ...pair },
    less: { lesser: [0, 0], ...pair },
    more: { greater: [0, 0], ...pair },
  };
  const rows = await run({ system: wire(chainCell), chemicalPotential: 0.3, times: [0, 1.5], observe });
  near(
    t,
    column(rows, 'r'),
    [
      [0, 0],
      [0, -0.2238907791],
    ],
    1e-5,
  );
  near(
    t,
    rows[1].more.map((part, i) => part - rows[1].less[i]),
    rows[1].r,
    1e-5,
  );
});

test('a mean field acts as the potential that it produces', async (t) => {
  const times = Array.from({ length: 31 }, (_, i) => i / 10);
  const job = { ...chainJob, times, tolerance: 1e-3, interaction: [{ orbitals: [2], potential: '8 * (n - n0)' }] };
  const interacting = await run(job);
  const values = interacting.map((row) => 8 * (row.occupation_2 - interacting[0].occupation_2));
  const prescribed = await run({
    ...job,
    interaction: [],
    drive: [...job.drive, { orbitals: [2], potential: { times, values } }],
  });
  near(t, column(interacting, 'current_1_2'), column(prescribed, 'current_1_2'), 1e-4);
  near(
    t,
    column(await run({ ...job, method: 'crank-nicolson' }), 'current_1_2'),
    column(interacting, 'current_1_2'),
    1e-3,
  );
  t.true(Math.abs(interacting[30].current_1_2 - (await run(short))[1].current_1_2) > 5e-3);
});

test('a packet on a grid spreads as a free particle does', async (t) => {
  const system = buildGrid({ grid: { from: -6, to: 6, count: 121 } });
  for (const method of ['source-sink', 'crank-nicolson', 'lanczos']) {
    const [row] = await run({
      system,
      method,
      packet: { center: 0, width: 1, momentum: 0.5 },
      times: [2],
      observe: { n: { density: [70] } },
    });
    // The centre has moved to x = 1. The grid's own error is of order 0.1².
    near(t, row.n[0] / 0.1, 1 / Math.sqrt(5 * Math.PI), 2e-3, method);
  }
});

test('bad input names its place', async (t) => {
  for (const [change, code, place] of [
    [{ drive: [{ lead: 0, potential: '0.5 * sine(t)' }] }, 'BAD_ARGUMENT', 'drive[0].potential'],
    [{ drive: [{ lead: 0, potential: 'sqrt(1 - t)' }] }, 'NOT_FINITE', 'drive[0].potential'],
    [{ drive: [{ lead: 2, potential: 1 }] }, 'INDEX_OUT_OF_RANGE', 'drive[0].lead'],
    [{ drive: [{ lead: 0, orbitals: [1], potential: 1 }] }, 'BAD_ARGUMENT', 'drive[0]'],
    [{ drive: [{ lead: 0, potentail: 1 }] }, 'UNKNOWN_FIELD', 'drive[0]'],
    [
      { drive: [{ lead: 0, potential: { times: [1, 0], values: [0, 1] } }] },
      'BAD_ARGUMENT',
      'drive[0].potential.times[1]',
    ],
    [{ observe: { far: { current: [[0, 4]] } } }, 'BAD_ARGUMENT', 'observe.far.current'],
    [{ observe: { time: { occupation: [0] } } }, 'BAD_ARGUMENT', 'observe.time'],
    [{ times: [-1] }, 'BAD_ARGUMENT', 'times[0]'],
    [{ chemicalPotential: undefined }, 'BAD_ARGUMENT', 'chemicalPotential'],
    [{ system: broadened(chainJob.system, 0.1) }, 'UNSUPPORTED', 'system'],
    [{ timeStep: 0.1 }, 'BAD_ARGUMENT', 'timeStep'],
    [{ tolerance: 1e-15 }, 'BAD_ARGUMENT', 'tolerance'],
    [{ method: 'crank-nicolson', timeStep: 0.5 }, 'NOT_CONVERGED', 'tolerance'],
  ]) {
    t.like(await t.throwsAsync(run({ ...short, ...change })), { code, place });
  }
});

test('a job runs on workers, resumes, and draws', async (t) => {
  const file = scratch(t, {
    'job.json': { task: 'transient', ...impurityJob, observe: { '=a<b': { occupation: [0] } } },
  });
  const args = [
    'run',
    file('job.json'),
    '--json',
    '--workers',
    '2',
    '--checkpoint',
    file('progress'),
    '--plot',
    file('plot.svg'),
  ];
  const [first, second] = [await greenwave(args), await greenwave(args)].map(({ stdout }) => JSON.parse(stdout));
  near(t, first.results[1]['=a<b'], 0.7796187, 1e-6);
  t.deepEqual(second.results, first.results);
  t.true(second.resumed > 0);
  t.regex(readFileSync(file('plot.svg'), 'utf8'), /^<svg.*occupation/s);
});

test('the example pulse carries one particle', async (t) => {
  const { results } = await runJob('examples/voltage-pulse.yaml', { workers: 0 });
  // That is exact only for a Fermi sea that is far deeper than the pulse is high.
  near(
    t,
    results.reduce((sum, row) => sum - 2 * row.out, 0),
    1,
    0.02,
  );
});

test("the example packet gets through as the steady solver's transmission says", async (t) => {
  const { results } = await runJob('examples/wave-packet.yaml', { workers: 0 });
  const barrier = prepareTransport({
    system: buildGrid({ grid: { from: -5, to: 5, count: 41 }, potential: '2 * exp(-2 * x^2)' }),
  });
  const ks = Array.from({ length: 41 }, (_, i) => 1 + i / 20);
  const mean = ks.reduce(
    (sum, k) =>
      sum +
      (3 / 20 / Math.sqrt(Math.PI)) *
        Math.exp(-9 * (k - 2) ** 2) *
        barrier.solve(16 * (1 - Math.cos(k / 4))).transmission[1][0],
    0,
  );
  near(
    t,
    results.reduce((sum, row) => sum + row.through / 2, 0),
    mean,
    2e-3,
  );
});

test('a temperature in kelvin is the same as its kT, and needs a unit of energy', async (t) => {
  const model = { lattice: 'chain', shape: { cells: [1] }, hoppings: -1, leads: [{ direction: '+x' }] };
  const job = { chemicalPotential: -1.5, times: [0], observe: { n: { occupation: [0] } } };
  const system = buildModel({ ...model, units: { energy: 'eV' } });
  const [[warm], [same], [cold]] = await Promise.all(
    [{ temperature: 3000 }, { kT: 0.25852 }, {}].map((thermal) => run({ ...job, system, ...thermal })),
  );
  near(t, warm.n, same.n, 1e-6);
  t.true(warm.n > cold.n + 0.005);
  await t.throwsAsync(run({ ...job, system: buildModel(model), temperature: 300 }), { message: /unit of energy/ });
});
