// The conformance suite of the transient methods.
import test from 'ava';
import { transient } from 'greenwave';
import { METHODS } from '#dist/transient/methods.js';
import { exactTransient } from '../support/exact-transient.js';
import { greenwave, near, scratch } from '../support/helpers.js';
import { bond, dense, leadOf } from '../support/systems.js';
import { benchmark, chainJob, column, impurityJob } from '../support/transients.js';
import { difference } from '../support/validation.js';

/** A ring with flux between a ladder with complex hopping and two chains. Its last site binds a state below all bands. */
function threeTerminals(overlap) {
  const ladder = {
    h0: dense([
      [0.3, -0.5],
      [-0.5, -0.2],
    ]),
    h1: dense([
      [-0.8, [0, 0.2]],
      [0.1, [-0.7, 0.3]],
    ]),
    ...(overlap && {
      s0: dense([
        [1, 0.1],
        [0.1, 1],
      ]),
      s1: dense([
        [0.08, 0],
        [[0, 0.02], 0.05],
      ]),
    }),
  };
  const chain = (row, level) => ({
    size: 1,
    h0: [[0, 0, level, 0]],
    h1: [[0, 0, -1, 0]],
    coupling: [[row, 0, -0.7, 0]],
  });
  return {
    device: {
      size: 4,
      h: [
        [0, 0, 0.2, 0],
        [3, 3, -3, 0],
        ...bond(0, 1, -0.8, 0.4),
        ...bond(1, 2, -0.9),
        ...bond(2, 3, -0.7),
        ...bond(3, 0, -0.6),
      ],
      ...(overlap && { s: [...[0, 1, 2, 3].map((i) => [i, i, 1, 0]), ...bond(0, 1, 0.1, 0.05), ...bond(2, 3, 0.15)] }),
    },
    leads: [
      {
        ...leadOf(ladder),
        coupling: [
          [0, 0, -0.8, 0],
          [1, 1, -0.3, 0.2],
        ],
        ...(overlap && {
          couplingOverlap: [
            [0, 0, 0.1, 0],
            [1, 1, 0.03, 0.02],
          ],
        }),
      },
      chain(2, 0),
      chain(1, 0),
    ],
  };
}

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

for (const [method, { defaultTolerance }] of Object.entries(METHODS)) {
  test.serial(`${method} reproduces the resonant level from a job file, within its estimates`, async (t) => {
    const expected = benchmark.cases[0];
    const { status, stdout, stderr } = await greenwave([
      'run',
      scratch(t, { 'job.json': { task: 'transient', method, ...chainJob } })('job.json'),
      '--json',
      '--workers',
      '0',
    ]);
    t.is(status, 0, stderr);
    for (const name of Object.keys(chainJob.observe))
      bounded(t, JSON.parse(stdout).results, name, expected[name], defaultTolerance, expected.absolute_error);
  });

  for (const overlap of method === 'lanczos' ? [false] : [false, true]) {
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
        const tolerance = 10 * defaultTolerance;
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
            g: { lesser: [0, 2] },
          },
          workers: 0,
        });
        t.is(rows[0].settings.boundStates, 1);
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
    near(
      t,
      column(await transient({ ...impurityJob, method, workers: 0 }), 'n'),
      [0.7796187, 0.7796187],
      defaultTolerance,
    );
  });
}
