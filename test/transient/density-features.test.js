// The further parts of the density-matrix methods, each against a route that does not use it.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { runJob, transient } from 'greenwave';
import { multiply, timesAdjoint } from '#dist/linalg/dense.js';
import { hermitianEigen, hermitianEigenvalues } from '#dist/linalg/eigen.js';
import {
  add,
  adjoint,
  block,
  entry,
  pickColumns,
  pickRows,
  range,
  scale,
  scaleColumns,
  setBlock,
  zeros,
} from '#dist/linalg/matrix.js';
import { fermi } from '#dist/numerics/fermi.js';
import { pairedJob, sheet, uniformChain } from '../support/density.js';
import { closed, exactTransient } from '../support/exact-transient.js';
import { near, scratch } from '../support/helpers.js';
import { bond } from '../support/systems.js';
import { chainJob, column, threeTerminals } from '../support/transients.js';

const run = (job) => transient({ ...job, workers: 0 });
const base = { ...chainJob, kT: 0.3, times: [1, 3] };
const modes = { ...base, method: 'auxiliary-modes', lorentzians: 8 };
const finite = { ...base, method: 'driven-liouville' };

/** Within the estimate, which must itself be below `most`. */
function estimated(t, rows, name, expected, most) {
  near(t, column(rows, name), expected, rows[0].errorEstimate[name], name);
  t.true(rows[0].errorEstimate[name] < most, `${name} is estimated at ${rows[0].errorEstimate[name]}`);
}

const layer = {
  system: sheet(1),
  kpoints: { mesh: [1, 3, 1] },
  chemicalPotential: -0.4,
  kT: 0.5,
  drive: [{ lead: 0, potential: 0.7 }],
  times: [1, 2],
  observe: { i: { leadCurrent: 0 }, n: { occupation: 'all' } },
};
const tube = { ...layer, system: sheet(3), kpoints: undefined, k: [0, 0, 0], tolerance: 1e-3 };
const interaction = [{ orbitals: 'all', potential: '3 * (n - n0)' }];

test.serial('a mean over three k-points is a third of a tube, also where a mean field couples them', async (t) => {
  for (const [more, methods] of [
    [{}, [{ tolerance: 1e-3 }, { method: 'reduced-order', contactCells: 6 }]],
    [{ interaction }, [{ method: 'auxiliary-modes', lorentzians: 10 }]],
  ]) {
    const whole = await run({ ...tube, ...more });
    for (const settings of methods) {
      const rows = await run({ ...layer, ...more, ...settings });
      for (const name of ['i', 'n'])
        near(
          t,
          column(rows, name),
          whole.map((row) => row[name] / 3),
          1e-3,
          name,
        );
    }
  }
});

const stored = JSON.parse(readFileSync(new URL('../fixtures/transient/state-2.json', import.meta.url), 'utf8'));
const storedJob = { ...layer, method: 'auxiliary-modes', kT: 3, kpoints: { mesh: [1, 2, 1] }, times: [2] };

test.serial('a state of format 2 goes on as an unbroken run over k-points does', async (t) => {
  const [exact] = await run({ ...storedJob, method: 'source-sink', tolerance: 1e-4 });
  estimated(t, await run({ ...storedJob, restart: stored }), 'n', [exact.n], 0.02);
  const coupled = { ...storedJob, interaction, damping: 0.5 };
  const [{ state }] = await run({ ...coupled, lorentzians: 3, times: [1], keepState: true });
  near(
    t,
    column(await run({ ...coupled, restart: state }), 'n'),
    column(await run({ ...coupled, lorentzians: 3 }), 'n'),
    1e-5,
  );
});

test.serial('damping acts on the device alone, as in a closed chain', async (t) => {
  const { h, leadOf } = closed(base.system, 10);
  const { rho: start } = exactTransient(base.system, -0.2, 0.3, [{ until: 0 }], 10)[0];
  for (const [i, lead] of leadOf.entries()) h.data[2 * i * (h.rows + 1)] += [0.5, -0.2][lead] ?? 0;
  const rate = (rho) => {
    const half = scale(multiply(h, rho), [0, -1]);
    return add(add(half, adjoint(half)), setBlock(zeros(h.rows), 0, 0, block(add(rho, start, -1), 0, 5, 0, 5)), -0.6);
  };
  let rho = start;
  for (let step = 0; step < 60; step++) rho = [4, 3, 2, 1].reduce((y, order) => add(rho, rate(y), 0.05 / order), rho);
  const rows = await run({ ...modes, damping: 0.6, times: [3] });
  estimated(t, rows, 'current_1_2', [-entry(rho, 1, 2)[1]], 0.01);
  near(t, rows[0].occupation_2, entry(rho, 2, 2)[0], 1e-3);
});

for (const [settings, overlap] of [
  [{ method: 'auxiliary-modes', lorentzians: 12 }, true],
  [{ method: 'driven-liouville', leadCells: 8 }, false],
]) {
  test.serial(`${settings.method} gives entropy and mutual information`, async (t) => {
    const system = threeTerminals(overlap);
    const { s } = closed(system, 12);
    const [{ rho }] = exactTransient(system, 0.1, 0.4, [{ until: 1, leads: [1] }], 12);
    const { values, vectors } = hermitianEigen(block(s, 0, 4, 0, 4));
    const root = timesAdjoint(
      scaleColumns(
        vectors,
        values.map((value) => value ** -0.5),
      ),
      vectors,
    );
    const sigma = multiply(root, block(multiply(s, rho, s), 0, 4, 0, 4), root);
    const of = (...rows) =>
      hermitianEigenvalues(pickRows(pickColumns(sigma, rows), rows)).reduce(
        (sum, n) => sum - n * Math.log(n) - (1 - n) * Math.log(1 - n),
        0,
      );
    const rows = await run({
      system,
      ...settings,
      chemicalPotential: 0.1,
      kT: 0.4,
      drive: [{ lead: 0, potential: 1 }],
      times: [1],
      observe: { s: { entropy: [0, 3] }, shared: { mutualInformation: [[1], [2, 0]] } },
    });
    near(t, [rows[0].s, rows[0].shared], [of(0, 3), of(1) + of(0, 2) - of(0, 1, 2)], 1e-3);
  });
}

test.serial('a superconducting device agrees with wave functions', async (t) => {
  const job = { ...pairedJob(0), interaction: [{ orbitals: 'all', potential: 'n - n0' }], times: [0, 1, 2] };
  const [rows, exact] = [
    await run({ ...job, method: 'auxiliary-modes', lorentzians: 10 }),
    await run({ ...job, tolerance: 1e-3 }),
  ];
  for (const name of Object.keys(job.observe)) near(t, column(rows, name), column(exact, name), 3e-3, name);
});

test.serial('the fit is shown with the true and the fitted transmission', async (t) => {
  const system = uniformChain(1, 0, -1);
  const job = {
    ...modes,
    system: { ...system, device: { size: 1, h: [[0, 0, 0.8]] } },
    times: [0],
    observe: { n: { occupation: [0] } },
  };
  const gaps = [];
  for (const lorentzians of [3, 12]) {
    const [{ fit }] = await run({ ...job, lorentzians, showFit: 'transmission' });
    const [{ energies, transmission }] = fit;
    const expected = energies.map((e) => (Math.abs(e) < 2 ? (4 - e * e) / (4.64 - e * e) : 0));
    near(t, transmission.exact, expected, 1e-9);
    gaps.push(Math.max(...range(200, 50).map((i) => Math.abs(transmission.fitted[i] - expected[i]))));
  }
  t.true(gaps[1] < 0.01 && gaps[0] > 3 * gaps[1], `${gaps}`);
});

test.serial("a steady start carries Landauer's current, and stays under a mean field", async (t) => {
  const drive = [
    { lead: 0, potential: 0.3 },
    { lead: 1, potential: -0.3 },
  ];
  const system = uniformChain(1, 0, -1);
  const job = { ...modes, system, drive, times: [0, 2], observe: { i: { leadCurrent: 0 }, n: { occupation: [0] } } };
  // A level at 0 between chains whose bands lie at ± 0.3, with Σ = e / 2 - i v / 2.
  const flow = (energy) => {
    const [left, right] = [energy - 0.3, energy + 0.3];
    const [u, v] = [left, right].map((e) => Math.sqrt(4 - e * e));
    return ((4 * u * v) / (u + v) ** 2) * (fermi(left + 0.2, 0.3) - fermi(right + 0.2, 0.3));
  };
  const landauer =
    range(2000).reduce((sum, i) => sum + flow(1.7 * ((i + 0.5) / 1000 - 1)), 0) * (0.0017 / (2 * Math.PI));
  estimated(t, await run({ ...job, start: 'steady' }), 'i', [landauer, landauer], 0.005);
  const interacting = { ...job, lorentzians: 4, chargeResponse: [[0, 0, 2]], drive: [drive[0]] };
  const [late] = await run({ ...interacting, times: [80], steadyState: true });
  const held = await run({ ...interacting, start: 'steady' });
  for (const name of ['i', 'n'])
    near(t, [late.steady[name], ...column(held, name)], new Array(3).fill(late[name]), 2e-5, name);
  const reservoirs = await run({
    ...job,
    lorentzians: undefined,
    method: 'driven-liouville',
    leadCells: 8,
    start: 'steady',
    steadyState: true,
  });
  near(t, column(reservoirs, 'i'), new Array(2).fill(reservoirs[0].steady.i), 1e-6);
});

test.serial('a Hubbard term holds a magnetic moment, which is the equilibrium of its own potentials', async (t) => {
  const lead = {
    size: 2,
    h0: [],
    h1: [
      [0, 0, -1],
      [1, 1, -1],
    ],
    coupling: [
      [0, 0, -0.4],
      [1, 1, -0.4],
    ],
  };
  const systemOf = (up, down) => ({
    device: {
      size: 2,
      h: [
        [0, 0, up - 0.8],
        [1, 1, down - 0.5],
      ],
    },
    leads: [lead],
  });
  const job = { ...modes, system: systemOf(0, 0), kT: 0.2, drive: [], observe: { n: { density: 'all' } } };
  const [{ n }, later] = await run({ ...job, hubbard: [{ pairs: [[0, 1]], U: 1 }], start: 'self-consistent' });
  const [exact] = exactTransient(systemOf(n[1], n[0]), -0.2, 0.2, [{ until: 0 }]);
  near(t, [n, later.n], new Array(2).fill([0, 1].map(exact.occupation)), 1e-3);
  t.true(n[0] - n[1] > 0.4);
});

test.serial('a job reads the derivatives of H from a file, and they act as the same callback does', async (t) => {
  const job = { ...modes, lorentzians: 3, times: [0, 3] };
  const path = scratch(t, {
    'h.mtx': '%%MatrixMarket matrix coordinate real symmetric\n5 5 2\n2 2 1\n3 2 2\n',
    'job.json': { task: 'transient', ...job, chargeDerivatives: [{ orbitals: [2], h: 'h.mtx' }] },
  });
  const expected = column((await runJob(path('job.json'), { workers: 0 })).results, 'occupation_2');
  const meanField = (rho) =>
    [[1, 1, 1], ...bond(1, 2, 2)].map(([i, j, slope]) => [i, j, slope * (rho[2][2][0] - expected[0])]);
  near(t, column(await run({ ...job, meanField }), 'occupation_2'), expected, 1e-6);
});

test.serial('a supplied density matrix precesses, and the states of each part are counted', async (t) => {
  // A particle goes from a level of the device to the upper state of a lead of two sites, and back.
  const lead = { size: 1, h0: [], h1: [[0, 0, -1]], coupling: [[0, 0, 0.3]] };
  const job = {
    ...finite,
    system: { device: { size: 1, h: [] }, leads: [lead] },
    drive: [],
    reservoirs: [{ size: 2, h: bond(0, 1, -0.4), rate: 0 }],
    times: [2, 0],
    observe: { n: { occupation: [0] } },
    showStates: true,
  };
  const [row, first] = await run({ ...job, initialDensity: { size: 3, rho: [[0, 0, 1]] } });
  const n = (0.64 + 0.36 * Math.cos(1)) ** 2;
  near(t, [row.n, first.n], [n, 1], 1e-4);
  const { molecule, leads } = row.stateOccupations;
  near(
    t,
    [molecule.occupations, leads[0].energies, leads[0].occupations],
    [[n], [-0.4, 0.4], [(1 - n) / 2, (1 - n) / 2]],
    1e-4,
  );
  const [start] = await run({ ...job, times: [0], initialDensity: { size: 1, rho: [[0, 0, 0.25]] } });
  const fillings = [-0.4, 0.4].map((energy) => 1 / (1 + Math.exp((energy + 0.2) / 0.3)));
  near(t, [start.n, start.stateOccupations.leads[0].occupations], [0.25, fillings], 1e-12);
});

test.serial("the search with a lead's own μ ends at the current of joined reservoirs", async (t) => {
  const job = {
    ...finite,
    system: uniformChain(2, 0, -1),
    chemicalPotential: 0,
    drive: [],
    observe: { i: { current: [[0, 1]] } },
  };
  const rows = await run({
    ...job,
    reservoirs: [{ chemicalPotential: 0.3 }, { chemicalPotential: -0.3 }],
    times: [6],
    tolerance: 0.03,
  });
  const [{ i }] = await run({
    ...job,
    reservoirs: [
      { chemicalPotential: 0.3, rate: 0 },
      { chemicalPotential: -0.3, rate: 0 },
    ],
    leadCells: 20,
    bufferCells: 0,
    start: 'separate',
    times: [6],
  });
  estimated(t, rows, 'i', [i], 0.03);
  near(t, i, 0.6 / (2 * Math.PI), 0.005);
});

const parts = (...lists) => ({ observe: { m: { mutualInformation: lists } } });
for (const [job, code, message] of [
  [{ ...layer, k: [0, 0, 0] }, 'BAD_ARGUMENT', /one k-point/],
  [{ ...layer, kpoints: { mesh: [2, 1, 1] } }, 'BAD_ARGUMENT', /does not repeat/],
  [{ ...layer, interaction }, 'UNSUPPORTED', /couples k-points.*auxiliary-modes/],
  [{ ...storedJob, kpoints: layer.kpoints, restart: stored }, 'BAD_ARGUMENT', /same kpoints/],
  [
    {
      ...storedJob,
      kpoints: [
        [0, 0, 0],
        [0, 0.2, 0],
      ],
      restart: stored,
    },
    'BAD_ARGUMENT',
    /another system/,
  ],
  [{ ...base, ...parts([0], [1]) }, 'UNSUPPORTED', /no entropies.*auxiliary-modes/],
  [{ ...modes, ...parts([0, 1], [1]) }, 'BAD_ARGUMENT', /listed twice/],
  [{ ...modes, damping: 1, steadyState: true }, 'BAD_ARGUMENT', /without damping/],
  [{ ...finite, initialDensity: { size: 5, rho: [[0, 0, 2]] } }, 'BAD_ARGUMENT', /holds 2.0+ particles/],
  [{ ...finite, leadCells: 2, initialDensity: { size: 6, rho: [] } }, 'BAD_ARGUMENT', /9 with its leads/],
  [{ ...finite, start: 'equilibrium', reservoirs: [{ kT: 1 }, {}] }, 'BAD_ARGUMENT', /rate alone/],
]) {
  test.serial(`refused: ${message.source}`, async (t) => {
    await t.throwsAsync(run(job), { code, message });
  });
}
