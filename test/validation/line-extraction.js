// Checks 5 and 6 of the card on isolated molecules.
import { extractLines } from '#dist/response/lines/extraction.js';
import { modelSpectrum } from '../support/lines.js';

const LINES = [
  [0.075748, 0.1967],
  [0.11, 0.002],
  [0.156084, 0.8093],
  [0.1576, 0.05],
  [0.18, 0.02],
];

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
];
