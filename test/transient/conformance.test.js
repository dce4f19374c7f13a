// The conformance suite of the transient methods.
import test from 'ava';
import { transient } from 'greenwave';
import { METHODS } from '#dist/transient/methods.js';
import { exactTransient } from '../support/exact-transient.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { bond } from '../support/systems.js';
import { benchmark, chainJob, column, impurityJob, threeTerminals } from '../support/transients.js';
import { difference } from '../support/validation.js';

/** Each value is within its own estimate of the truth, and the estimate within the tolerance. */
function bounded(t, rows, name, expected, tolerance, slack = 1e-10) {
  for (const [i, row] of rows.entries()) {
    const error = difference(row[name], expected[i]);
    t.true(
      error <= row.errorEstimate[name] + slack,
      `${name} at t = ${row.time} is off by ${error}, and estimated at ${row.errorEstimate[name]}`,
    );
    t.true(
      row.errorEstimate[name] <= tolerance,
      `${name} at t = ${row.time} is estimated at ${row.errorEstimate[name]}`,
    );
  }
}

/** The density-matrix methods have no functions of two times and no list of states. The numbers are their goals. */
const DENSITY = { 'auxiliary-modes': 1e-3, 'driven-liouville': 5e-3, 'reduced-order': 5e-3 };
const ORTHONORMAL = ['lanczos', 'driven-liouville', 'reduced-order'];

for (const [method, { defaultTolerance, approximate }] of Object.entries(METHODS)) {
  const waves = !(method in DENSITY);

  test.serial(`${method} reproduces the resonant level from a job file, within its estimates`, async (t) => {
    const expected = benchmark.cases[waves ? 0 : 1];
    const { status, stdout, stderr } = await greenwave([
      'run',
      scratch(t, { 'job.json': { task: 'transient', method, ...chainJob, kT: waves ? 0 : 0.1 } })('job.json'),
      '--json',
      '--workers',
      '0',
    ]);
    t.is(status, 0, stderr);
    for (const name of Object.keys(chainJob.observe))
      bounded(t, JSON.parse(stdout).results, name, expected[name], defaultTolerance, expected.absolute_error);
    for (const name of waves ? [] : Object.keys(chainJob.observe))
      near(t, column(JSON.parse(stdout).results, name), expected[name], DENSITY[method]);
    for (const row of JSON.parse(stdout).results) t.is(row.approximate, approximate || undefined);
  });

  for (const overlap of ORTHONORMAL.includes(method) ? [false] : [false, true]) {
    test.serial(
      `${method} matches exact diagonalisation: block leads, flux, a bound state, jumps${overlap ? ', overlap' : ''}`,
      async (t) => {
        const system = threeTerminals(overlap);
        const before = { leads: [0.4, -0.3] };
        const after = { leads: [-0.2, -0.3], orbitals: { 3: 1, 0: 0.5 }, extra: bond(1, 3, 0.3) };
        const exact = exactTransient(system, 0.1, 0.25, [
          { until: 0.6, ...before },
          { until: 1.2, ...before },
          { until: 1.65, ...after },
          { until: 3, ...after },
        ]).toSpliced(1, 1);
        const tolerance = Math.min(0.02, 10 * defaultTolerance);
        const rows = await transient({
          system,
          method,
          tolerance,
          chemicalPotential: 0.1,
          kT: 0.25,
          drive: [
            { lead: 0, potential: 't < 1.2 ? 0.4 : -0.2' },
            { lead: 1, potential: -0.3 },
            { orbitals: [3, 0], profile: [1, 0.5], potential: 'step(t - 1.2)' },
            { bonds: [[1, 3]], hopping: { times: [1.2, 1.2], values: [0, 0.3] } },
          ],
          times: [0.6, 1.65, 3],
          observe: {
            ring: { current: [[0, 1]] },
            inflow: { leadCurrent: 0 },
            n: { density: 'all' },
            ...(waves && { g: { lesser: [0, 2] } }),
          },
          workers: 0,
        });
        bounded(
          t,
          rows,
          'ring',
          exact.map((state) => state.current(0, 1)),
          tolerance,
        );
        bounded(
          t,
          rows,
          'inflow',
          exact.map((state) => state.leadCurrent(0)),
          tolerance,
        );
        bounded(
          t,
          rows,
          'n',
          exact.map((state) => [0, 1, 2, 3].map(state.occupation)),
          tolerance,
        );
        if (!waves) return;
        t.is(rows[0].settings.boundStates, 1);
        bounded(
          t,
          rows,
          'g',
          exact.map((state) => state.lesser(0, 2)),
          tolerance,
        );
      },
    );
  }

  test.serial(`${method} keeps a bound state filled`, async (t) => {
    const kT = method === 'auxiliary-modes' ? 0.2 : 0;
    const expected = kT ? exactTransient(impurityJob.system, -0.2, kT, [{ until: 0 }])[0].occupation(0) : 0.7796187;
    near(
      t,
      column(await transient({ ...impurityJob, kT, method, workers: 0 }), 'n'),
      [expected, expected],
      defaultTolerance,
    );
  });
}

test.serial(
  'all methods agree within their estimates under an AC drive, with block leads and complex hopping',
  async (t) => {
    const job = {
      system: threeTerminals(false),
      chemicalPotential: 0.1,
      kT: 0.25,
      drive: [
        { lead: 0, potential: '0.4 * sin(1.3 * t)' },
        { lead: 1, potential: '-0.2 * cos(0.9 * t)' },
        { bonds: [[1, 2]], phase: '0.3 * sin(t)' },
      ],
      times: [0, 2, 4, 6],
      observe: { ring: { current: [[1, 2]] }, inflow: { leadCurrent: 0 }, n: { density: 'all' } },
      workers: 0,
    };
    const results = [];
    for (const method of Object.keys(METHODS))
      results.push([
        method,
        await transient({
          ...job,
          method,
          tolerance: METHODS[method].approximate ? 0.02 : method in DENSITY ? 0.01 : 1e-3,
        }),
      ]);
    for (const [index, [method, rows]] of results.entries())
      for (const [other, theirs] of results.slice(0, index))
        for (const name of Object.keys(job.observe))
          for (const [i, row] of rows.entries()) {
            const [gap, allowed] = [
              difference(row[name], theirs[i][name]),
              row.errorEstimate[name] + theirs[i].errorEstimate[name],
            ];
            t.true(
              gap <= allowed,
              `${method} and ${other} differ by ${gap} in ${name} at t = ${row.time}, and allow ${allowed}`,
            );
          }
  },
);
