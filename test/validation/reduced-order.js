// Chu and Li's reduced-order Liouville equation. The values come from a NumPy prototype and from exact diagonalisation.
import { transient } from 'greenwave';
import { minus, sqrt, stretch, times } from '#dist/linalg/complex.js';
import { generalEigen } from '#dist/linalg/eigen.js';
import { entry, maxAbs } from '#dist/linalg/matrix.js';
import { toDense } from '#dist/linalg/sparse.js';
import { reducedModel } from '#dist/transient/density/reduced-order.js';
import { errorsOverEstimates, runModel, uniformChain } from '../support/density.js';
import { benchmark, chainJob, threeTerminals } from '../support/transients.js';
import { difference } from '../support/validation.js';

const run = (job) => runModel(reducedModel, { ...job, method: 'reduced-order' });
const biases = (...list) => list.map((potential, lead) => ({ lead, potential }));
const junction = {
  system: uniformChain(20, 1, -0.5),
  chemicalPotential: 0.3,
  shift: [0.3, -0.1],
  observe: { flow: { current: [[9, 10]] } },
};
const level = { ...chainJob, shift: [-0.2, -0.3], observe: { flow: { current: [[1, 2]] } } };

export const checks = [
  {
    name: "A. The paper's junction",
    run(expect) {
      const table = {
        1: [0.0263737, 0.0304629, 0.0329635, 0.0319587],
        4: [0.0300552, 0.0322724, 0.0311882, 0.0293149],
        10: [0.0304842, 0.0321584, 0.0312468, 0.0304859],
      };
      for (const [cells, expected] of Object.entries(table)) {
        const { values, steady } = run({
          ...junction,
          contactCells: Number(cells),
          drive: biases(0.1, -0.1),
          times: [20, 30, 50],
        });
        expect.near(`${cells} contact sites`, [...values, ...steady()], expected, 1e-6);
      }
    },
  },
  {
    name: 'B. AC bias',
    run(expect) {
      const { values } = run({
        ...junction,
        contactCells: 4,
        drive: biases('0.2 * sin(0.05 * t)'),
        times: [25, 50, 100, 200],
      });
      expect.near('current', values, [0.019316, 0.027755, -0.023964, 0.00226], 1e-5);
    },
  },
  {
    name: 'C. The resonant level',
    run(expect) {
      const { values, steady } = run({ ...level, contactCells: 4, times: [2, 5, 10, 20] });
      expect.near('kT = 0', [...values, ...steady()], [0.0852157, 0.0977783, 0.0890682, 0.0876912, 0.0884091], 1e-6);
      for (const [contactCells, error] of [
        [4, 4.3e-3],
        [16, 1.6e-3],
        [48, 1.4e-6],
      ]) {
        const obtained = difference(run({ ...level, kT: 0.1, contactCells }).values, benchmark.cases[1].current_1_2);
        expect.relative(`error with ${contactCells} sites`, obtained, error, 0.05);
      }
    },
  },
  {
    name: 'D. Invariants',
    run(expect) {
      const job = { ...level, times: [2, 5, 10, 20] };
      expect.equal('D without a bias', maxAbs(run({ ...job, contactCells: 4, drive: [] }).last), 0);
      const { values, terms } = run({ ...job, contactCells: 4 });
      const k = toDense(terms.k);
      expect.below('Im of the eigenvalues of K', Math.max(...generalEigen(k).values.map(([, im]) => im)), 0);
      expect.near('Krylov order 4', run({ ...job, krylovOrder: 4 }).values, values, 1e-10);
      // The last row is the outermost site of the right lead, whose bias is -0.2.
      const z = [0, 0.3];
      const sigma = stretch(minus(z, sqrt(minus(times(z, z), [4, 0]))), 1 / 2);
      expect.near('K at the end', entry(k, k.rows - 1, k.rows - 1), [sigma[0] - 0.2, sigma[1]], 1e-12);
    },
  },
  {
    name: 'Krylov deflation: a lead with a singular hopping',
    run(expect) {
      // A cell of two sites of a chain. Each Krylov order then adds one site.
      const { device, leads } = chainJob.system;
      const paired = leads.map(({ coupling }) => ({
        size: 2,
        h0: [
          [0, 1, -1],
          [1, 0, -1],
        ],
        h1: [[1, 0, -1]],
        coupling,
      }));
      const job = { ...level, times: [2, 5, 10, 20] };
      const { values } = run({ ...job, system: { device, leads: paired }, krylovOrder: 3 });
      expect.near('as four contact sites', values, [0.0852157, 0.0977783, 0.0890682, 0.0876912], 1e-6);
    },
  },
  {
    name: 'A quench of the whole band, which leaves bound states ringing',
    slow: true,
    async run(expect, backend) {
      const drive = [{ orbitals: [2], potential: 3 }, ...biases(2)];
      const job = { ...chainJob, drive, times: { from: 0, to: 60, count: 13 }, backend, workers: 0 };
      const [rows, exact] = [
        await transient({ ...job, method: 'reduced-order' }),
        await transient({ ...job, tolerance: 1e-5 }),
      ];
      expect.below('error / estimate', Math.max(...errorsOverEstimates(rows, exact)), 1);
    },
  },
  {
    name: 'Block leads: the steady state is where the steps end',
    run(expect) {
      const system = threeTerminals(false);
      const device = { ...system.device, h: system.device.h.filter(([row, col]) => row !== 3 || col !== 3) };
      const job = {
        system: { ...system, device },
        chemicalPotential: 0.1,
        kT: 0.2,
        contactCells: 1,
        drive: biases(0.3, -0.2),
      };
      const { values, steady } = run({
        ...job,
        times: [600],
        observe: { inflow: { leadCurrent: 0 }, n: { density: 'all' } },
      });
      expect.near('late values', values, steady(), 1e-6);
    },
  },
];
