// Kurth, Stefanucci, Almbladh, Rubio and Gross. Values without a closed form come from a NumPy prototype.
import { buildGrid, transient } from 'greenwave';
import { abs, ONE, over, phase, times } from '#dist/linalg/complex.js';
import { inverse, multiply } from '#dist/linalg/dense.js';
import {
  block,
  maxAbs,
  range,
  scale,
  scaleColumns,
  shifted,
  sideBySide,
  subtract,
  tabulate,
  zeros,
} from '#dist/linalg/matrix.js';
import { toOpenSystem } from '#dist/model/system.js';
import { Drive } from '#dist/transient/drive.js';
import { nearSystemOf } from '#dist/transient/near-system.js';
import { transientRequest } from '#dist/transient/problem-input.js';
import { crankNicolson } from '#dist/transient/waves/crank-nicolson.js';
import { Scatterer } from '#dist/transport/scatterer.js';
import { denseOf } from '../support/oracle.js';
import { chainCell, moved, squareCell, wire } from '../support/systems.js';
import { atFixedSettings, benchmark, chainJob, chainKernel, column, impurityJob } from '../support/transients.js';
import { difference } from '../support/validation.js';

const method = 'crank-nicolson';
const continuum = buildGrid({ grid: { from: -6, to: 6, count: 401 } });

function statesOf(system, energies) {
  const scatterer = new Scatterer(system);
  const states = energies.map((energy) => {
    const { factorisation, sources } = scatterer.solve(energy, true);
    return block(factorisation.waves(sources), 0, system.h.rows, 0, 1);
  });
  scatterer.dispose();
  return sideBySide(...states);
}

/** Against the same Cayley steps on 150 sites of each lead. */
function exactBoundary(expect) {
  const [timeStep, steps, cells] = [0.1, 300, 150];
  const energies = [0.7, 1.3].map((k) => -2 * Math.cos(k));
  const drive = [
    { lead: 0, potential: '0.2 + 0.5 * sin(t)' },
    { lead: 1, potential: -0.3 },
  ];
  const { problem } = transientRequest({ ...chainJob, drive, times: [steps * timeStep] });
  const near = nearSystemOf(problem);
  const stationary = statesOf(near.system, energies);
  const propagation = crankNicolson.prepare(problem, new Drive(problem, near), { timeStep, energyZero: 0 });
  let own;
  propagation.run(
    { energies, stationary, packet: zeros(7, 2), weights: [1, 1] },
    Int32Array.from(range(5)),
    (_, envelopes) => {
      own = scaleColumns(
        envelopes,
        energies.map((energy) => phase(-2 * steps * Math.atan((timeStep * energy) / 2))),
      );
    },
  );
  propagation.dispose();

  const plain = wire(chainCell, 5).device.h.map(([i, j, re]) => [i, j, -re, 0]);
  const long = wire(chainCell, 2 * cells + 5, moved([...plain, ...chainJob.system.device.h], cells, cells));
  const h = scale(denseOf(long.device.h, long.device.size), [0, timeStep / 2]);
  const cayley = multiply(inverse(shifted(h, 1)), shifted(scale(h, -1), 1));
  let states = statesOf(toOpenSystem(long), energies);
  // Its first cell lies 150 sites further out.
  states = scaleColumns(
    states,
    range(2).map((j) =>
      over(stationary.data.slice(14 * j, 14 * j + 2), states.data.slice(2 * (j * states.rows + cells))),
    ),
  );
  for (let m = 0; m < steps; m++) {
    const left = 0.2 + (0.5 * (Math.cos(m * timeStep) - Math.cos((m + 1) * timeStep))) / timeStep;
    const factor = (bias) => over([1, (-timeStep * bias) / 4], [1, (timeStep * bias) / 4]);
    const biased = (x) =>
      tabulate(x.rows, 2, (i, j) =>
        times(i < cells ? factor(left) : i < cells + 5 ? ONE : factor(-0.3), x.data.subarray(2 * (i + j * x.rows))),
      );
    states = biased(multiply(cayley, biased(states)));
  }
  expect.near('device amplitudes after 300 steps', maxAbs(subtract(own, block(states, cells, 5))), 0, 1e-11);
  expect.above('their size', abs(own.data), 0.1);
}

export const checks = [
  {
    name: 'A. the kernel',
    run(expect) {
      const q = chainKernel(0.3, 0.1, 101);
      expect.near(
        'q(0, 1, 10, 100)',
        [q[0], q[1], q[10], q[100]],
        [
          [0.98934725, -0.02910453],
          [0.9476961, -0.08385321],
          [-0.05192559, 0.03379556],
          [0.00529302, 0.0028297],
        ],
        1e-8,
      );
    },
  },
  { name: 'B. the boundary is exact', run: exactBoundary },
  {
    name: 'C. a packet leaves the grid',
    slow: true,
    async run(expect, backend) {
      const observe = { all: { occupation: 'all' } };
      const rows = await transient({
        system: continuum,
        method,
        backend,
        timeStep: 0.01,
        packet: { center: 0, width: 1, momentum: 0.5 },
        times: [5, 10, 15, 20],
        observe,
      });
      expect.near('norm', column(rows, 'all'), [0.82609, 0.49622, 0.34265, 0.26017], 2e-4);
    },
  },
  {
    name: 'D. a biased continuum wire',
    slow: true,
    async run(expect, backend) {
      const job = (system, bias, bond) => ({
        system,
        method,
        backend,
        chemicalPotential: 0.3,
        drive: [
          { lead: 0, potential: bias },
          { lead: 1, potential: -bias },
        ],
        observe: { flow: { current: [bond] } },
      });
      const rows = await transient({ ...job(continuum, 0.15, [200, 201]), timeStep: 0.01, times: [5, 10, 15, 20, 30] });
      expect.near(
        'the transient',
        rows.map(({ flow }) => 2 * flow),
        [0.00332, 0.07464, 0.0941, 0.09331, 0.09401],
        1e-4,
      );
      // A coarser grid, to reach the steady state in good time.
      const coarse = buildGrid({ grid: { from: -6, to: 6, count: 81 } });
      for (const [bias, steady] of [
        [0.05, 0.0316],
        [0.15, 0.0883],
        [0.25, 0.0828],
      ]) {
        const late = await transient({
          ...job(coarse, bias, [40, 41]),
          timeStep: 0.1,
          times: { from: 250, to: 300, count: 11 },
        });
        expect.near(
          `the steady current at ${bias}`,
          late.reduce((sum, { flow }) => sum + (2 * flow) / 11, 0),
          steady,
          2e-4,
        );
      }
    },
  },
  {
    name: 'E. the resonant level',
    slow: true,
    async run(expect, backend) {
      const currents = [0.1, 0.05, 0.025].map((timeStep) =>
        atFixedSettings(chainJob, method, { timeStep, energyZero: 0 }),
      );
      expect.near(
        'I(2, 5, 10) at Δt = 0.1',
        [2, 5, 10].map((time) => currents[0][benchmark.times.indexOf(time)]),
        [0.08375982, 0.10057511, 0.08749174],
        1e-7,
      );
      for (const [i, error] of [1.85e-4, 4.6e-5, 1.2e-5].entries())
        expect.relative(`error at step ${i}`, difference(currents[i], benchmark.cases[0].current_1_2), error, 0.05);
      expect.near(
        'kT = 0.1, default settings',
        column(await transient({ ...chainJob, method, kT: 0.1, backend }), 'current_1_2'),
        benchmark.cases[1].current_1_2,
        1e-4,
      );
    },
  },
  {
    name: 'F. a bound state',
    async run(expect, backend) {
      expect.near(
        'occupation',
        column(await transient({ ...impurityJob, method, tolerance: 1e-6, timeStep: 0.1, backend, workers: 0 }), 'n'),
        [0.7796187, 0.7796187],
        1e-6,
      );
    },
  },
  {
    name: 'G. a step and a ramp both end at the Landauer current',
    slow: true,
    async run(expect, backend) {
      const ramp = 't < 10 ? sin(pi * t / 20)^2 : 1';
      for (const name of [method, 'lanczos']) {
        for (const drive of [
          chainJob.drive,
          [
            { lead: 0, potential: `0.5 * (${ramp})` },
            { lead: 1, potential: `-0.2 * (${ramp})` },
          ],
        ]) {
          const [{ flow }] = await transient({
            ...chainJob,
            method: name,
            drive,
            times: [100],
            observe: { flow: { current: [[1, 2]] } },
            tolerance: 3e-4,
            backend,
          });
          expect.near(`${name}: I(100)`, flow, benchmark.cases[0].landauer_current, 2e-4);
        }
      }
    },
  },
  {
    name: 'the three methods agree on a strip with flux under AC drive',
    slow: true,
    async run(expect, backend) {
      const job = {
        system: wire(squareCell(3, 0.3), 4, [[4, 4, 0.5, 0]]),
        chemicalPotential: 2.3,
        drive: [
          { lead: 0, potential: '0.4 * sin(1.1 * t)' },
          { orbitals: [7], potential: '0.5 * cos(2 * t)' },
        ],
        times: { from: 0, to: 8, count: 9 },
        observe: {
          flow: {
            current: [
              [3, 6],
              [4, 7],
              [5, 8],
            ],
          },
        },
        backend,
      };
      const reference = column(await transient(job), 'flow');
      expect.above('the signal', Math.max(...reference), 0.01);
      for (const name of [method, 'lanczos'])
        expect.near(name, column(await transient({ ...job, method: name }), 'flow'), reference, 1e-4);
    },
  },
];
