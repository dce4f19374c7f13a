// Molecules in the product basis, against complete Casida with exact integrals in PySCF 2.14.
import { existsSync } from 'node:fs';
import { OrbitalModel } from '#dist/dft/orbitals/model.js';
import { gmresSettings, inHartree, productsOf } from '#dist/job/orbital-response.js';
import { siestaMolecule } from '#dist/job/siesta-molecule.js';
import { withBackend } from '#dist/linalg/backend.js';
import { range } from '#dist/linalg/matrix.js';
import { realProduct } from '#dist/linalg/real.js';
import { latticeOf, toCartesian } from '#dist/model/structure.js';
import { HARTREE } from '#dist/model/units.js';
import { joinVectors } from '#dist/numerics/vectors.js';
import { ProductBasis } from '#dist/response/products/basis.js';
import { productPolarizability } from '#dist/response/products/molecule.js';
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

/** `table` has ω in eV, and α along x, y and z: by a dense solve in all pairs of PySCF's states, with exact integrals. */
const denseCheck = (name, system, more, table, tolerance) => ({
  name,
  slow: true,
  async run(expect, backend) {
    const frequencies = table.map(([frequency]) => frequency / HARTREE);
    const rows = await spectrum({ basis: 'gth-dzvp', ...system }, frequencies, more, backend);
    for (const [n, [frequency, ...diagonal]] of table.entries())
      expect.relative(
        `α at ${frequency} eV`,
        range(3).map((axis) => rows[n].alpha[axis][axis]),
        diagonal,
        tolerance,
      );
  },
});

/**
 * α_yy and α_zz at these energies + 1i eV, by a separate program in NumPy: SIESTA's states on a mesh of 0.22 bohr, open
 * boundaries, and a dense solve in all 208 pairs. `none` and `alda` share a product with an image equally between
 * its two atoms. `alone` has the same coefficients and no images.
 */
const SIESTA_WATER = {
  frequencies: [0, 10, 15, 20],
  none: [
    [
      [26.869, 0],
      [13.367, 0],
    ],
    [
      [5.127, 12.185],
      [14.138, 0.749],
    ],
    [
      [35.483, 28.935],
      [20.429, 3.343],
    ],
    [
      [6.75, 12.641],
      [6.762, 4.855],
    ],
  ],
  alda: [14.012, 10.232],
  alone: [
    [
      [99.333, 0],
      [12.132, 0],
    ],
    [
      [94.94, 5.646],
      [12.783, 0.327],
    ],
    [
      [100.44, 1.305],
      [15.058, 0.862],
    ],
    [
      [99.802, 8.868],
      [12.877, 2.196],
    ],
  ],
};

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
      let before;
      for (const threshold of [1, 0.1, 1e-3]) {
        const alpha = await staticAlpha(paperWater, { products: { onSite: threshold, twoCentre: threshold } }, backend);
        const error = Math.hypot(...alpha.map((value, n) => value - WATER.alda[0][n]));
        if (before !== undefined) expect.below(`at ${threshold} eV`, error, before);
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
  denseCheck(
    'Al3 with four partly filled levels',
    {
      atoms: [
        ['Al', 0, 0, 0],
        ['Al', 2.5, 0, 0],
        ['Al', 1, 2.4, 0],
      ],
      smearing: 0.3,
    },
    { broadening: 0.3 },
    [
      [1, [175.016, 5.68], [186.612, 7.119], [88.447, 3.29]],
      [3, [238.595, 60.51], [253.708, 56.471], [99.168, 3.776]],
      [6, [-312.356, 257.585], [-251.409, 207.323], [177.3, 86.326]],
    ],
    0.003,
  ),
  denseCheck(
    'water with a ghost, which raises α_zz from 3.1 to 5.4',
    { atoms: [...paperWater.atoms, ['O', 0, -0.8, 1.2]], ghosts: [3] },
    { broadening: 0 },
    [[0, [8.518, 0], [6.951, 0], [5.437, 0]]],
    0.003,
  ),
  denseCheck(
    'water with a ghost, among its lines',
    { atoms: [...paperWater.atoms, ['O', 0, -0.8, 1.2]], ghosts: [3] },
    { broadening: 0.5 },
    [
      [8, [11.3, 0.519], [11.029, 1.282], [5.83, 5.96]],
      [14, [29.184, 39.614], [8.125, 2.31], [10.481, 2.913]],
    ],
    0.03,
  ),
  ...[method, 'casida'].map((route) =>
    denseCheck(
      `H3 with one electron in a degenerate level, by ${route}`,
      {
        atoms: range(3).map((n) => ['H', ...[Math.cos, Math.sin].map((f) => 0.6 * f((2 * Math.PI * n) / 3)), 0]),
        smearing: 0.1,
      },
      { method: route, broadening: 0 },
      [[0, [7.069, 0], [7.069, 0], [1.735, 0]]],
      0.003,
    ),
  ),
  denseCheck(
    'H2 with an empty level below its full one',
    {
      atoms: [
        ['H', 0, 0, 0],
        ['H', 0, 0, 0.74],
      ],
      occupations: [0, 2],
    },
    { kernel: 'rpa', broadening: 0.5 },
    [
      [7, [0.82, 0.003], [0.82, 0.003], [-6.158, -1.854]],
      [14, [0.882, 0.006], [0.882, 0.006], [-6.213, 2.805]],
    ],
    0.01,
  ),
  {
    name: "water from SIESTA's files",
    slow: true,
    skip: !existsSync(siesta),
    async run(expect, backend) {
      const { frequencies, none, alda, alone } = SIESTA_WATER;
      const run = (more) =>
        spectrum(
          { file: siesta },
          frequencies.map((x) => x / HARTREE),
          { broadening: 1, directions: ['y', 'z'], ...more },
          backend,
        );
      const [[screened], bare] = [await run({ frequencies: [0] }), await run({ kernel: 'none' })];
      expect.below('the error of the overlap', screened.overlapError, 1e-5);
      for (const [n, { alpha }] of bare.entries())
        expect.relative(`no kernel, ${frequencies[n]} eV`, [alpha[1][1], alpha[2][2]], none[n], 1e-3);
      // These molecules touch their images. Other ways to share the products move this by 0.6 %, and the lines by 15 %.
      expect.relative(
        'the LDA kernel, 0 eV',
        [1, 2].map((axis) => screened.alpha[axis][axis][0]),
        alda,
        0.015,
      );
      // Without the images nothing is left to choose, so the kernel and its core correction can be held tightly.
      withBackend(backend, () => {
        const { ground } = siestaMolecule({ file: siesta }, { resolve: (path) => path, warn() {} });
        const settings = { ...gmresSettings({}), ...inHartree(productsOf()) };
        const posed = productPolarizability.prepare({
          ground: { ...ground, cell: undefined },
          kernel: 'alda',
          settings,
        });
        for (const [n, frequency] of frequencies.entries()) {
          const { dipoles } = posed.evaluate({
            z: [frequency / HARTREE, 1 / HARTREE],
            directions: [
              [0, 1, 0],
              [0, 0, 1],
            ],
          });
          for (const d of [0, 1])
            expect.relative(`no images, ${frequency} eV along ${'yz'[d]}`, dipoles[d][d + 1], alone[n][d], 1e-3);
        }
        posed.dispose();
      });
    },
  },
];
