// Magnons of antiferromagnetic hydrogen against a sum over all states by another program, and exact properties.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withGroundState } from '#dist/job/planewave-system.js';
import { spinSpectra } from '#dist/job/spin-response.js';
import { range } from '#dist/linalg/matrix.js';
import { HARTREE, RYDBERG } from '#dist/model/units.js';
import { strongestLine } from '#dist/response/magnons/chains.js';
import { magnetOf } from '#dist/response/magnons/magnet.js';
import { DEBIAN_PSEUDO, groundState, inRydbergUnits, pwInput, runInput } from '../support/espresso.js';
import {
  addSpinOrbit,
  antiferromagnet,
  COLLINEAR,
  columnOf,
  liouvillianOf,
  problemOf,
  TURNED,
} from '../support/magnets.js';
import { referencePath } from '../support/reference.js';

const cutoff = 'ecutwfc=15, nr1=18, nr2=18, nr3=18';
const hydrogen = antiferromagnet(COLLINEAR, { cutoff, mesh: '4 4 4' });
const task = 'spin-susceptibility';

/** q, then the magnon in meV, its weight, and the static χ in 1/hartree with and without the kernel. */
const ON_MESH = [
  [[0.25, 0, 0], 162.82, 0.758, -254.6, -23.87],
  [[0.5, 0, 0], 189.75, 1.257, -364.9, -21.7],
  [[0.25, 0.25, 0.25], 245.05, 1.065, -239.5, -21.93],
];

/** Off the mesh, by turbo_magnon.x of Quantum ESPRESSO 7.5 with 1100 steps. It was not run without the kernel. */
const TURBO_MAGNON = [
  [[0.05, 0, 0], 40.95, 0.1803, -239.77],
  [[0.125, 0, 0], 107.3, 0.4502, -228.58],
];

/**
 * The card's rows off the mesh, and the length of a chain that has converged. These numbers belong to pairs between k and k + q alone, which
 * off the mesh give poles that are not opposite. So the operator is set up with those pairs, and not as in a job.
 */
const OFF_MESH = [
  [[0.05, 0, 0], 49.03, 0.228, -238.3, 1400],
  [[0.125, 0, 0], 109.28, 0.473, -225.3, 1200],
];

/** pw.x 6.7: the energy in Ry, the force on the first atom in Ry/bohr, and every second level at Γ in eV. */
const SPIN_ORBIT = {
  'Si_r.upf': [-16.70000814, [0.00529438, -0.00213482, 0.00112797], [-5.6248, 6.3356, 6.4459, 6.5471, 8.7818]],
  'Si.rel-pbe-rrkj.UPF': [-15.5234678, [0.00409429, -0.00164992, 0.00102637], [-5.61, 6.3679, 6.4752, 6.5741, 8.8237]],
};

const ironPath = referencePath('espresso', 'fe-lda.scf.in');

export const checks = [
  ...[...ON_MESH, ...TURBO_MAGNON].map(([q, energy, weight, still, bare]) => ({
    name: `A, B: the magnon of hydrogen at q = ${q}`,
    slow: true,
    async run(expect, backend) {
      const job = { task, q, frequencies: { from: 0, to: 0.3, count: 301 }, broadening: 0.003, directions: ['x'] };
      const rows = await runInput(hydrogen, job, { backend });
      const [{ peak, goldstone, chi }] = rows;
      expect.near('energy, meV', 1000 * peak, energy, 0.5);
      const nearest = rows[Math.round(1000 * peak)];
      const distance = (nearest.frequency - peak) ** 2 + job.broadening ** 2;
      expect.relative('weight', (-nearest.chi[0][0][1] * distance) / job.broadening, weight, 0.01);
      expect.relative('static χ', HARTREE * chi[0][0][0], still, 0.01);
      expect.below('Goldstone residual', goldstone, 1e-5);
      if (bare === undefined) return;
      const [free] = await runInput(hydrogen, { ...job, kernel: 'none' }, { backend });
      expect.relative('static χ without the kernel', HARTREE * free.chi[0][0][0], bare, 0.01);
      expect.equal('a line without the kernel', free.peak, undefined);
    },
  })),
  ...OFF_MESH.map(([q, energy, weight, still, steps]) => ({
    name: `A: the magnon of hydrogen at q = ${q}, from pairs between k and k + q`,
    slow: true,
    async run(expect, backend) {
      const problem = await problemOf(hydrogen.replace('1d-11', '1d-13'));
      await withGroundState({ problem }, { backend, workers: 0 }, async ({ model, state, options, on }) => {
        const operator = await liouvillianOf(
          on(() => magnetOf(model, state)),
          q,
          { ...options, oneSided: true },
        );
        const column = on(() => columnOf(operator, 0, 'pseudo-hermitian', steps));
        operator.dispose();
        const width = 1e-5;
        const intensity = (sign) => (frequency) => -sign * column([sign * frequency, width])[0][1];
        const [up, down] = [1, -1].map((sign) =>
          strongestLine(
            intensity(sign),
            range(2000).map((n) => (n * width) / 2),
          ),
        );
        expect.near('energy, meV', 1000 * HARTREE * up, energy, 0.5);
        expect.relative('weight', width * intensity(1)(up), weight, 0.01);
        expect.relative('static χ', column([0, width])[0][0], still, 0.01);
        expect.above('the poles differ in size, meV', 1000 * HARTREE * Math.abs(up - down), 5);
      });
    },
  })),
  {
    name: 'B, C: the Goldstone mode and the sum rule of iron, on a 4 x 4 x 4 mesh',
    slow: true,
    skip: !existsSync(ironPath),
    async run(expect, backend) {
      const iron = readFileSync(ironPath, 'utf8')
        .replace('8 8 8', '4 4 4')
        .replace('./pseudo', referencePath('espresso', 'pseudo'));
      const { moment } = await groundState(iron, {}, { backend });
      const q = [
        [0.05, -0.05, -0.05],
        [0.25, 0, 0],
      ];
      const job = { task, q, frequencies: [1e6], broadening: 0.01, directions: ['y'], steps: 10 };
      const [between, onMesh] = await runInput(iron, job, { backend });
      expect.below('Goldstone residual', between.goldstone, 1e-5);
      expect.relative('ω Im χ_xy / 2 at q = (0.1, 0, 0) 2π/a', 5e5 * between.chi[0][1][1], moment, 0.01);
      expect.relative('the same where q joins points of the mesh', 5e5 * onMesh.chi[0][1][1], moment, 1e-4);
    },
  },
  {
    name: 'D: moments along (1, 1, 1), and both recursions, on a 2 x 2 x 2 mesh',
    slow: true,
    async run(expect, backend) {
      const job = { task, q: [0.25, 0, 0], frequencies: [0, 0.1, 0.4], broadening: 0.01, tolerance: 1e-4 };
      const run = (spin, more) => runInput(antiferromagnet(spin, { cutoff }), { ...job, ...more }, { backend });
      const [collinear, turned] = [await run(COLLINEAR), await run(TURNED)];
      expect.near('energy, meV', 1000 * turned[0].peak, 1000 * collinear[0].peak, 0.01);
      const { chi } = collinear[1];
      const rotated = range(3).map((a) =>
        range(3).map((b) => range(2).map((p) => (a === b ? chi[0][0][p] : 0) + (chi[2][2][p] - chi[0][0][p]) / 3)),
      );
      expect.relative('the turned tensor', turned[1].chi, rotated, 1e-3);
      // In the spinor code, where no symmetry gives these for free.
      const alongZ = await run('noncolin=.true.', { directions: ['x', 'y'] });
      const columns = (tensor) => tensor.map((row) => row.slice(0, 2));
      expect.relative('χ_xx = χ_yy, χ_xy = -χ_yx, χ_zx = χ_zy = 0', columns(alongZ[1].chi), columns(chi), 1e-3);
      const other = await run(COLLINEAR, { recursion: 'bi-orthogonal', directions: ['x'] });
      expect.relative(
        'bi-orthogonal',
        other.map((row) => row.chi[0][0]),
        collinear.map((row) => row.chi[0][0]),
        1e-3,
      );
    },
  },
  {
    name: 'E: spin-orbit coupling makes a turn cost energy',
    slow: true,
    async run(expect, backend) {
      const residuals = [];
      for (const strength of [0.02, 0.002, 0]) {
        const problem = addSpinOrbit(await problemOf(antiferromagnet('noncolin=.true.')), strength);
        const request = { system: { problem }, qs: [[0.25, 0, 0]], axes: [0], frequencies: [0], broadening: 0.01 };
        const settings = {
          interacting: true,
          recursion: 'bi-orthogonal',
          tail: 'none',
          steps: 2,
          tolerance: 0,
          maxSteps: 2,
        };
        for await (const { goldstone } of spinSpectra({ ...request, ...settings }, { backend, workers: 0 }))
          residuals.push(goldstone);
      }
      expect.above('the residual with coupling', residuals[0], 1e-3);
      expect.relative('its fall with a tenth of the coupling', residuals[0] / residuals[1], 10, 0.05);
      expect.below('the residual without', residuals[2], 1e-5);
    },
  },
  ...Object.entries(SPIN_ORBIT).map(([file, [energy, force, levels]]) => ({
    name: `silicon with spin-orbit coupling against pw.x, ${file}`,
    slow: file !== 'Si.rel-pbe-rrkj.UPF',
    skip: !existsSync(join(DEBIAN_PSEUDO, file)),
    async run(expect, backend) {
      const input = pwInput({
        system: `ibrav=2, celldm(1)=10.26, ecutwfc=14, nr1=18, nr2=18, nr3=18, nosym=.true., input_dft='pz', nbnd=14,
          noncolin=.true., lspinorb=.true., occupations='smearing', degauss=0.02`,
        species: { Si: file },
        atoms: [
          ['Si', 0, 0, 0],
          ['Si', 0.255, 0.248, 0.25],
        ],
        unit: 'alat',
        kpoints: 'automatic\n2 2 2 0 0 0',
      });
      const { totalEnergy, forces, kpoints } = await groundState(input, {}, { backend });
      expect.near('energy, Ry', totalEnergy / RYDBERG, energy, 2e-6);
      expect.near('force, Ry/bohr', inRydbergUnits(forces)[0], force, 1e-5);
      expect.near(
        'levels at Γ',
        kpoints[0].energies.slice(0, 10),
        levels.flatMap((level) => [level, level]),
        2e-4,
      );
    },
  })),
];
