// Propagation in Gaussians, against linear response in PySCF 2.14 and against a sum over states.
import { BlochSpace } from '#dist/dft/orbitals/states.js';
import { minus, ONE, over, stretch } from '#dist/linalg/complex.js';
import { adjointTimes, multiply } from '#dist/linalg/dense.js';
import { add, entry, identity, range, scale, zeros } from '#dist/linalg/matrix.js';
import { volumeOf } from '#dist/model/structure.js';
import { BOHR, HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { sumOf } from '#dist/numerics/vectors.js';
import { Frame } from '#dist/realtime/orbitals/frame.js';
import { padeStep } from '#dist/realtime/orbitals/pade.js';
import { boronNitride, dimer, largest, polesOf, rowsOf, slow, withChannels } from '../support/dynamics.js';
import { hasNwchemLibrary, methane, silicon, water } from '../support/orbitals.js';

const gthWater = { atoms: water, basis: 'gth-dzvp', xc: 'pade' };
const timeStep = 0.008;
const kick = (direction, strength = 1e-4) => ({ kind: 'kick', direction, strength });
const between = (poles, from, to) => poles.filter(({ energy, f }) => energy > from && energy < to && f > 0.02);
const dipolePoles = (rows, axis, strength) =>
  polesOf(
    rows.map(({ dipole }) => (dipole[axis] - rows[0].dipole[axis]) / (BOHR * strength)),
    rows[1].time,
  ).map(({ energy, size }) => ({ energy, f: (size * energy) / HARTREE }));

function expectPoles(expect, name, poles, energies, strengths) {
  expect.near(
    `${name}: poles`,
    poles.map(({ energy }) => energy),
    energies,
    0.02,
  );
  expect.near(
    `${name}: f over the reference`,
    poles.map(({ f }, n) => f / strengths[n]),
    strengths.map(() => 1),
    0.02,
  );
}

/** ε - 1 along x with H frozen, as a sum over the states of a crystal with four filled bands. */
function kuboSum(system, { frequencies, broadening }, { backend }) {
  return withChannels(system, backend, ({ model, state, problem }) => {
    const { coupling } = new Frame(model, { gauge: 'velocity' });
    const shifted = (k, a) => coupling.addTo(zeros(model.pairs.orbitals), k, { potential: [a, 0, 0] });
    const terms = problem.kpoints.flatMap(({ k, weight }) => {
      const { values, vectors } = new BlochSpace(model, k).states(state.hamiltonians[0]);
      const v = adjointTimes(vectors, multiply(scale(add(shifted(k, 1e-4), shifted(k, -1e-4), -1), 5e3), vectors));
      return range(4).flatMap((i) =>
        range(values.length - 4, 4).map((j) => [values[j] - values[i], weight * Math.hypot(...entry(v, i, j)) ** 2]),
      );
    });
    const eta = broadening / HARTREE;
    return frequencies.map((frequency) => {
      const omega = frequency / HARTREE;
      return [0, 1].map((part) =>
        sumOf(terms, ([gap, square]) => {
          const [re, im] = [gap ** 2 - omega ** 2 + eta ** 2, 2 * omega * eta];
          return (16 * Math.PI * square * [re, im][part]) / (volumeOf(problem.cell) * gap * (re ** 2 + im ** 2));
        }),
      );
    });
  });
}

function expectKubo(expect, rows, kubo) {
  for (const [n, { frequency, epsilon }] of rows.entries())
    expect.relative(`frozen ε - 1 at ${frequency} eV`, [epsilon[0] - 1, epsilon[1]], kubo[n], 0.01);
}

export const checks = [
  slow('1. water', async (expect, options) => {
    const [{ energy, dipole, charges }] = await rowsOf({ system: gthWater, duration: 0.01, charges: true }, options);
    expect.near('energy, Ha', energy / HARTREE, -17.16216, 1e-4);
    expect.near('dipole, D', -4.8032047 * dipole[2], 2.118, 2e-3);
    expect.near('charge of O', charges[0], -0.4354, 1e-3);
  }),
  slow(
    '2, 7. water after a kick, for 750 steps: the full poles, not those of Tamm and Dancoff',
    async (expect, options) => {
      // By symmetry each component of the dipole answers only its own part of the kick.
      const job = {
        system: gthWater,
        field: kick([1, 1, 1], Math.sqrt(3) * 1e-5),
        timeStep,
        duration: 6,
        charges: true,
      };
      const rows = await rowsOf({ ...job, tolerance: 1e-4 }, options);
      const poles = range(3).map((axis) => dipolePoles(rows, axis, 1e-5));
      const low = poles.flatMap((list) => between(list, 5, 15)).sort((a, b) => a.energy - b.energy);
      expectPoles(expect, 'water', low, [8.22, 10.33, 12.75, 14.613], [0.0503, 0.3, 0.235, 1.105]);
      expect.below('sum of the Mulliken charges', largest(rows.map(({ charges }) => sumOf(charges, (q) => q))), 1e-9);
      const spectrum = {
        task: 'polarizability',
        method: 'real-time',
        frequencies: [0],
        broadening: 0.5,
        window: 'gaussian',
      };
      const [{ alpha }] = await rowsOf({ ...spectrum, system: { ...gthWater, quadrature: 'coarse' } }, options);
      for (const [n, value] of [3.146, 7.692, 6.069].entries())
        expect.relative('static α', alpha[n][n][0], value, 0.01);
    },
  ),
  slow(
    '3. all-electron CH4 has the same poles in both gauges, and other strengths',
    async (expect, options) => {
      const system = { atoms: methane, basis: 'aug-cc-pvdz', xc: 'vwn', quadrature: 'coarse' };
      const job = { system, field: kick('x', 1e-5), timeStep: 0.012, duration: 8.4, tolerance: 1e-4 };
      const energies = [9.157, 10.227, 11.993, 12.314];
      const rows = await rowsOf(job, options);
      expectPoles(expect, 'length', between(dipolePoles(rows, 0, 1e-5), 5, 12.6), energies, [0.265, 0.08, 0.22, 0.206]);
      // At 12 as a core transition folds back to 11.18 eV, which in the current is a strong line.
      const currents = (await rowsOf({ ...job, gauge: 'velocity', timeStep, duration: 4.8 }, options)).map(
        ({ current }) => (current[0] * TIME_UNIT) / (BOHR * 1e-5),
      );
      const poles = polesOf(currents, timeStep, 1e-8).map(({ energy, size }) => ({ energy, f: size }));
      expectPoles(expect, 'velocity', between(poles, 5, 12.6), energies, [0.275, 0.069, 0.208, 0.2]);
      expect.near('mean velocity over a', poles[0].f, 1.549, 0.02);
    },
    !hasNwchemLibrary && 'no NWChem library',
  ),
  slow('5. h-BN in dzp on a coarse mesh: isotropy, and the Kubo sum with H frozen', async (expect, options) => {
    const system = {
      ...boronNitride,
      kpoints: { mesh: [3, 3, 1] },
      basis: 'dzp',
      mesh: { grid: [15, 15, 60] },
    };
    const [frequencies, broadening] = [[0, 3, 5, 8], 1.5];
    const job = { task: 'dielectric', method: 'real-time', system, frequencies, broadening, timeStep: 0.02 };
    const rows = await rowsOf({ ...job, directions: ['x', 'y'] }, options);
    for (const n of range(4))
      expect.relative(`ε_yy at ${frequencies[n]} eV`, rows[n + 4].epsilon, rows[n].epsilon, 0.01);
    const frozen = await rowsOf({ ...job, kernel: 'none' }, options);
    expectKubo(expect, frozen, await kuboSum(system, job, options));
  }),
  slow('5. h-BN in Gaussians with H frozen: the gap of PySCF as a line, and the Kubo sum', async (expect, options) => {
    const mesh = { grid: [24, 24, 96] };
    const system = { ...boronNitride, kpoints: { mesh: [3, 3, 1] }, basis: 'gth-dzvp', xc: 'pade', mesh };
    const job = { task: 'dielectric', method: 'real-time', kernel: 'none', system, timeStep: 0.022 };
    const line = { frequencies: [4.4, 4.5, 4.6], broadening: 0.5, window: 'gaussian' };
    // Im ε is a Gaussian about the gap at K, whose logarithm is a parabola.
    const [low, middle, high] = (await rowsOf({ ...job, ...line }, options)).map(({ epsilon }) => Math.log(epsilon[1]));
    expect.near('the first line, eV', 4.5 + (0.05 * (low - high)) / (low - 2 * middle + high), 4.459, 0.01);
    // Both sides share the ground state, so a coarser mesh will do. Re ε needs the shorter step, for the lines far above.
    const coarse = { ...system, mesh: { grid: [15, 15, 60] } };
    const spectrum = { ...job, system: coarse, frequencies: [0, 3, 5, 8], broadening: 1.5, timeStep: 0.01 };
    expectKubo(expect, await rowsOf(spectrum, options), await kuboSum(coarse, spectrum, options));
  }),
  slow(
    'a cubic crystal of H2 in Gaussians has the α of Casida, in the local field of Lorentz',
    async (expect, options) => {
      const [molecule, edge] = [{ atoms: dimer('H', 'H', 0.74), basis: 'gth-dzvp', xc: 'pade' }, 9.5];
      const cell = range(3).map((i) => range(3).map((j) => (i === j ? edge : 0)));
      const job = { task: 'polarizability', directions: ['z'], frequencies: [0, 13], broadening: 4 };
      const alone = await rowsOf({ ...job, method: 'casida', system: molecule }, options);
      const system = { ...molecule, cell, mesh: { grid: [80, 80, 80] } };
      for (const [n, { frequency, alpha }] of (
        await rowsOf({ ...job, method: 'real-time', system, timeStep: 0.005 }, options)
      ).entries()) {
        const own = alone[n].alpha[2][2];
        const exact = over(own, minus(ONE, stretch(own, (4 * Math.PI) / (3 * (edge / BOHR) ** 3))));
        expect.relative(`α at ${frequency} eV`, alpha[2][2], exact, 0.005);
      }
    },
  ),
  slow('6. the current is ∂H/∂a, and a lattice vector changes nothing', async (expect, options) => {
    const system = { ...silicon, basis: 'sz', kpoints: { mesh: [2, 1, 1], shift: [0.3, 0, 0] } };
    await withChannels(system, options.backend, ({ model, channels }) => {
      const { coupling } = new Frame(model, { gauge: 'velocity' });
      const a = [0.11, -0.07, 0.2];
      const energy = (potential) =>
        4 * sumOf(potential, (x) => x * x) +
        sumOf(channels, ({ k, weight, vectors }) => {
          const h = adjointTimes(vectors, multiply(coupling.addTo(zeros(vectors.rows), k, { potential }), vectors));
          return weight * sumOf(range(h.rows), (n) => entry(h, n, n)[0]);
        });
      const slopes = range(3).map(
        (axis) => sumOf([1, -1], (sign) => sign * energy(a.with(axis, a[axis] + sign * 1e-4))) / 2e-4,
      );
      expect.near('velocity', coupling.measure(channels, { potential: a }).velocity, slopes, 1e-6);
    });
    const job = { field: kick([1, 2, 3], 0.05), duration: 0.2, tolerance: 1e-7 };
    const atoms = silicon.atoms.map(([label, ...r], a) => [
      label,
      ...r.map((x, n) => x + (a + 1) * silicon.cell[a][n]),
    ]);
    const [here, there] = [
      await rowsOf({ ...job, system }, options),
      await rowsOf({ ...job, system: { ...system, atoms } }, options),
    ];
    expect.relative('current', there.at(-1).current, here.at(-1).current, 1e-6);
  }),
  {
    name: '7. the phase error of each order falls with the substeps as it should',
    run(expect) {
      for (const order of [2, 4, 6]) {
        const error = (substeps) => {
          const h = identity(1);
          const [re, im] = padeStep(h, h, h, { timeStep: 3, order, substeps, origin: 0 }).data;
          return Math.hypot(re - Math.cos(3), im + Math.sin(3));
        };
        expect.near(`order ${order}`, Math.log2(error(10) / error(20)), order, 0.02);
      }
    },
  },
];
