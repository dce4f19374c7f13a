// The auxiliary modes of Lorentzen, Croy, Jauho and Brandbyge. The values come from scattering states in NumPy.
import { current, readJunction, runJob, transient } from 'greenwave';
import { hermitianEigenvalues } from '#dist/linalg/eigen.js';
import {
  add,
  adjoint,
  entry,
  identity,
  maxAbs,
  range,
  scale,
  spectralPart,
  trace,
  zeros,
} from '#dist/linalg/matrix.js';
import { fermi } from '#dist/numerics/fermi.js';
import { padePoles } from '#dist/numerics/fermi-poles.js';
import { lorentzianSum } from '#dist/numerics/lorentzians.js';
import { withEquation } from '#dist/transient/density/equation.js';
import { fitBands } from '#dist/transient/density/lead-fit.js';
import { modesOf } from '#dist/transient/density/lead-modes.js';
import { modeEquations } from '#dist/transient/density/mode-equations.js';
import { startModes } from '#dist/transient/density/mode-start.js';
import { errorsOverEstimates, pairedJob, problemOf } from '../support/density.js';
import { carbonChain } from '../support/other-programs.js';
import { bond, dense } from '../support/systems.js';
import { benchmark, chainJob, column, threeTerminals } from '../support/transients.js';

const method = 'auxiliary-modes';

/** Γ = Σ W γ² / ((ε - centre)² + γ²), on the device itself. */
const typedIn = (...terms) => ({
  ...modesOf({
    constant: zeros(1),
    slope: zeros(1),
    basis: identity(2),
    terms: terms.map(([centre, width, weight]) => ({ centre, width, weight: scale(dense(weight), 1 / 2) })),
  }),
  row: 0,
});

/** Two orbitals with given Lorentzians. The leads of the job only carry the biases. */
function twoOrbitals(more, work) {
  const lead = { size: 1, h0: [], h1: [[0, 0, -1]], coupling: [[0, 0, 1e-30]] };
  const problem = problemOf({
    system: {
      device: {
        size: 2,
        h: [
          [0, 0, 0.2],
          [1, 1, -0.3],
          [0, 1, 0, -0.5],
          [1, 0, 0, 0.5],
        ],
      },
      leads: [lead, lead],
    },
    method,
    chemicalPotential: 0.1,
    kT: 0.1,
    times: [0, 1, 2, 5, 10, 30],
    observe: { n: { occupation: 'all' } },
    ...more,
  });
  const leads = [
    typedIn(
      [
        -0.5,
        1,
        [
          [0.6, [0, 0.2]],
          [[0, -0.2], 0.1],
        ],
      ],
      [
        0.8,
        0.6,
        [
          [0.2, 0.1],
          [0.1, 0.3],
        ],
      ],
    ),
    typedIn([
      0,
      1.5,
      [
        [0, 0],
        [0, 0.5],
      ],
    ]),
  ];
  const [terms] = startModes(problem, [modeEquations(problem, { leads, fermiPoles: 10 })]).terms;
  const observe = (equation) => work(equation, terms);
  return withEquation({ ...terms, observe }, (equation) => equation.march(problem, 1e-10));
}
const drive = [
  { lead: 0, potential: 0.6 },
  { lead: 1, potential: -0.4 },
];
const every = (values, count, offset) => values.filter((_, i) => i % count === offset);
const rateOf = (moving) => add(moving, adjoint(moving));

export const checks = [
  {
    name: 'A. Padé poles',
    run(expect) {
      const listed = (count) => padePoles(count, 1).flatMap(({ height, weight }) => [height, weight]);
      expect.near('N = 1', listed(1), [3.46410162, 1.5], 1e-8);
      expect.near('N = 2', listed(2), [3.14246679, 1.00233827, 13.04319372, 3.99766173], 1e-8);
      for (const [count, reach] of [
        [5, 14],
        [10, 58],
        [20, 235],
        [40, 935],
      ]) {
        const poles = padePoles(count, 1);
        const sum = (x) => poles.reduce((f, { height, weight }) => f - (2 * weight * x) / (x * x + height ** 2), 0.5);
        const xs = range(200).map((i) => (reach * i) / 200);
        expect.near(
          `N = ${count}`,
          xs.map(sum),
          xs.map((x) => fermi(x, 1)),
          1e-6,
        );
      }
    },
  },
  {
    name: 'B. Complex weights that do not commute',
    run(expect) {
      const values = twoOrbitals({ drive }, (equation, { inflows }) => [
        ...inflows(equation),
        trace(equation.state(2))[0],
      ]);
      expect.near('J_L', every(values, 3, 0), [0, 0.128473, 0.115974, 0.134815, 0.104962, 0.100442], 2e-6);
      expect.near('J_R', every(values, 3, 1), [0, -0.058316, -0.069291, -0.092929, -0.099281, -0.100441], 2e-6);
      expect.near('tr σ', every(values, 3, 2), [1.02344, 1.070201, 1.129548, 1.275722, 1.365619, 1.379075], 2e-6);
      expect.near(
        'σ₁₂',
        twoOrbitals({ times: [0] }, (equation) => entry(equation.state(2), 0, 1)),
        [0.005069, 0.312409],
        2e-6,
      );
    },
  },
  {
    name: 'C. A stationary start, and continuity',
    run(expect) {
      const rate = (equation, { k }) => [maxAbs(rateOf(equation.moving(k.rows)))];
      const interaction = [{ orbitals: 'all', potential: '1.5 * n' }];
      const times = [0, 0.01];
      expect.below('rates', Math.max(...twoOrbitals({ times }, rate)), 1e-10);
      expect.below(
        'with a Hubbard term',
        Math.max(...twoOrbitals({ times, interaction, start: 'self-consistent' }, rate)),
        1e-10,
      );
      expect.above('which is a quench otherwise', twoOrbitals({ times, interaction }, rate)[1], 0.01);
      const balance = twoOrbitals({ drive }, (equation, { inflows }) => [
        inflows(equation).reduce((rest, inflow) => rest - inflow, trace(rateOf(equation.moving(2)))[0]),
      ]);
      expect.below('d tr σ / dt - Σ J', Math.max(...balance.map(Math.abs)), 1e-12);
    },
  },
  {
    name: 'C. A restarted run',
    async run(expect, backend) {
      const job = { ...chainJob, method, kT: 0.1, lorentzians: 6, tolerance: 0.1, backend, workers: 0 };
      const driven = {
        ...job,
        drive: [{ lead: 0, potential: '0.5 * sin(t)' }],
        interaction: [{ orbitals: [2], potential: 'n - n0' }],
      };
      const whole = await transient({ ...driven, times: [2, 5] });
      const [{ state }] = await transient({ ...driven, times: [2], keepState: true });
      const rest = await transient({
        ...driven,
        lorentzians: undefined,
        times: [2, 5],
        restart: JSON.parse(JSON.stringify(state)),
      });
      // The step's length is not stored, so the two differ by the error of the steps.
      for (const name of Object.keys(job.observe)) expect.near(name, column(rest, name), column(whole, name), 1e-6);
    },
  },
  {
    name: 'D. The resonant level',
    async run(expect, backend) {
      const rows = await transient({
        ...chainJob,
        method,
        kT: 0.1,
        lorentzians: 20,
        fermiPoles: 10,
        backend,
        workers: 0,
      });
      expect.near('current', column(rows, 'current_1_2'), benchmark.cases[1].current_1_2, 1e-3);
    },
  },
  {
    name: 'E. An overlap with the lead',
    async run(expect, backend) {
      // The orbital |0⟩ + 0.2 |-1⟩ overlaps two cells of the lead, which is therefore taken in pairs.
      const { device, leads } = chainJob.system;
      const system = {
        device: { size: 5, h: [...device.h, [0, 0, -0.4]], s: [...range(5).map((i) => [i, i, 1]), [0, 0, 0.04]] },
        leads: [
          {
            size: 2,
            h0: bond(0, 1, -1),
            h1: [[1, 0, -1]],
            coupling: [
              [0, 0, -1],
              [0, 1, -0.2],
            ],
            couplingOverlap: [[0, 0, 0.2]],
          },
          leads[1],
        ],
      };
      // The drive spares the orbitals that are mixed, and so is the same operator in both bases.
      const plain = [
        { orbitals: [1, 2, 3, 4], potential: -0.5 },
        { lead: 1, potential: -0.7 },
      ];
      const job = { ...chainJob, kT: 0.1, times: [1, 3, 8], drive: plain, backend, workers: 0 };
      const [skew, exact] = [await transient({ ...job, method, system }), await transient(job)];
      expect.near('current', column(skew, 'current_1_2'), column(exact, 'current_1_2'), 5e-5);
    },
  },
  {
    name: 'The fit is positive, with block leads and an overlap',
    run(expect) {
      const [{ cell }] = problemOf({ ...chainJob, system: threeTerminals(true), observe: { n: { occupation: [0] } } })
        .system.leads;
      const { terms, error } = fitBands(cell, 24, 0.1);
      const least = range(4001, -2000).map(
        (i) => hermitianEigenvalues(spectralPart(lorentzianSum(terms, [Math.sinh(i / 400), 0], 2)))[0],
      );
      expect.above('the least eigenvalue of Γ', Math.min(...least), -1e-5);
      expect.below('its error', error, 0.03);
    },
  },
  {
    name: 'A superconducting device, with normal leads and with a superconducting one',
    slow: true,
    async run(expect, backend) {
      for (const [gap, tolerance] of [
        [0, 1e-3],
        [0.5, 3e-3],
      ]) {
        const job = { ...pairedJob(gap), times: range(6), backend, workers: 0 };
        const [rows, exact] = [
          await transient({ ...job, method, tolerance }),
          await transient({ ...job, tolerance: 1e-5 }),
        ];
        expect.below(`error / estimate with a gap of ${gap}`, Math.max(...errorsOverEstimates(rows, exact)), 1);
      }
    },
  },
  {
    name: 'The carbon chain, under a bias step and a THz pulse',
    slow: true,
    async run(expect, backend) {
      const { system } = await readJunction({ system: { file: carbonChain('bias0.fdf') } });
      const common = { system, kT: 0.025, backend, workers: 0 };
      const [steady] = await current({ ...common, chemicalPotential: 0, bias: 0.2, kpoints: [[0, 0, 0]] });
      // For one spin, in 1 / fs.
      const expected = steady.si.currents[0] / 1.602176634e-4 / 2;
      const [late] = await transient({
        ...common,
        method,
        k: [0, 0, 0],
        energyWindow: 0.6,
        drive: [
          { lead: 0, potential: 0.1 },
          { lead: 1, potential: -0.1 },
        ],
        times: [20],
        observe: { left: { leadCurrent: 0 }, right: { leadCurrent: 1 } },
      });
      expect.relative('late currents', [late.left, -late.right], [expected, expected], 0.02 / Math.SQRT2);
      // The chain answers within a femtosecond, so the pulse's peak of 0.2 V drives nearly the steady current.
      const { results } = await runJob(carbonChain('terahertz.yaml'), { backend, workers: 0 });
      expect.relative('peak of the pulse', Math.max(...column(results, 'left')), expected, 0.03);
    },
  },
];
