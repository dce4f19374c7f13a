// Checks 5 and 6 of the card on isolated molecules.

import { range } from '#dist/linalg/matrix.js';
import { dot, norm } from '#dist/model/structure.js';
import { HARTREE, RYDBERG } from '#dist/model/units.js';
import { extractLines } from '#dist/response/lines/extraction.js';
import { modelSpectrum } from '../support/lines.js';
import { meanAlpha, paperWater, resultsOf } from '../support/products.js';

const LINES = [
  [0.075748, 0.1967],
  [0.11, 0.002],
  [0.156084, 0.8093],
  [0.1576, 0.05],
  [0.18, 0.02],
];

const energiesOf = (list) => list.map(({ energy }) => energy / RYDBERG);

export const checks = [
  {
    name: '5. five lines, one of them a shoulder',
    async run(expect) {
      const job = { from: 0.01, to: 0.2, broadening: 5e-4, weakest: 1e-4, tolerance: 0.01, maxEvaluations: 2000 };
      const { lines, evaluations } = await extractLines({ ...job, ...modelSpectrum(LINES) });
      expect.near(
        'energies',
        lines.map(({ energy }) => energy),
        LINES.map(([energy]) => energy),
        1e-6,
      );
      expect.near(
        'strengths, over the true ones',
        lines.map(({ parts }, n) => parts[0] / LINES[n]?.[1]),
        LINES.map(() => 1),
        0.003,
      );
      expect.below('evaluations', evaluations, 701);
    },
  },
  {
    name: "6. the lines of water, against the eigenvalues of Casida's equations",
    slow: true,
    async run(expect, backend) {
      const common = { system: paperWater, method: 'casida' };
      const [{ excitations }] = await resultsOf(
        { ...common, task: 'polarizability', frequencies: [20], broadening: 0 },
        { backend },
      );
      const bright = excitations.filter(({ strength }) => strength > 1e-4);
      // The product basis has another kernel, by the error of its fit. The next check holds it to the card.
      for (const [method, [tolerance, share]] of Object.entries({
        casida: [1e-5, 0.005],
        'product-basis': [5e-4, 0.015],
      })) {
        const lines = await resultsOf(
          { ...common, method, task: 'lines', frequencies: { from: 6, to: 20 } },
          { backend },
        );
        expect.near(`${method}: energies, Ry`, energiesOf(lines), energiesOf(bright), tolerance);
        expect.near(
          'strengths, over the true ones',
          lines.map(({ strength }, n) => strength / bright[n]?.strength),
          bright.map(() => 1),
          share,
        );
        const alignments = lines.map(
          ({ polarisation }, n) => Math.abs(dot(polarisation, bright[n].dipole)) / norm(bright[n].dipole),
        );
        expect.near(
          'polarisations',
          alignments,
          bright.map(() => 1),
          1e-4,
        );
      }
    },
  },
  {
    name: '6. the lines of water in the product basis, against the poles of its own α',
    slow: true,
    async run(expect, backend) {
      const common = { system: paperWater, method: 'product-basis' };
      const lines = await resultsOf({ ...common, task: 'lines', frequencies: { from: 6, to: 20 } }, { backend });
      // So near a pole, and without a broadening, 1/α = (Ω² - ω²)/f. Two samples give both, with no fit.
      const frequencies = lines.flatMap(({ energy }) => [energy - 2e-4, energy + 2e-4]);
      const rows = await resultsOf(
        { ...common, task: 'polarizability', frequencies, broadening: 0, tolerance: 1e-8 },
        { backend },
      );
      const poles = range(lines.length).map((n) => {
        const [[x, y], [u, v]] = [2 * n, 2 * n + 1].map((at) => [
          (frequencies[at] / HARTREE) ** 2,
          1 / meanAlpha(rows[at])[0],
        ]);
        const strength = (u - x) / (y - v);
        return { energy: HARTREE * Math.sqrt(x + strength * y), strength };
      });
      expect.equal('lines', lines.length, 5);
      expect.near('energies, Ry', energiesOf(lines), energiesOf(poles), 1e-5);
      expect.near(
        'strengths, over the true ones',
        lines.map(({ strength }, n) => strength / poles[n].strength),
        poles.map(() => 1),
        0.005,
      );
    },
  },
];
