// Thorgilsson and Erlingsson's Schur method. Values without a closed form come from a NumPy prototype.
import { complexBands, leadGreenFunction, prepareTransport } from 'greenwave';
import { blochAt } from '#dist/leads/bloch.js';
import { surfaceGreen } from '#dist/leads/self-energy.js';
import { phase, times } from '#dist/linalg/complex.js';
import { inverse, multiply } from '#dist/linalg/dense.js';
import { add, block, entry, frobenius, maxAbs, scale, subtract, tabulate, toRows } from '#dist/linalg/matrix.js';
import { toDense } from '#dist/linalg/sparse.js';
import { toOpenSystem } from '#dist/model/system.js';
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
} from '../support/lead-cases.js';
import { armchairCell, chainCell, dense, genericCell, leadOf, wire } from '../support/systems.js';

/** The paper's Eqs. (C3)-(C7) with k_R L_y = 1; `length` is the magnetic length over L_y. */
function rashbaCell(points, length = Number.POSITIVE_INFINITY) {
  const t = ((points + 1) / Math.PI) ** 2;
  const r = (points + 1) / Math.PI ** 2;
  const across = [
    dense([
      [4 * t, 0],
      [0, 4 * t],
    ]),
    dense([
      [-t, [0, r]],
      [[0, r], -t],
    ]),
    dense([
      [-t, [0, -r]],
      [[0, -r], -t],
    ]),
  ];
  const along = dense([
    [-t, -r],
    [r, -t],
  ]);
  const peierls = (y) => phase((y + 1 - (points + 1) / 2) / ((points + 1) * length) ** 2);
  const n = 2 * points;
  return {
    h0: tabulate(n, n, (i, j) =>
      Math.abs((j >> 1) - (i >> 1)) > 1 ? 0 : entry(across.at((j >> 1) - (i >> 1)), i % 2, j % 2),
    ),
    h1: tabulate(n, n, (i, j) => (i >> 1 === j >> 1 ? times(entry(along, i % 2, j % 2), peierls(i >> 1)) : 0)),
  };
}

function transferMatrix(cell, z, sigma) {
  const bloch = blochAt(cell, z);
  return multiply(surfaceGreen(bloch, sigma), bloch.km1);
}

function backwardError(cell, energy, sigma) {
  const { k0, k1, km1 } = blochAt(cell, [energy, 0]);
  const x = transferMatrix(cell, [energy, 0], sigma);
  return frobenius(add(multiply(add(multiply(k1, x), k0), x), km1)) / frobenius(k1);
}

export const checks = [
  {
    name: '1. chain',
    run(expect) {
      for (const energy of [-1.7, 0, 0.6])
        expect.near(
          `Σ(${energy})`,
          sigmaOf(chainCell, energy, 'schur').trace,
          [energy / 2, -Math.sqrt(4 - energy ** 2) / 2],
          1e-13,
        );
      expect.near('Σ at the band edge', sigmaOf(chainCell, 2, 'schur').trace, [1, 0], 1e-7);
    },
  },
  {
    name: '2. Rashba wire',
    slow: true,
    run(expect) {
      const cell = rashbaCell(49);
      for (const [energy, rank, value] of [
        [0.5, 0, [-8947.550614615, 0]],
        [2, 2, [-9013.801699468, -34.96744761]],
        [6, 4, [-9156.128623067, -119.758424973]],
        [10, 6, [-9287.168852114, -210.337422031]],
      ]) {
        const { matrix, trace, incoming, outgoing } = sigmaOf(cell, energy, 'schur');
        expect.relative(`E = ${energy}: tr Σ`, trace, value, 1e-9);
        expect.equal(
          `E = ${energy}: unit-circle values, rank Γ`,
          [incoming.velocities.length + outgoing.velocities.length, gammaOf(matrix).rank],
          [2 * rank, rank],
        );
        expect.below(`E = ${energy}: backward error`, backwardError(cell, energy, matrix), 1e-11);
      }
    },
  },
  {
    name: '3. Rashba wire in a field',
    run(expect) {
      for (const [energy, count] of [
        [0.5, 0],
        [2, 4],
        [6, 8],
      ]) {
        const bands = complexBands({ lead: leadOf(rashbaCell(25, 0.3)), energy });
        expect.equal(`E = ${energy}: unit-circle values`, bands.filter((band) => band.propagating).length, count);
        const unpaired = bands.map(({ k }) =>
          Math.min(...bands.map((other) => Math.hypot(Math.sin((k[0] - other.k[0]) / 2), k[1] + other.k[1]))),
        );
        expect.near(`E = ${energy}: pairs (λ, 1/λ*)`, Math.max(...unpaired), 0, 1e-9);
      }
    },
  },
  {
    name: '4. armchair ribbon',
    slow: true,
    run(expect) {
      const cell = armchairCell(49);
      for (const method of ['schur', 'auto']) {
        for (const [energy, count, value] of [
          [0.5, 9, [51.757521003, -7.178006924]],
          [1.5, 20, [24.92403707, -16.871099918]],
        ]) {
          const { trace, channels } = sigmaOf(cell, energy, method);
          expect.relative(`${method}, E = ${energy}: tr Σ`, trace, value, 1e-9);
          expect.equal(`${method}, E = ${energy}: channels`, channels, count);
        }
        expect.relative(`${method}, flat band: tr Σ`, sigmaOf(cell, 1, method).trace, [24, -15.894544844], 1e-7);
        expect.relative(
          `${method}, iη tr Σ`,
          times([0, 1e-6], sigmaOf(cell, [0, 1e-6], method).trace),
          [28.956035, 0],
          1e-6,
        );
        expect.equal(`${method}, the pole is reported`, sigmaOf(cell, 0, method).surfaceState, true);
      }
    },
  },
  {
    name: '5. the lead that breaks the printed rule',
    run(expect) {
      const cell = genericCell(8);
      expect.relative('E = -0.7', sigmaOf(cell, -0.7, 'schur').trace, [9.99273029876, -6.840426167349], 1e-9);
      expect.relative('E = -0.9', sigmaOf(cell, -0.9, 'schur').trace, [1.080598780851, -13.776397046478], 1e-9);
      const routes = new Set();
      const gaps = steps(-3, 3, 0.1).map((energy) => {
        const exact = sigmaOf(cell, energy, 'schur');
        routes.add([exact.route, ...exact.fallbacks].join());
        const limit = transferMatrix(cell, [energy, 1e-9], sigmaOf(cell, [energy, 1e-9], 'schur').matrix);
        return maxAbs(subtract(transferMatrix(cell, [energy, 0], exact.matrix), limit)) / maxAbs(limit);
      });
      expect.near('X against η = 1e-9', Math.max(...gaps), 0, 1e-6);
      expect.equal(
        'the rule and its fall-back both ran',
        [routes.has('schur-diagonal-rule'), routes.has('schur-exact,exact-selection')],
        [true, true],
      );
    },
  },
  {
    name: '6. equal λ with opposite velocities',
    run(expect) {
      const crossed = {
        h0: dense([
          [0, 0],
          [0, 0],
        ]),
        h1: dense([
          [0, 1],
          [1, 0],
        ]),
      };
      expect.near(
        'V = σx',
        sigmaOf(crossed, 0, 'schur').sigma,
        [
          [
            [0, -1],
            [0, 0],
          ],
          [
            [0, 0],
            [0, -1],
          ],
        ],
        1e-9,
      );
      expect.near('doubled chain', sigmaOf(doubledChainCell, 0, 'schur').sigma, DOUBLED_CHAIN_SIGMA, 1e-9);
    },
  },
  {
    name: '7. agreement with the SVD method and with decimation',
    run(expect) {
      expect.relative('ill-conditioned hopping', sigmaOf(gradedCell, -0.2, 'schur').trace, GRADED_TRACE, 1e-9);
      expect.relative('nanotube', sigmaOf(nanotubeCell, 0.5, 'schur').trace, NANOTUBE_TRACE, 1e-9);
      const tube = prepareTransport({ system: wire(nanotubeCell), leadMethod: 'schur' });
      expect.near(
        'T of the nanotube',
        [0.1, 0.5, 1.2, 2.9].map((energy) => tube.solve(energy).transmission[1][0]),
        [0, 4, 7, 1],
        1e-9,
      );
      expect.near('merging modes', sigmaOf(mergingCell, -1.65, 'schur').sigma, MERGING_SIGMA, 1e-13);
      for (const [name, cell] of Object.entries({ gradedCell, nanotubeCell, rashba: rashbaCell(8) })) {
        const [schur, ...others] = ['schur', 'svd', 'decimation'].map(
          (method) => sigmaOf(cell, [1.7, 1e-5], method).matrix,
        );
        expect.near(
          `${name}: whole Σ`,
          others.map((sigma) => maxAbs(subtract(sigma, schur)) / maxAbs(schur)),
          [0, 0],
          1e-9,
        );
      }
    },
  },
  {
    name: 'from the surface into the lead, against the inverse of a long piece',
    run(expect) {
      const [cell, energy] = [genericCell(3, true), [0.4, 0.5]];
      const { h, s } = toOpenSystem(wire(cell, 60));
      const green = inverse(subtract(scale(toDense(s), energy), toDense(h)));
      for (const depth of [0, 1, 5]) {
        const own = leadGreenFunction({ lead: leadOf(cell), energy, method: 'schur', depth }).green;
        expect.near(`g(${depth}, 0)`, own, toRows(block(green, 3 * depth, 3, 0, 3)), 1e-10);
      }
    },
  },
];
