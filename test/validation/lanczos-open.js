// Verdozzi and Almbladh. Values without a closed form come from a NumPy prototype.
import { abs, minus, ONE, over, phase, plus } from '#dist/linalg/complex.js';
import { range } from '#dist/linalg/matrix.js';
import { RESOLVENT_TIMES } from '#dist/transient/waves/lanczos.js';
import { chainCell, moved, wire } from '../support/systems.js';
import { atFixedSettings, benchmark, chainJob, chainKernel } from '../support/transients.js';
import { difference } from '../support/validation.js';

const exact = benchmark.cases[0].current_1_2;
const current = (timeStep, change = {}, method = 'lanczos') =>
  atFixedSettings({ ...chainJob, ...change }, method, { timeStep, energyZero: 0 });

export const checks = [
  {
    name: 'A. the kernel',
    run(expect) {
      const b = chainKernel(0, 0.1, 101).map(([re]) => re);
      expect.near(
        'b(0..3, 10, 100)',
        [...b.slice(0, 4), b[10], b[100]],
        [0.99019514, 0.95173729, 0.87779441, 0.77402539, -0.06249303, 0.0060781],
        1e-8,
      );
    },
  },
  {
    name: 'B. the resolvent',
    run(expect) {
      const error = (x) =>
        abs(
          minus(
            RESOLVENT_TIMES.reduce((sum, time) => plus(sum, phase(-time * x)), [-1, 0]),
            over(ONE, [1, x]),
          ),
        ) /
        x ** 3;
      expect.near('error / x³ at 0.1 and 0.002', [error(0.1), error(0.002)], [0.58, 7 / 12], 1e-3);
    },
  },
  {
    name: 'C. the resonant level',
    run(expect) {
      const values = current(0.1);
      expect.near(
        'I(2, 5, 10) at Δt = 0.1',
        [2, 5, 10].map((time) => values[benchmark.times.indexOf(time)]),
        [0.08383116, 0.10047243, 0.0873878],
        1e-7,
      );
    },
  },
  {
    name: 'C and D. second order, against the exact curve and against Crank-Nicolson',
    slow: true,
    run(expect) {
      for (const [timeStep, error, gap] of [
        [0.1, 1.5e-4, 2.1e-4],
        [0.05, 3.7e-5, 5.1e-5],
        [0.025, 9.1e-6, 1.3e-5],
      ]) {
        const dense = { times: { from: 0, to: 10, count: 101 } };
        expect.relative(`error at Δt = ${timeStep}`, difference(current(timeStep), exact), error, 0.05);
        expect.relative(
          `gap at Δt = ${timeStep}`,
          difference(current(timeStep, dense), current(timeStep, dense, 'crank-nicolson')),
          gap,
          0.05,
        );
      }
    },
  },
  {
    name: 'E. the size of the Krylov space',
    slow: true,
    run(expect) {
      const converged = current(0.05);
      for (const [krylovVectors, change] of [
        [2, 4e-3],
        [3, 2e-5],
        [4, 1e-7],
      ]) {
        expect.near(
          `log10 of the change with ${krylovVectors} vectors`,
          Math.log10(difference(current(0.05, { krylovVectors }), converged)),
          Math.log10(change),
          0.3,
        );
      }
      expect.near('six vectors on five sites', current(0.05, { krylovVectors: 6 }), converged, 1e-11);
    },
  },
  {
    name: 'F. the spurious current without bias',
    slow: true,
    run(expect) {
      for (const [timeStep, limit] of [
        [0.1, 8e-6],
        [0.05, 2e-6],
      ]) {
        expect.below(
          `Δt = ${timeStep}`,
          Math.max(...current(timeStep, { drive: [], times: { from: 0, to: 40, count: 81 } }).map(Math.abs)),
          limit,
        );
      }
    },
  },
  {
    name: 'G. a device of 2005 sites, through products alone',
    slow: true,
    run(expect) {
      const cells = 1000;
      const plain = wire(chainCell, 5).device.h.map(([i, j, re]) => [i, j, -re, 0]);
      const system = wire(chainCell, 2 * cells + 5, moved([...plain, ...chainJob.system.device.h], cells, cells));
      const drive = [
        ...chainJob.drive,
        { orbitals: range(cells), potential: 0.5 },
        { orbitals: range(cells, cells + 5), potential: -0.2 },
      ];
      expect.near(
        'current',
        current(0.025, { system, drive, observe: { flow: { current: [[cells + 1, cells + 2]] } } }),
        exact,
        2e-5,
      );
    },
  },
];
