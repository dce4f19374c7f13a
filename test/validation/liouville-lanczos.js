// The polarizability of molecules in plane waves, against Casida's equation and Quantum ESPRESSO 6.7.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runJob } from 'greenwave';
import { KohnSham } from '#dist/dft/planewave/model.js';
import { perturbed } from '#dist/job/planewave-response.js';
import { loadPlaneWaves } from '#dist/job/planewave-system.js';
import { moleculeResponse } from '#dist/job/polarizability/molecule.js';
import { ChainFile } from '#dist/job/stored-chain.js';
import { withBackend } from '#dist/linalg/backend.js';
import { BOHR, RYDBERG } from '#dist/model/units.js';
import { RECURSIONS } from '#dist/numerics/chain.js';
import { chainResponse, responseChains } from '#dist/response/planewave/lanczos.js';
import { Liouvillian } from '#dist/response/planewave/liouvillian.js';
import { solveSternheimer, sternheimerResponse } from '#dist/response/planewave/sternheimer.js';
import { casidaPolarizability } from '../support/casida.js';
import { DEBIAN_PSEUDO, data, dataPath, hasDebianPseudo, inFolder, runInput } from '../support/espresso.js';
import { referencePath } from '../support/reference.js';

const [cases, peers] = [data('results.json'), data('response.json')];
const reference = (name) => referencePath('espresso', `${name}.scf.in`);
const lanczos = { task: 'polarizability', method: 'liouville-lanczos', directions: ['x'] };
const run = async (job, backend, folder) =>
  (await runJob({ ...lanczos, ...job }, { backend, workers: 0, folder })).results;
const atRows = ({ rows }) => ({ frequencies: rows.map(([omega]) => omega * RYDBERG), broadening: 0.02 * RYDBERG });
const cube = (side) => [0, 1, 2].map((row) => [0, 1, 2].map((axis) => (row === axis ? side * BOHR : 0)));

/** Skew, so that no entry of the tensor vanishes. Chlorine has s and p projectors. */
const chloride = (side, cutoff, [x, y, z] = [0, 0, 0]) => ({
  atoms: [
    ['Cl', x, y, z],
    ['H', x + 1.1, y + 0.5, z + 0.4],
  ],
  cell: cube(side),
  cutoff,
  scf: { tolerance: 1e-14 },
});

/** The transitions of a system, without the job's test for vacuum. */
async function posed(given, backend, tolerance) {
  const system = await loadPlaneWaves(given, {});
  const job = { ...moleculeResponse(system, {}, [[1, 0, 0]], {}), check: undefined };
  const states = await perturbed(job, { backend, workers: 0 }, undefined, tolerance);
  return { problem: system.problem, kernel: 'alda', tammDancoff: false, chains: job.responses, ...states };
}

function compareRows(expect, results, axis, { rows }, toleranceAt) {
  for (const [n, [omega, re, im]] of rows.entries())
    expect.relative(`at ${omega} Ry`, results[n].alpha[axis][axis], [re, im], toleranceAt(omega));
}

/** The values of a cube file, with their places in bohr, and the volume of a point. */
function readCube(path) {
  const lines = readFileSync(path, 'utf8').trim().split('\n').slice(2);
  const [[atoms], ...axes] = lines.slice(0, 4).map((line) => line.trim().split(/\s+/).map(Number));
  const values = lines.slice(4 + atoms).flatMap((line) => line.trim().split(/\s+/).map(Number));
  const places = values.map((_, at) => Math.floor(at / (axes[1][0] * axes[2][0])) * axes[0][1]);
  return { values, places, shape: axes.map(([count]) => count), element: axes[0][1] * axes[1][2] * axes[2][3] };
}

export const checks = [
  {
    name: 'A. both recursions and Sternheimer against Casida with all empty states',
    async run(expect, backend) {
      const problem = await posed(chloride(9, 55), backend, 1e-11);
      withBackend(backend, () => {
        const model = new KohnSham(problem.problem);
        const exact = casidaPolarizability(model, problem.ground);
        const zs = [0, 0.3, 0.7].map((omega) => [omega, 0.05]);
        for (const recursion of RECURSIONS) {
          const chain = responseChains.prepare({ ...problem, recursion }).evaluate({ index: 0, steps: 800 });
          for (const z of zs)
            expect.relative(`${recursion} at ${z[0]}`, chainResponse(chain, 'none')(z)[0], exact(z), 1e-8);
        }
        const solver = sternheimerResponse.prepare({ ...problem, tolerance: 1e-8, maxIterations: 500, highest: 0.7 });
        for (const z of [[0, 0], ...zs])
          expect.relative(`Sternheimer at ${z}`, solver.evaluate({ ...problem.chains[0], z })[0], exact(z), 1e-8);
      });
    },
  },
  {
    name: 'B and C. methane',
    slow: true,
    skip: !existsSync(reference('ch4')),
    run: (expect, backend) =>
      inFolder({}, async (folder) => {
        const { alpha, alpha_without_hartree_and_xc: bare } = cases.ch4;
        const job = { system: { file: reference('ch4') }, chain: 'chain' };
        const results = await run({ ...job, ...atRows(alpha) }, backend, folder);
        // At Γ that program leaves the wave G = 0 out of [V_NL, x]. On the flank of the first peak this is worth 0.8 %,
        // so there the card's 0.5 % gives way to the 1 % of results.json. The check "next to Γ" shows who is right.
        compareRows(expect, results, 0, alpha, (omega) => (omega === 0.6 || omega === 0.7 ? 0.01 : 0.005));
        const line = await run(
          { ...job, frequencies: { from: 8.3, to: 8.7, count: 201 }, broadening: 0.05 },
          backend,
          folder,
        );
        const top = line.reduce((a, b) => (a.alpha[0][0][1] > b.alpha[0][0][1] ? a : b));
        expect.near('first peak, Ry', top.frequency / RYDBERG, 0.6257, 0.001);
        expect.near('sum of the strengths', results[0].strengthSums, [7.906], 0.01);
        const [short] = await run({ system: job.system, ...atRows(alpha), steps: 2 }, backend);
        expect.near('the same after two steps', short.strengthSums, results[0].strengthSums, 1e-9);
        const [{ lower }] = Object.values(new ChainFile(join(folder, 'chain'), {}).stored.chains);
        const mean = (parity) => {
          const part = lower.filter((_, n) => n > lower.length / 2 && n % 2 === parity);
          return (2 * part.reduce((a, b) => a + b)) / part.length;
        };
        expect.near('mean β, Ry', (mean(0) + mean(1)) / 2, 13.04, 0.1);
        expect.near('for each parity', [mean(0), mean(1)].sort(), [12.6, 13.5], 0.15);
        const independent = await run({ system: job.system, ...atRows(bare), kernel: 'none' }, backend);
        compareRows(expect, independent, 0, bare, (omega) => (omega === 0 ? 0.005 : 0.01));
      }),
  },
  {
    name: 'D. methane without symmetry',
    slow: true,
    async run(expect, backend) {
      const { alpha } = cases['ch4-gth'];
      const results = await run({ system: { file: dataPath('ch4-gth.scf.in') }, ...atRows(alpha) }, backend);
      compareRows(expect, results, 0, alpha, () => 1e-4);
    },
  },
  {
    name: 'E. carbon monoxide, ultrasoft and in PBE',
    slow: true,
    skip: !existsSync(reference('co')),
    async run(expect, backend) {
      const results = await run(
        { system: { file: reference('co') }, ...atRows(cases.co.alpha), directions: ['z'] },
        backend,
      );
      compareRows(expect, results, 2, cases.co.alpha, () => 0.01);
    },
  },
  ...[
    ['ch4', 0],
    ['co', 2],
  ].map(([name, axis]) => ({
    name: `the static α of ${name} is that of ph.x next to Γ`,
    slow: true,
    skip: !existsSync(reference(name)),
    async run(expect, backend) {
      const job = { method: 'sternheimer', frequencies: [0], broadening: 0, directions: ['xyz'[axis]] };
      const [{ alpha }] = await run({ system: { file: reference(name) }, ...job }, backend);
      expect.relative('α', alpha[axis][axis][0], peers.off_gamma[name], 1e-4);
      if (name === 'ch4')
        expect.relative('ph.x at Γ', alpha[0][0][0], cases.ch4.static_alpha_bohr3.periodic_from_ph, 0.003);
    },
  })),
  {
    name: 'F. a molecule across the face of the cell',
    slow: true,
    async run(expect, backend) {
      const job = { frequencies: [0, 6], broadening: 2, steps: 300, directions: ['x', 'y', 'z'] };
      const tensors = async (place) =>
        (await run({ ...job, system: chloride(12, 100, place) }, backend)).map(({ alpha }) => alpha);
      const middle = await tensors([6 * BOHR, 6 * BOHR, 6 * BOHR]);
      expect.relative('α', await tensors([0, 0, 0]), middle, 1e-6);
      expect.above('α_xy', Math.abs(middle[0][0][1][0]), 0.1);
      expect.relative('α_yx', middle[1][1][0], middle[1][0][1], 1e-4);
    },
  },
  {
    name: 'G. the induced density',
    slow: true,
    run: (expect, backend) =>
      inFolder({}, async (folder) => {
        const system = chloride(18, 200, [9 * BOHR, 9 * BOHR, 9 * BOHR]);
        const [frequency, broadening, parts] = [8.5, 0.5, ['real', 'imaginary']];
        const cubes = [{ frequency, real: 'real', imaginary: 'imaginary' }];
        const [{ alpha }] = await run({ system, frequencies: [frequency], broadening, cubes }, backend, folder);
        const files = parts.map((part) => readCube(join(folder, part)));
        const moment = (weight) =>
          files.map(({ values, places, element }) =>
            values.reduce((sum, n, at) => sum + n * element * weight(places[at]), 0),
          );
        expect.near(
          'its charge',
          moment(() => 1),
          [0, 0],
          1e-4,
        );
        expect.relative(
          'its dipole',
          moment((x) => x - 9),
          alpha[0][0],
          0.01,
        );
        const problem = await posed(system, backend);
        const direct = withBackend(backend, () => {
          const liouvillian = new Liouvillian(new KohnSham(problem.problem), problem, problem.perturbations[0]);
          const z = [frequency, broadening].map((energy) => energy / (2 * RYDBERG));
          const changes = solveSternheimer(liouvillian, liouvillian.sources[0], z, {
            tolerance: 1e-5,
            maxIterations: 2000,
          });
          return changes.map((q) => liouvillian.model.grid.values([liouvillian.density(q)]));
        });
        const [side] = files[0].shape;
        const turned = (at) =>
          Math.floor(at / side ** 2) + side * (Math.floor(at / side) % side) + side ** 2 * (at % side);
        for (const [n, { values }] of files.entries()) {
          const errors = values.map((value, at) => Math.abs(value - direct[n][turned(at)]));
          const largest = (list) => list.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
          expect.below(
            `${parts[n]} part against Sternheimer, over its largest value`,
            largest(errors) / largest(values),
            0.01,
          );
        }
      }),
  },
  {
    name: 'G. 600 and 600 steps are 1200',
    slow: true,
    run: (expect, backend) =>
      inFolder({}, async (folder) => {
        const job = { system: { file: dataPath('ch4-gth.scf.in') }, ...atRows(cases['ch4-gth'].alpha) };
        const alphas = async (more) =>
          (await run({ ...job, ...more }, backend, folder)).map(({ alpha }) => alpha[0][0]);
        await alphas({ steps: 600, chain: 'chain' });
        expect.near('α', await alphas({ steps: 1200, chain: 'chain' }), await alphas({ steps: 1200 }), 1e-8);
      }),
  },
  {
    name: 'the tail brings a short chain nearer to a long one',
    slow: true,
    run: (expect, backend) =>
      inFolder({}, async (folder) => {
        const job = { system: chloride(16, 200), frequencies: { from: 5, to: 40, count: 71 }, broadening: 0.4 };
        const alphas = async (more) =>
          (await run({ ...job, ...more }, backend, folder)).flatMap(({ alpha }) => alpha[0][0]);
        const exact = await alphas({});
        const errors = [];
        for (const tail of ['none', 'constant', 'alternating'])
          errors.push(Math.hypot(...(await alphas({ tail, steps: 200, chain: 'chain' })).map((x, n) => x - exact[n])));
        for (const n of [1, 2]) expect.below('error over that without a tail', errors[n] / errors[0], 1);
      }),
  },
  {
    name: 'long ultrasoft chains of both recursions, against Sternheimer',
    slow: true,
    skip: !hasDebianPseudo,
    async run(expect, backend) {
      const pseudopotentials = { N: join(DEBIAN_PSEUDO, 'N.pbe-n-rrkjus_psl.1.0.0.UPF') };
      const system = {
        atoms: [
          ['N', 0, 0, 0],
          ['N', 1.1, 0, 0],
        ],
        cell: cube(10),
        xc: 'pbe',
        cutoff: 150,
        pseudopotentials,
      };
      const alphas = async (more) =>
        (await run({ system, frequencies: [0, 13, 30], broadening: 0.5, ...more }, backend)).map(
          ({ alpha }) => alpha[0][0],
        );
      const exact = await alphas({ method: 'sternheimer', tolerance: 1e-7 });
      for (const recursion of RECURSIONS)
        expect.relative(recursion, await alphas({ recursion, steps: 2000 }), exact, 1e-5);
    },
  },
  ...peers.molecules.map(({ about, input, job, broadening_Ry: eta, rows }) => ({
    name: about,
    skip: !hasDebianPseudo,
    async run(expect, backend) {
      const fields = { ...lanczos, ...job, ...atRows({ rows }), broadening: eta * RYDBERG };
      const results = await runInput(`&control pseudo_dir='${DEBIAN_PSEUDO}' /\n${input}`, fields, { backend });
      compareRows(expect, results, 0, { rows }, () => 1e-4);
    },
  })),
  {
    name: 'without its images a molecule obeys Clausius and Mossotti',
    slow: true,
    async run(expect, backend) {
      // The two defaults of the position differ by more than the images do, at this cutoff.
      const job = { method: 'sternheimer', position: 'commutator', frequencies: [0], broadening: 0 };
      const system = { atoms: [['He', 0, 0, 0]], cutoff: 200 };
      const [[isolated], [periodic]] = [
        await run({ ...job, system }, backend),
        await run({ ...job, system: { ...system, cell: cube(9 / BOHR) } }, backend),
      ];
      const alpha = periodic.alpha[0][0][0];
      const field = (4 * Math.PI * alpha) / (3 * (9 / BOHR) ** 3);
      expect.relative('the change', alpha / isolated.alpha[0][0][0] - 1, field, 0.05);
    },
  },
];
