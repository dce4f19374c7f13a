// Molecules in the product basis, against complete Casida with exact integrals in PySCF 2.14.
import { existsSync } from 'node:fs';
import { OrbitalModel } from '#dist/dft/orbitals/model.js';
import { inHartree, productsOf } from '#dist/job/orbital-response.js';
import { withBackend } from '#dist/linalg/backend.js';
import { range } from '#dist/linalg/matrix.js';
import { realProduct } from '#dist/linalg/real.js';
import { latticeOf, toCartesian } from '#dist/model/structure.js';
import { HARTREE } from '#dist/model/units.js';
import { joinVectors } from '#dist/numerics/vectors.js';
import { ProductBasis } from '#dist/response/products/basis.js';
import { momentsOf } from '#dist/response/products/refit.js';
import { orbitalProblem } from '../support/orbitals.js';
import { meanAlpha, paperWater, resultsOf, waterChain } from '../support/products.js';
import { referencePath } from '../support/reference.js';

const method = 'product-basis';
const spectrum = (system, frequencies, more, backend) =>
  resultsOf(
    {
      task: 'polarizability',
      method,
      system,
      frequencies: frequencies.map((x) => HARTREE * x),
      broadening: 0.02 * HARTREE,
      ...more,
    },
    { backend },
  );
const staticAlpha = async (system, more, backend) => {
  const [{ alpha }] = await spectrum(system, [0], { broadening: 0, ...more }, backend);
  return range(3).map((n) => alpha[n][n][0]);
};
const firstLine = async (system, from, to, more, backend) =>
  (
    await resultsOf(
      { task: 'lines', method, system, frequencies: { from, to }, broadening: 0.05, ...more },
      { backend },
    )
  )[0];

const hydrogen = {
  atoms: [
    ['H', 0, 0, 0],
    ['H', 0.2, 0, 0.6],
  ],
  xc: 'vwn',
  pseudopotentials: { H: 'none' },
  basis: {
    gaussians: [
      { l: 0, exponents: [13.01, 1.962, 0.4446], coefficients: [0.019685, 0.137977, 0.478148] },
      { l: 0, exponents: [0.122] },
      { l: 1, exponents: [0.727] },
    ],
  },
};

/** The static α along the axes, the mean α at 0.3, 0.5 and 1 hartree, and the first line. */
const WATER = {
  none: [
    [11.62, 8.643, 3.658],
    [
      [12.27, 2.35],
      [3.61, 22.09],
      [2.47, 2.34],
    ],
    7.652,
  ],
  rpa: [
    [7.075, 5.473, 2.904],
    [
      [7.04, 1.51],
      [8.2, 2.86],
      [-1.01, 2.84],
    ],
    8.326,
  ],
  alda: [
    [8.137, 6.187, 3.139],
    [
      [7.77, 1.89],
      [11.09, 7.22],
      [0.52, 1.68],
    ],
    8.013,
  ],
};

const basisOf = (problem) =>
  new ProductBasis(
    problem,
    problem.species.map(({ shells }) => shells),
    inHartree(productsOf()),
  );
const siesta = referencePath('files/siesta/h2o', 'h2o_dipole.HSX');

export const checks = [
  {
    name: 'A. H2 with all its electrons',
    slow: true,
    async run(expect, backend) {
      const [still, ...others] = (await spectrum(hydrogen, [0, 0.5, 1, 1.5], {}, backend)).map(meanAlpha);
      expect.relative('static', still[0], 2.541, 0.01);
      for (const [n, alpha] of [
        [11.83, 13.37],
        [1.067, 0.097],
        [13.66, 15.45],
      ].entries())
        expect.relative(`α at ${(n + 1) / 2} hartree`, others[n], alpha, 0.03);
      for (const [kernel, alpha] of Object.entries({ rpa: 2.138, none: 3.229 }))
        expect.relative(kernel, meanAlpha((await spectrum(hydrogen, [0], { kernel }, backend))[0])[0], alpha, 0.01);
      const { energy, strength } = await firstLine(hydrogen, 12, 16, {}, backend);
      expect.near('the first line, eV', energy, 14.03, 0.03);
      expect.relative('its strength', strength, 0.443, 0.01);
    },
  },
  ...Object.entries(WATER).map(([kernel, [, means]]) => ({
    name: `B. water, kernel ${kernel}`,
    slow: kernel !== 'alda',
    async run(expect, backend) {
      const rows = await spectrum(paperWater, [0.3, 0.5, 1, 1000], { kernel }, backend);
      for (const [n, alpha] of means.entries()) expect.relative(`mean α, ${n}`, meanAlpha(rows[n]), alpha, 0.03);
      expect.relative('the sum of the strengths', -1e6 * meanAlpha(rows[3])[0], 8.507, 1e-3);
    },
  })),
  ...Object.entries(WATER).map(([kernel, [still, , line]]) => ({
    name: `B. its static α and first line, kernel ${kernel}`,
    slow: true,
    async run(expect, backend) {
      for (const [n, alpha] of (await staticAlpha(paperWater, { kernel }, backend)).entries())
        expect.relative(`static α along ${'xyz'[n]}`, alpha, still[n], 0.01);
      expect.near('the first line, eV', (await firstLine(paperWater, 6, 9, { kernel }, backend)).energy, line, 0.03);
    },
  })),
  {
    name: 'B. the error falls as the thresholds tighten',
    slow: true,
    async run(expect, backend) {
      // Below 1e-3 eV the error stays at 5e-4 of α, which is not that of the thresholds.
      let before = Number.POSITIVE_INFINITY;
      for (const threshold of [1, 0.1, 1e-3]) {
        const alpha = await staticAlpha(paperWater, { products: { onSite: threshold, twoCentre: threshold } }, backend);
        const error = Math.hypot(...alpha.map((value, n) => value - WATER.alda[0][n]));
        expect.below(`at ${threshold} eV`, error, before);
        before = error;
      }
    },
  },
  {
    name: 'C. the vertex gives back the overlap and the dipoles',
    async run(expect, backend) {
      const problem = await orbitalProblem({
        ...paperWater,
        atoms: [
          ['O', 0.1, 0.2, 0],
          ['H', 0.7, 0.6, 0.5],
          ['H', -0.6, 0.5, 0.4],
        ],
      });
      withBackend(backend, () => {
        const [model, basis] = [new OrbitalModel(problem), basisOf(problem)];
        const exact = [model.fixed.overlap, ...model.positionMatrices()];
        const axes = latticeOf((i) => range(3).map((j) => Number(i === j)));
        for (const { first, second, centres, vertex, fit } of basis.pairs()) {
          const values = joinVectors(
            centres.map(({ atom, position }) => momentsOf(basis.atoms[problem.atoms[atom].species], position, axes)),
          );
          const moments = { rows: 4, cols: values.length / 4, values };
          const fitted = realProduct(vertex, 'N', fit ? realProduct(moments, 'N', fit, 'N') : moments, 'T');
          const blocks = exact.map((matrix) => model.pairs.block(matrix, model.pairs.pair(first, second.atom)));
          expect.near(`atoms ${first} and ${second.atom}`, fitted.values, joinVectors(blocks), 1e-3);
        }
        model.dispose();
      });
    },
  },
  {
    name: 'C. a turn of the molecule changes nothing',
    slow: true,
    async run(expect, backend) {
      const turn = [
        [2, -1, 2],
        [2, 2, -1],
        [-1, 2, 2],
      ].map((row) => row.map((x) => x / 3));
      const atoms = paperWater.atoms.map(([label, ...position]) => [
        label,
        ...toCartesian(position, turn).map((x) => x + 3),
      ]);
      const [plain, turned] = [
        await spectrum(paperWater, [0, 0.5], {}, backend),
        await spectrum({ ...paperWater, atoms }, [0, 0.5], {}, backend),
      ];
      for (const n of [0, 1]) expect.relative('mean α', meanAlpha(turned[n]), meanAlpha(plain[n]), 1e-3);
    },
  },
  {
    name: 'D. chains of 8, 16 and 32 water molecules',
    slow: true,
    async run(expect, backend) {
      const rows = [];
      for (const count of [8, 16, 32]) {
        const system = { atoms: waterChain(count), basis: { O: 'dz', H: 'dz' }, mesh: { spacing: 0.2 } };
        const pseudopotentials = { O: 'troullier-martins', H: 'troullier-martins' };
        rows.push(...(await spectrum({ ...system, pseudopotentials }, [0.1], { directions: ['z'] }, backend)));
      }
      const [short, middle, long] = rows.map(({ vertexEntries }) => vertexEntries);
      expect.relative(
        'the entries that 16 molecules add, over those that 8 add',
        (long - middle) / (middle - short),
        2,
        0.02,
      );
      expect.below('further steps of GMRES', rows[2].iterations - rows[0].iterations, 4);
    },
  },
  {
    name: "water from SIESTA's files",
    skip: !existsSync(siesta),
    async run(expect, backend) {
      const job = {
        task: 'polarizability',
        method,
        system: { file: siesta },
        frequencies: [0],
        broadening: 0,
        directions: ['y'],
      };
      const [[screened], [bare]] = [
        await resultsOf(job, { backend }),
        await resultsOf({ ...job, kernel: 'none' }, { backend }),
      ];
      expect.below('the error of the overlap', screened.overlapError, 1e-5);
      expect.above('α', screened.alpha[1][1][0], 0.5 * bare.alpha[1][1][0]);
      expect.below('α, screened', screened.alpha[1][1][0], bare.alpha[1][1][0]);
    },
  },
];
