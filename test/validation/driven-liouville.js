// Zelovich, Kronik and Hod's driven Liouville-von Neumann equation. The values come from a NumPy prototype.
import { hermitianEigenvalues } from '#dist/linalg/eigen.js';
import { range } from '#dist/linalg/matrix.js';
import { drivenModel } from '#dist/transient/density/driven-liouville.js';
import { problemOf, runModel, uniformChain } from '../support/density.js';
import { bond } from '../support/systems.js';
import { benchmark, chainJob } from '../support/transients.js';
import { difference } from '../support/validation.js';

/** In eV fs. The jobs take ħ = 1. */
const HBAR = 0.6582119569;
const microamperes = (currents) => currents.map((current) => (2 * 160.2176634 * current) / HBAR);

const method = 'driven-liouville';
const run = (job, tolerance) => runModel(drivenModel, { ...job, method }, tolerance);
const steadyOf = (job) => drivenModel(problemOf({ ...job, method }), 0).steady(0);

const wire = (sites, leadCells, rate, times = [0]) => ({
  system: uniformChain(sites, 0, -0.2),
  chemicalPotential: 0,
  reservoirs: [{ chemicalPotential: 0.15 }, { chemicalPotential: -0.15 }],
  start: 'separate',
  leadCells,
  bufferCells: 0,
  rate: rate * HBAR,
  times: times.map((time) => time / HBAR),
  observe: { flow: { current: [[sites / 2 - 1, sites / 2]] } },
});
const level = (leadCells, rate, bufferCells = 0) => ({
  ...chainJob,
  kT: 0.1,
  leadCells,
  bufferCells,
  rate,
  observe: { flow: { current: [[1, 2]] } },
});

export const checks = [
  {
    name: 'A. Figure 4',
    slow: true,
    run(expect) {
      const steady = [0.001, 0.01, 0.1, 1].flatMap((rate) => steadyOf(wire(106, 300, rate)));
      expect.near('steady currents', microamperes(steady), [10.935, 23.531, 24.879, 19.915], 0.002);
      const { values } = run(wire(106, 300, 0.01, [50, 100, 200, 1000]), 1e-7);
      expect.near('in time', microamperes(values), [0, 25.27, 23.473, 23.539], 0.002);
      expect.near('leads of 600 sites', microamperes(steadyOf(wire(106, 600, 0.01))), [23.57], 0.002);
    },
  },
  {
    name: 'B. A short wire',
    run(expect) {
      const { values, last } = run(wire(10, 30, 0.05, [10, 20, 50, 100, 500]), 1e-10);
      expect.near('currents', microamperes(values), [15.107, 25.97, 25.501, 25.314, 25.061], 0.002);
      const fillings = hermitianEigenvalues(last);
      expect.above('least filling', fillings[0], -1e-9);
      expect.below('greatest filling', fillings.at(-1), 1 + 1e-9);
    },
  },
  {
    name: 'C. Figure 6, three leads',
    slow: true,
    run(expect) {
      const lead = (row) => ({ size: 1, h0: [], h1: [[0, 0, -0.2]], coupling: [[row, 0, -0.2]] });
      const currents = microamperes(
        steadyOf({
          ...wire(2, 300, 0.01),
          system: { device: { size: 3, h: [...bond(0, 1, -0.2), ...bond(0, 2, -0.1)] }, leads: range(3).map(lead) },
          bufferCells: 55,
          reservoirs: [0.15, -0.15, -0.15].map((chemicalPotential) => ({ chemicalPotential })),
          observe: { upper: { leadCurrent: 0 }, left: { leadCurrent: 1 }, right: { leadCurrent: 2 } },
        }),
      );
      expect.near('currents', currents, [23.211, -18.569, -4.642], 0.002);
      expect.near('their sum', currents[0] + currents[1] + currents[2], 0, 1e-8);
    },
  },
  {
    name: 'D. The resonant level',
    slow: true,
    run(expect) {
      const { values, steady } = run({ ...level(100, 0.05), times: [2, 5, 10, 20] }, 1e-8);
      expect.near('currents', [...values, ...steady()], [0.0801448, 0.0907236, 0.0798005, 0.0800323, 0.0791399], 1e-6);
      for (const [error, ...settings] of [
        [3.2e-3, 100, 0.05],
        [1.6e-3, 200, 0.025],
        [8.2e-4, 400, 0.0125],
        [1.3e-3, 200, 0.025, 20],
      ]) {
        const obtained = difference(run(level(...settings), 1e-6).values, benchmark.cases[1].current_1_2);
        expect.relative(`error with ${settings.join(', ')}`, obtained, error, 0.05);
      }
    },
  },
  {
    name: 'E. Without a rate the system is closed',
    run(expect) {
      const { terms, last } = run({ ...level(12, 0), times: [20] }, 1e-11);
      expect.near('fillings', hermitianEigenvalues(last), hermitianEigenvalues(terms.state), 1e-8);
      expect.above('the change of ρ', difference(last.data, terms.state.data), 0.01);
    },
  },
];
