// Finite-element DFT in an electrostatic environment: J. Avery, PhD thesis (2011), Part I. The values of checks 1, 2
// and 4 to 6 are from images, closed forms and an independent program.
import { chargingOf, sheetImageEnergy, stableCharge } from '#dist/dft/charging/analysis.js';
import { ElementPoisson } from '#dist/electrostatics/fem/poisson.js';
import { ElementSpace } from '#dist/electrostatics/fem/space.js';
import { BOHR, HARTREE } from '#dist/model/units.js';
import { cube, electrostatics, gradedTree, inBohr, resultsOf } from '../support/elements.js';
import { benzene, orbitalState, water } from '../support/orbitals.js';

const DEGREES = [1, 2, 3, 4, 5];

async function gaussianIn(side, height, rest, backend) {
  const charges = [{ charge: 1, center: [0, 0, height], width: 1 }];
  const environment = { unit: 'bohr', box: cube(side), walls: 'grounded', charges, mesh: { tolerance: 5e-5 }, ...rest };
  const [{ energy, settings }] = await electrostatics(environment, {}, { backend });
  return { energy: energy / HARTREE, unknowns: settings.unknowns };
}

/** The largest error and the L2 error of Laplace's equation with the boundary values of `exact`. */
function laplaceErrors(environment, tree, degree, exact) {
  const space = new ElementSpace(tree, environment, degree);
  const poisson = new ElementPoisson(space, { order: degree + 3 });
  const values = poisson.valuesOf(space.solve({ potential: (_, point) => exact(...point) }, 1e-14));
  space.dispose();
  let [most, square] = [0, 0];
  for (const [p, value] of values.entries()) {
    const error = value - exact(...poisson.points.subarray(3 * p, 3 * p + 3));
    most = Math.max(most, Math.abs(error));
    square += poisson.weights[p] * error ** 2;
  }
  return { most, l2: Math.sqrt(square), hanging: space.hanging };
}

/** Re (a·r + i b·r)^degree for two slanted unit vectors at a right angle, and lower terms. */
const harmonic = (degree) => (x, y, z) => {
  const [a, b] = [(x + 2 * y + 2 * z) / 3, (2 * x + y - 2 * z) / 3];
  return Math.hypot(a, b) ** degree * Math.cos(degree * Math.atan2(b, a) + 0.4) + 0.3 * x - z + 1;
};

const statesOf = (steps) =>
  [0, ...steps].map((_, n) => ({ charge: n - 5, energy: steps.slice(0, n).reduce((a, b) => a + b, 0) }));
/** Table 7.2: E(q + 1) - E(q) from q = -5 up. */
const VACUUM = [-7.75, -5.24, -3.12, -0.644, 1.56, 5.55, 7.71, 9.96, 12.2, 14.3];
const DEVICE = [-0.849, 0.293, 0.951, 1.97, 2.7, 5.15, 5.83, 6.57, 7.39, 8.04];

const charging = (job, backend) => resultsOf({ task: 'charging', vacuum: false, ...job }, { backend });

export const checks = [
  {
    name: '1: a Gaussian in a grounded cube',
    slow: true,
    async run(expect, backend) {
      const [small, large] = [await gaussianIn(200, 0, {}, backend), await gaussianIn(2000, 0, {}, backend)];
      expect.near('a = 200', small.energy, 0.2777259, 2e-5);
      expect.near('a = 2000', large.energy, 0.2816579, 2e-5);
      expect.below('ratio of the unknowns', large.unknowns / small.unknowns, 2);
    },
  },
  {
    name: '2: images in a dielectric and in a metal',
    slow: true,
    async run(expect, backend) {
      const box = [null, null, [null, 0]];
      for (const [name, rest, energy] of [
        ['empty', {}, 0.2777138],
        ['dielectric', { dielectrics: [{ box, permittivity: 10 }] }, 0.2471876],
        ['metal', { electrodes: [{ box, potential: 0 }] }, 0.240404],
      ])
        expect.near(name, (await gaussianIn(200, 6, rest, backend)).energy, energy, 3e-5);
    },
  },
  {
    name: '3: the patch test with hanging nodes',
    run(expect) {
      // The planes of an idle dielectric give cells of many shapes.
      const idle = {
        box: [
          [0.13, 0.16],
          [-0.3, null],
          [null, 0.45],
        ],
        permittivity: 1,
      };
      const environment = inBohr({ box: cube(2), walls: 0, dielectrics: [idle] });
      const tree = gradedTree(environment, [0.2, -0.1, 0.5], 4, 0.06);
      for (const degree of DEGREES) {
        const { most, hanging } = laplaceErrors(environment, tree, degree, harmonic(degree));
        expect.above(`hanging nodes at degree ${degree}`, hanging, 100);
        expect.below(`error at degree ${degree}`, most, 1e-10);
      }
    },
  },
  {
    name: '3: the order of convergence',
    slow: true,
    run(expect) {
      const environment = inBohr({ box: cube(2), walls: 0 });
      const exact = (x, y, z) => Math.exp(x) * Math.sin(0.6 * y + 0.3) * Math.cos(0.8 * z);
      for (const degree of DEGREES) {
        const tree = gradedTree(environment, [0.6, 0.6, 0.6], 3, 0.2);
        const errors = [0, 1].map(() => {
          tree.refine(tree.leaves());
          return laplaceErrors(environment, tree, degree, exact).l2;
        });
        expect.near(`order at degree ${degree}`, Math.log2(errors[0] / errors[1]), degree + 1, 0.15);
      }
    },
  },
  {
    name: '3: a capacitor of two layers',
    async run(expect, backend) {
      const environment = {
        box: cube(10),
        walls: { '-z': 0, '+z': 2 },
        dielectrics: [{ box: [null, null, [null, -1.7]], permittivity: 3.9 }],
      };
      const heights = [-4, -1.7, 0.3, 4.9];
      const probes = heights.map((z) => [1, -2, z]);
      const [{ potentials, conductors }] = await electrostatics(
        environment,
        { probes, capacitance: true },
        { backend },
      );
      const depth = (z) => (Math.min(z, -1.7) + 5) / 3.9 + Math.max(z + 1.7, 0);
      expect.near(
        'potentials',
        potentials,
        heights.map((z) => (2 * depth(z)) / depth(5)),
        1e-6,
      );
      // ε₀ is 8.8541878128e-4 aF/Å.
      const capacitance = (8.8541878128e-4 * 100) / depth(5);
      expect.relative('capacitances', conductors[1].capacitance, [-capacitance, capacitance], 1e-8);
      expect.relative('charge', conductors[1].charge, (2 * capacitance) / 0.1602176634, 1e-8);
    },
  },
  {
    name: '4: the cross-section of a transistor',
    async run(expect, backend) {
      const environment = {
        box: [
          [-200, 200],
          [-50, 200],
          [0, 1],
        ],
        walls: { '-y': 1 },
        dielectrics: [{ box: [null, [null, 0], null], permittivity: 10 }],
        electrodes: [
          { box: [[null, -20.12], [0, 50], null], potential: 0 },
          { box: [[20.12, null], [0, 50], null], potential: 0 },
        ],
        mesh: { tolerance: 1e-4 },
      };
      const probes = [
        [0, 1, 0],
        [0, 4, 0],
        [15, 1, 0],
      ];
      const x = Array.from({ length: 200 }, (_, i) => 19.12 * ((i + 0.5) / 100 - 1));
      const [{ potentials, grid }] = await electrostatics(
        environment,
        { probes, grid: { x, y: 1, z: 0 } },
        { backend },
      );
      expect.near('potentials', potentials, [0.3137, 0.257, 0.1934], 0.002);
      expect.near('mean', grid.reduce((a, b) => a + b) / 200, 0.2469, 0.002);
    },
  },
  {
    name: '5: a sheet of charge above a dielectric',
    slow: true,
    async run(expect, backend) {
      expect.near('closed form', -(HARTREE * BOHR) * sheetImageEnergy(38.24, 5.45, 1, 10), -0.7395, 0.001);
      const box = [
        [-19.12, 19.12],
        [-2.725, 2.725],
        [1, 1],
      ];
      const energyWith = async (permittivity) => {
        const dielectrics = [{ box: [null, null, [null, 0]], permittivity }];
        const environment = { box: cube(1e5), walls: 0, dielectrics, charges: [{ charge: 1, box }] };
        return (await electrostatics({ ...environment, mesh: { tolerance: 3e-4 } }, {}, { backend }))[0].energy;
      };
      expect.near('elements', (await energyWith(10)) - (await energyWith(1)), -0.7395, 0.001);
    },
  },
  {
    name: '6: the analysis of table 7.2',
    run(expect) {
      const [vacuum, device] = [VACUUM, DEVICE].map(statesOf);
      const stable = (states, ip) => [-1, 1, 2, 3].map((gap) => stableCharge(states, ip - gap));
      expect.equal('stable in vacuum', stable(vacuum, 5.55), [1, 0, 0, 0]);
      expect.equal('stable in the device', stable(device, 5.15), [2, 0, 0, -1]);
      expect.equal('stable on gold', [stableCharge(vacuum, 5.28), stableCharge(device, 5.28)], [0, 1]);
      const shifts = VACUUM.map(
        (_, n) => chargingOf(device[n], device, 0).chargingEnergy - chargingOf(vacuum[n], vacuum, 0).chargingEnergy,
      );
      const slope = shifts.reduce((sum, shift, n) => sum + (n - 4.5) * shift, 0) / 82.5;
      const offset = shifts.reduce((a, b) => a + b) / 10 + slope / 2;
      expect.near('line through the shifts', [slope, offset], [-1.474, -0.385], 0.001);
      expect.near('addition energy of the neutral state', chargingOf(device[5], device, 0).additionEnergy, 2.45, 1e-9);
      const gated = [0.24, 0.24, 0.25, 0, 0.23, 0.23, 0.22].map((alpha, n) => ({
        ...device[n + 2],
        gateSlope: (n - 3) * alpha,
      }));
      const crossings = gated.slice(0, -1).map((state) => chargingOf(state, gated, 5.28).crossing);
      expect.near('crossings', crossings, [18.04, 14.39, 10.32, 0.57, -2.39, -6.45], 0.006);
    },
  },
  {
    name: '7: water in vacuum',
    slow: true,
    async run(expect, backend) {
      const environment = { box: cube(1e5), walls: 'grounded' };
      const system = { atoms: water, basis: 'dzp' };
      const [neutral, cation] = await charging({ system, environment, charges: [0, 1] }, backend);
      const onGrid = async (charge) =>
        (await orbitalState({ ...system, charge, mesh: { spacing: 0.06 } }, {}, { backend })).totalEnergy;
      expect.near('energy against the even mesh', neutral.energy, await onGrid(0), 0.01);
      expect.near('the same for the cation, with spin', cation.energy, await onGrid(1), 0.01);
      expect.near('charge less Tr(DS)', [neutral.chargeError, cation.chargeError], [0, 0], 1e-3);
      // No mesh and no neutral atoms enter this one.
      const gaussians = { atoms: water, basis: 'gth-dzvp', xc: 'pbe' };
      const [{ energy }] = await charging({ system: gaussians, environment, charges: [0] }, backend);
      const { totalEnergy } = await orbitalState({ ...gaussians, quadrature: 'fine' }, {}, { backend });
      expect.near('PBE against analytic Coulomb integrals', energy, totalEnergy, 0.01);
    },
  },
  {
    name: '8: benzene above a metal',
    slow: true,
    async run(expect, backend) {
      const electrodes = [{ box: [null, null, [null, -20]], potential: 0 }];
      const environment = { unit: 'bohr', box: cube(2e4), walls: 'grounded', electrodes };
      const job = { environment, spin: false, refinement: { passes: 0 } };
      // The thesis's value is that of tightly confined orbitals, which raise the energy of the neutral molecule.
      const confined = { atoms: benzene, basis: { size: 'dzp', energyShift: 0.27 } };
      const [, neutral] = await charging({ ...job, system: confined, vacuum: true }, backend);
      expect.near('ionisation energy', neutral.vacuum.chargingEnergy, 9.15, 0.25);
      expect.near('drop of IP - EA', neutral.vacuum.additionEnergy - neutral.additionEnergy, 0.677, 0.02);
      // GPAW 22.8: LDA without spin, finite differences on 72³ points in a cube of 13.6 Å, kT = 0.01 eV.
      const free = { system: { atoms: benzene, basis: 'dzp' }, environment: { box: cube(1e4), walls: 0 } };
      const [{ chargingEnergy }] = await charging({ ...job, ...free, charges: [0, 1] }, backend);
      expect.near('ionisation energy in the default dzp, against GPAW', chargingEnergy, 9.62, 0.05);
    },
  },
  {
    name: '9: the derivative by the voltages',
    slow: true,
    async run(expect, backend) {
      const step = 0.05;
      const rows = await charging(
        {
          system: { atoms: water.map(([label, x, y, z]) => [label, z, y, x]), basis: 'dz' },
          transistor: { oxide: 8, height: 1.5, distance: 2.5, mesh: { tolerance: 0.01 } },
          charges: [1],
          refinement: { passes: 0, derivative: 1e-3 },
          parameters: { gate: [3 - step, 3 + step], bias: [1 - step, 1 + step] },
        },
        backend,
      );
      const mean = (values) => values.reduce((a, b) => a + b) / values.length;
      for (const [name, middle] of Object.entries({ gate: 3, bias: 1 })) {
        const difference = mean(rows.map((row) => (row.energy - rows[0].energy) / (row.parameters[name] - middle)));
        expect.near(name, mean(rows.map((row) => row.slopes[name])), difference, 1e-4);
        expect.above(`the size of that of the ${name}`, Math.abs(difference), 0.002);
      }
    },
  },
  {
    name: 'a molecule between the plates of a capacitor',
    slow: true,
    async run(expect, backend) {
      // The plates make an even field, in which the energy falls by the dipole of another engine's state.
      const system = { atoms: water, basis: 'gth-dzvp' };
      const environment = { box: cube(400), walls: { '-z': '10 + 200 * field', '+z': '10 - 200 * field' } };
      const job = { system, environment: { ...environment, parameters: { field: 0 } }, refinement: { passes: 0 } };
      const [neutral] = await charging({ ...job, charges: [0] }, backend);
      const { dipole, totalEnergy } = await orbitalState(system, {}, { backend });
      expect.near('dE/dF, in e Å', neutral.slopes.field, -dipole[2], 2e-4);
      expect.near('the energy, though all is at 10 V', neutral.energy, totalEnergy, 0.002);
    },
  },
  {
    name: 'the capacitance of a cube',
    slow: true,
    async run(expect, backend) {
      const environment = { unit: 'bohr', box: cube(1e4), walls: 0, electrodes: [{ box: cube(1), potential: 1 }] };
      const [{ conductors }] = await electrostatics(environment, {}, { backend });
      expect.relative('in units of its side', conductors[0].charge * HARTREE, 0.66068, 1e-3);
    },
  },
];
