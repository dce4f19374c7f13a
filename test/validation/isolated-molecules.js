// O. Coulaud et al., INRIA report 8221 (2013): open-boundary Poisson, ESP charges and design atoms. Atomic units.

import { dipoleOf } from '#dist/dft/orbitals/analysis.js';
import { solveAtom } from '#dist/dft/orbitals/atom/atom.js';
import { atomicNumberOf, configurationOf } from '#dist/dft/orbitals/atom/configuration.js';
import { troullierMartins } from '#dist/dft/orbitals/atom/troullier-martins.js';
import { sampled } from '#dist/dft/orbitals/radial-table.js';
import { fitCharges, shellOf } from '#dist/electrostatics/esp.js';
import { IsolatedPoisson } from '#dist/electrostatics/isolated.js';
import { nodesOf } from '#dist/electrostatics/mesh.js';
import { readDocument } from '#dist/io/document.js';
import { withOrbitalState } from '#dist/job/orbital-system.js';
import { kernels } from '#dist/linalg/backend.js';
import { BOHR, HARTREE, RYDBERG } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';
import { DEBYE, orbitalProblem, orbitalState, water } from '../support/orbitals.js';
import { difference } from '../support/validation.js';

const SIGMA = 0.7;
const CLOUDS = [
  [1, 0.5, 0.3, -0.2],
  [-0.6, -0.7, 0.6, 0.4],
  [0.3, 0.1, -0.9, 0.8],
];
const HARTREE_ENERGY = 0.2916429;

const boxMesh = (half, intervals) => ({
  origin: [-half, -half, -half],
  steps: intervals.map((n, i) => intervals.map((_, j) => (i === j ? (2 * half) / n : 0))),
  shape: intervals.map((n) => n + 1),
});

/** Σ q f(r) over `charges` of [q, x, y, z], at each point. */
const fieldOf = (points, charges, f) =>
  new Float64Array(points.length / 3).map((_, p) =>
    charges.reduce(
      (sum, [q, x, y, z]) => sum + q * f(Math.hypot(points[3 * p] - x, points[3 * p + 1] - y, points[3 * p + 2] - z)),
      0,
    ),
  );

function withClouds(intervals, options, work) {
  const solver = new IsolatedPoisson(boxMesh(6, intervals), { tolerance: 1e-10, ...options });
  const { points, weights } = solver;
  const density = fieldOf(points, CLOUDS, (r) => Math.exp(-((r / SIGMA) ** 2) / 2) / (2 * Math.PI * SIGMA ** 2) ** 1.5);
  const exact = fieldOf(points, CLOUDS, (r) => (1 - kernels().complementaryError(r / (Math.SQRT2 * SIGMA))) / r);
  const faces = exact.map((v, p) => (points.subarray(3 * p, 3 * p + 3).some((x) => Math.abs(x) > 6 - 1e-9) ? v : 0));
  const energyError = (v) => v.reduce((sum, value, p) => sum + (weights[p] * density[p] * value) / 2, -HARTREE_ENERGY);
  try {
    return work({ solver, density, exact, faces, energyError });
  } finally {
    solver.dispose();
  }
}

const cube = (n) => [n, n, n];

const cappedEthane = () => readDocument(`${root}/examples/orbitals/design-atom.yaml`);

export const checks = [
  {
    name: '1. the errors of both stencils, with exact faces',
    slow: true,
    run(expect) {
      for (const [stencil, intervals, largest, energy] of [
        [7, cube(32), 1.46e-2, 3.13e-3],
        [7, cube(64), 3.83e-3, 7.73e-4],
        [19, cube(32), 1.77e-4, 1.87e-5],
        [19, cube(64), 1.06e-5, 1.11e-6],
        [19, [48, 64, 80], 2.98e-5, 4.27e-6],
      ])
        withClouds(intervals, { stencil }, ({ solver, density, exact, faces, energyError }) => {
          const potential = solver.fill(density, faces);
          expect.relative(`${stencil} points, ${intervals}: V`, difference(potential, exact), largest, 0.05);
          expect.relative(`${stencil} points, ${intervals}: energy`, Math.abs(energyError(potential)), energy, 0.05);
        });
    },
  },
  {
    name: '2. faces from multipoles',
    slow: true,
    run(expect) {
      for (const [order, expected] of [[0, 2.86e-2], [2, 3.43e-4], [4, 1.25e-5], [8]])
        withClouds(cube(64), { order }, ({ solver, density, faces, energyError }) => {
          const none = () => new Float64Array(density.length);
          const error = difference(solver.setFaces(density, none()), faces);
          if (expected) expect.relative(`order ${order}`, error, expected, 0.05);
          else expect.below(`order ${order}`, error, 1e-7);
          if (order !== 4) return;
          expect.near('the energy at order 4', energyError(solver.solve(density)), 0, 2e-6);
          expect.relative('the energy with faces at zero', energyError(solver.fill(density, none())), -3.7e-2, 0.05);
        });
    },
  },
  {
    name: '3. the cycles do not grow with the mesh',
    slow: true,
    run(expect) {
      for (const stencil of [7, 19]) {
        const cycles = [cube(32), cube(64), cube(128), [47, 61, 83]].map((intervals) =>
          withClouds(
            intervals,
            { stencil },
            ({ solver, density, faces }) => solver.fill(density, faces) && solver.cycles,
          ),
        );
        expect.below(
          `${stencil} points: the spread of ${cycles.slice(0, 3)}`,
          Math.max(...cycles.slice(0, 3)) - Math.min(...cycles.slice(0, 3)),
          3,
        );
        expect.below(`${stencil} points: on 47 x 61 x 83, over those on 64³`, cycles[3] / cycles[1], 2);
      }
    },
  },
  {
    name: '4. ESP charges',
    run(expect) {
      const charges = [
        [-0.8, 0, 0, 0],
        [0.4, 0, 1.43, 1.11],
        [0.4, 0, -1.43, 1.11],
      ];
      const nuclei = charges.map(([, ...r]) => r);
      const { points: nodes } = nodesOf(boxMesh(7, cube(56)));
      const shell = shellOf(nodes, nuclei, 5.01, 5.21);
      const points = Float64Array.from(shell.flatMap((p) => [...nodes.subarray(3 * p, 3 * p + 3)]));
      const potential = fieldOf(points, charges, (r) => 1 / r);
      expect.equal('points', shell.length, 5645);
      expect.near('charges', fitCharges(points, potential, nuclei, 0).charges, [-0.8, 0.4, 0.4], 1e-9);
      const dipole = fieldOf(points, [[0.1, 0, 0, 0]], (r) => r ** -3);
      const fit = fitCharges(
        points,
        potential.map((v, p) => v + dipole[p] * points[3 * p + 2]),
        nuclei,
        0,
      );
      expect.near('with a dipole', fit.charges, [-0.887628, 0.443814, 0.443814], 1e-6);
      expect.near('rms', fit.rms, 3.881e-4, 1e-7);
      expect.equal('rank', fit.rank, 3);
    },
  },
  {
    name: '7. water in a tight box, and in a wide periodic one',
    slow: true,
    async run(expect, backend) {
      const spacing = (Math.PI / 20) * BOHR;
      const system = {
        atoms: water,
        basis: { size: 'dzp', energyShift: 0.02 * RYDBERG },
        pseudopotentials: { O: 'troullier-martins', H: 'troullier-martins' },
      };
      const tight = (stencil) => orbitalState({ ...system, mesh: { spacing, box: cube(7), stencil } }, {}, { backend });
      const [compact, plain] = [await tight(19), await tight(7)];
      const cell = boxMesh(120 * spacing, cube(1)).steps;
      const periodic = await orbitalProblem({ ...system, cell, mesh: { grid: cube(240) } });
      const wide = await withOrbitalState(periodic, { backend }, ({ model, state }) => ({
        totalEnergy: HARTREE * state.energy,
        dipole: dipoleOf(model, state.field.densities[0]).map((x) => BOHR * x),
      }));
      expect.near('the energy, in eV', compact.totalEnergy, wide.totalEnergy, 2e-3);
      expect.near('the dipole, in D', compact.dipole[2] / DEBYE, wide.dipole[2] / DEBYE, 1e-3);
      expect.near('the excess of the 7-point stencil, in eV', plain.totalEnergy - wide.totalEnergy, 5e-3, 2.5e-3);
      expect.near("the report's dipole, in D", -compact.dipole[2] / DEBYE, 1.389, 0.1);
    },
  },
  {
    name: '8. design atoms, solved anew in their separable potentials',
    run(expect) {
      const radii = [1.3, 1.6, 2, 3, 4];
      const densityOf = ({ grid, levels }) =>
        radii.map((r) =>
          levels
            .slice(-2)
            .reduce(
              (sum, { electrons, u }) => sum + (electrons * grid.interpolant(u)(r) ** 2) / (4 * Math.PI * r * r),
              0,
            ),
        );
      const energiesOf = ({ levels }) => levels.slice(-2).map(({ energy }) => energy);
      const pseudoAtom = (element, design) => {
        const { pseudopotential, configuration } = troullierMartins(element, 'lda', { design });
        return solveAtom(pseudopotential, configuration, 'lda');
      };
      for (const [element, next, valence] of [
        ['C', 'N', 5],
        ['O', 'F', 7],
      ]) {
        const parent = solveAtom(atomicNumberOf(element), configurationOf(element), 'lda');
        const atom = pseudoAtom(element, true);
        const { grid, levels, ion } = atom;
        expect.near(`${element}: the density outside the core`, densityOf(atom), densityOf(parent), 1e-6);
        const electrons = levels.reduce(
          (sum, level) => sum + level.electrons * grid.integral(level.u.map((u) => u * u)),
          0,
        );
        expect.near(`${element}: electrons`, electrons, valence, 1e-9);
        expect.near(`${element}: levels`, energiesOf(atom), energiesOf(parent), 1e-5);
        expect.near(`${element}: r V at 3 bohr`, 3 * sampled(ion.radii, ion.local)(3), -valence, 1e-5);
        expect.above(
          `plain ${next} misses the density by`,
          difference(densityOf(pseudoAtom(next, false)), densityOf(parent)),
          1e-3,
        );
      }
    },
  },
  {
    // pw.x 6.7 with the generated potentials as UPF files, at 170 Ry, isolated in a box of 16 bohr.
    name: 'C2. a design atom in a molecule, against plane waves',
    slow: true,
    async run(expect, backend) {
      const { system } = await cappedEthane();
      const { totalEnergy, kpoints } = await orbitalState(
        { ...system, basis: { size: 'tz2p', energyShift: 0.01 } },
        {},
        { backend },
      );
      // The tolerances are those of the basis: silicon in TZ2P lies 0.12 eV for each atom above its limit.
      const excess = (totalEnergy + 37.15392 * RYDBERG) / system.atoms.length;
      expect.above('eV for each atom above the limit', excess, 0);
      expect.below('the same', excess, 0.15);
      expect.near(
        'the filled levels, eV',
        kpoints[0].energies.slice(0, 7),
        [-18.811, -15.061, -11.031, -10.211, -9.318, -8.576, -4.904],
        0.12,
      );
    },
  },
  {
    // Ethane by PySCF 2.14 in 6-311G** and the LDA.
    name: 'C2. the example of a design atom keeps the methyl group of ethane',
    slow: true,
    async run(expect, backend) {
      const { system, relax } = await cappedEthane();
      const { atoms } = await orbitalState(system, { relax }, { backend });
      const fromCarbon = (atom) => Math.hypot(...[1, 2, 3].map((n) => atoms[atom][n] - atoms[0][n]));
      expect.near('C-H, Å', [1, 2, 3].map(fromCarbon), [1.104, 1.104, 1.104], 0.01);
      // The card's 0.01 Å is for atoms away from the cut.
      expect.near('the bond to the design atom, Å', fromCarbon(4), 1.513, 0.035);
    },
  },
];
