// Rungger and Sanvito, "Accurate self-energy algorithm for quasi-1D systems". Values without a closed form come from a NumPy prototype.
import { complexBands, leadGreenFunction, prepareTransport } from 'greenwave';
import { blochAt } from '#dist/leads/bloch.js';
import { blochStates } from '#dist/leads/complex-bands.js';
import { solveSelfEnergy } from '#dist/leads/self-energy.js';
import { selfEnergyOf } from '#dist/leads/surface.js';
import { solveAttempt, svdMethod } from '#dist/leads/svd.js';
import { I, ONE, over, times } from '#dist/linalg/complex.js';
import { multiply, timesAdjoint } from '#dist/linalg/dense.js';
import { conditionNumber } from '#dist/linalg/eigen.js';
import { accumulate, adjoint, entry, maxAbs, shifted, subtract, tabulate, trace, zeros } from '#dist/linalg/matrix.js';
import { toCell } from '#dist/model/cell.js';
import {
  DOUBLED_CHAIN_SIGMA,
  doubledChainCell,
  GRADED_TRACE,
  gammaOf,
  gradedCell,
  MERGING_SIGMA,
  mergingCell,
  NANOTUBE_TRACE,
  nanotubeCell,
  sigmaOf,
  steps,
  topologicalCell,
} from '../support/lead-cases.js';
import { chainCell, dense, genericCell, leadOf, wire } from '../support/systems.js';

const generic = genericCell(6, true);
const cellOf = (cell) => toCell(leadOf(cell), 'lead');
const detailed = (cell, z, settings = {}, side = 'forward') =>
  solveSelfEnergy(cellOf(cell), z, side, svdMethod, settings);

function sumRules(expect, z) {
  const bloch = blochAt(cellOf(generic), z);
  const states = blochStates(bloch);
  const sum = (list, weight) =>
    list.reduce(
      (total, state) =>
        accumulate(total, timesAdjoint(state.right, state.left), over(weight(state.lambda), state.velocity)),
      zeros(6),
    );
  const label = `z = ${z}:`;
  expect.near(`${label} Eq. (15)`, maxAbs(sum(states, () => ONE)), 0, 1e-12);
  expect.near(
    `${label} Eq. (16)`,
    maxAbs(
      shifted(
        multiply(
          bloch.k1,
          sum(states, (lambda) => times(I, lambda)),
        ),
        -1,
      ),
    ),
    0,
    1e-12,
  );
  expect.near(
    `${label} Eq. (17)`,
    maxAbs(
      shifted(
        multiply(
          bloch.km1,
          sum(states, (lambda) => over([0, -1], lambda)),
        ),
        -1,
      ),
    ),
    0,
    1e-12,
  );
  const { green } = leadGreenFunction({ lead: leadOf(generic), energy: z, method: 'svd', distance: 2 });
  const expanded = sum(
    states.filter((state) => state.forward),
    (lambda) => over(times(lambda, lambda), I),
  );
  expect.near(`${label} Eq. (29) against (26)`, maxAbs(subtract(expanded, dense(green))), 0, 1e-12);
}

export const checks = [
  {
    name: '1. chain with overlap',
    run(expect) {
      const cell = { ...chainCell, s1: dense([[0.2]]) };
      for (const [z, sigma] of [
        [0.5, [0.25, -1.071214264281]],
        [
          [0.5, 0.3],
          [0.276381019655, -0.930322154821],
        ],
        [-3, [-0.05431677052, 0]],
      ]) {
        for (const method of ['svd', 'auto'])
          expect.near(`${method}, Σ(${z})`, sigmaOf(cell, z, method).trace, sigma, 1e-10);
      }
    },
  },
  {
    name: '2. no symmetry, with overlap',
    run(expect) {
      const lead = leadOf(generic);
      const { trace: right, outgoing, incoming } = sigmaOf(generic, 0.3, 'svd');
      expect.near('tr Σ_R', right, [-2.133033628947, -3.92505205967], 1e-10);
      const left = [-1.129170872655, -5.39847929347];
      expect.near('tr Σ_L', trace(detailed(generic, [0.3, 0], {}, 'backward').sigma), left, 1e-10);
      expect.near(
        'tr Σ_L from the mirrored lead',
        sigmaOf({ ...generic, h1: adjoint(generic.h1), s1: adjoint(generic.s1) }, 0.3, 'svd').trace,
        left,
        1e-10,
      );
      const velocities = [1.091039485, 0.692920918, -0.75224446, -1.352026884];
      const falling = (list) => list.sort((a, b) => b - a);
      expect.near('velocities', falling([...outgoing.velocities, ...incoming.velocities]), velocities, 1e-8);
      const bands = complexBands({ lead, energy: 0.3 });
      expect.near(
        'velocities of the complex bands',
        falling(bands.filter((band) => band.propagating).map((band) => band.velocity[0])),
        velocities,
        1e-8,
      );
      expect.equal('complex bands', bands.length, 12);
      expect.near('ρ', leadGreenFunction({ lead, energy: 0.3, method: 'svd', distance: 0 }).dos, 0.704850864349, 1e-10);
      expect.near(
        'tr Σ_R at 0.3 + 0.2i',
        sigmaOf(generic, [0.3, 0.2], 'svd').trace,
        [-1.477119778325, -4.468708590152],
        1e-10,
      );
      sumRules(expect, [0.3, 0]);
      sumRules(expect, [0.3, 0.2]);
      const corner = (matrix) => tabulate(6, 6, (i, j) => (i >= 3 && j < 2 ? entry(matrix, i, j) : 0));
      const low = detailed({ ...generic, h1: corner(generic.h1), s1: corner(generic.s1) }, [0.3, 0.2]);
      expect.equal('low rank: N_eff', low.solution.reducedSize, 2);
      expect.near('low rank: tr Σ_R', trace(low.sigma), [-0.08987256745, -0.250731307931], 1e-10);
    },
  },
  {
    name: '3. hopping with a condition number of 1e23',
    run(expect) {
      expect.near('tr Σ_R', sigmaOf(gradedCell, -0.2, 'svd').trace, GRADED_TRACE, 1e-10);
      const energies = steps(-2, 2, 0.1);
      for (const [svdTolerance, size, limit] of [
        [3e-13, 13, 1e-12],
        [3e-9, 9, 1e-8],
      ]) {
        const results = energies.map((energy) => detailed(gradedCell, [energy, 0], { svdTolerance }));
        expect.equal(
          `δ = ${svdTolerance}: N_eff`,
          [...new Set(results.map(({ solution }) => solution.reducedSize))],
          [size],
        );
        expect.below(`δ = ${svdTolerance}: Δ`, Math.max(...results.map(({ residual }) => residual)), limit);
      }
      const hasty = energies.map((energy) => detailed(gradedCell, [energy, 0], { invertHopping: true }));
      expect.below('Δ where the inverse is tried first', Math.max(...hasty.map(({ residual }) => residual)), 1e-10);
      expect.equal(
        'a regular hopping is inverted',
        sigmaOf(generic, 0.3, 'svd', { invertHopping: true }).route,
        'svd-inverse',
      );
      const conditioned = solveAttempt(blochAt(cellOf(gradedCell), [-0.2, 0]), 'forward', {
        drop: -1,
        noise: 1e-13,
        floor: 1e-13,
      });
      expect.near('tr Σ_R with noise and a floor', trace(selfEnergyOf(conditioned.basis())), GRADED_TRACE, 1e-10);
    },
  },
  {
    name: '4. (8,0) nanotube',
    run(expect) {
      const { sigma, solution } = detailed(nanotubeCell, [0.5, 0]);
      expect.equal('N_eff', solution.reducedSize, 7);
      expect.near('tr Σ_R', trace(sigma), NANOTUBE_TRACE, 1e-10);
      const tube = wire(nanotubeCell);
      const clean = prepareTransport({ system: tube, leadMethod: 'svd' });
      expect.near(
        'T',
        [0.1, 0.3, 0.5, 0.9, 1.2, 2.5, 2.9].map((energy) => clean.solve(energy).transmission[1][0]),
        [0, 2, 4, 6, 7, 3, 1],
        1e-10,
      );
      for (const broadening of [1e-4, 1e-5, 1e-6]) {
        const system = {
          device: { ...tube.device, broadening },
          leads: tube.leads.map((lead) => ({ ...lead, broadening })),
        };
        expect.relative(
          `T / δ² at δ = ${broadening}`,
          prepareTransport({ system, leadMethod: 'svd' }).solve(0.1).transmission[1][0] / broadening ** 2,
          21.5,
          1e-3,
        );
        const { green } = leadGreenFunction({ lead: leadOf(nanotubeCell), energy: [0.1, broadening], method: 'svd' });
        expect.relative(
          `surface DOS / δ at δ = ${broadening}`,
          -trace(dense(green))[1] / Math.PI / broadening,
          144.94,
          1e-3,
        );
      }
    },
  },
  {
    name: '5. surface state',
    run(expect) {
      for (const delta of [1e-4, 1e-6, 1e-8]) {
        const { matrix: sigma, modeCondition: condition } = sigmaOf(topologicalCell, [0, delta], 'svd');
        expect.near(`z Σ_R at δ = ${delta}`, times([0, delta], entry(sigma, 1, 1)), [0.75, 0], 1e-7);
        expect.relative(`κ(Q) δ at δ = ${delta}`, condition * delta, 3, 1e-3);
      }
      const { green } = leadGreenFunction({ lead: leadOf(topologicalCell), energy: [0, 1e-4], method: 'svd' });
      expect.relative('κ(G_R) δ²', conditionNumber(dense(green)) * 1e-8, 0.5625, 1e-3);
      for (const method of ['svd', 'auto']) {
        const pole = sigmaOf(topologicalCell, 0, method);
        expect.equal(`${method}: the pole is reported`, [pole.surfaceState, pole.addedBroadening > 0], [true, true]);
        expect.below(`${method}: relative error there`, pole.error / maxAbs(pole.matrix), 1e-6);
        expect.equal(`${method}: no broadening 1e-6 away`, sigmaOf(topologicalCell, 1e-6, method).addedBroadening, 0);
      }
    },
  },
  {
    name: '6. singular folded block',
    run(expect) {
      expect.near(
        'equal λ, opposite velocities',
        sigmaOf(doubledChainCell, 0, 'svd').sigma,
        DOUBLED_CHAIN_SIGMA,
        1e-10,
      );
      const trivial = sigmaOf(
        {
          h0: dense([
            [0, 1],
            [1, 0],
          ]),
          h1: dense([
            [0, 0],
            [0.5, 0],
          ]),
        },
        0,
        'svd',
      );
      expect.near('Σ of the trivial chain', maxAbs(trivial.matrix), 0, 1e-10);
      expect.equal('no pole', [trivial.surfaceState, trivial.addedBroadening], [false, 0]);
    },
  },
  {
    name: '7. merging decaying modes',
    run(expect) {
      const merged = sigmaOf(mergingCell, -1.65, 'svd');
      // Eigenvectors are good to about 1e-8 only where two modes merge; the default method does better.
      expect.near('Σ_R by eigenvectors', merged.sigma, MERGING_SIGMA, 1e-8);
      expect.near('Σ_R by the default', sigmaOf(mergingCell, -1.65, 'auto').sigma, MERGING_SIGMA, 1e-13);
      expect.equal('no surface state', merged.surfaceState, false);
    },
  },
  {
    name: '8. Γ is positive, and its rank counts the channels',
    run(expect) {
      for (const [name, cell] of Object.entries({ generic, gradedCell, nanotubeCell })) {
        const results = steps(-2.93, 2.93, 0.293)
          .filter((energy) => Math.abs(energy) > 0.01)
          .map((energy) => sigmaOf(cell, energy, 'svd'));
        expect.above(
          `${name}: lowest eigenvalue`,
          Math.min(...results.map(({ matrix }) => gammaOf(matrix).lowest)),
          -1e-10,
        );
        expect.equal(
          `${name}: ranks`,
          results.map(({ matrix }) => gammaOf(matrix).rank),
          results.map(({ channels }) => channels),
        );
      }
    },
  },
];
