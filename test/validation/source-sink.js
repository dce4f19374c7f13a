// Weston and Waintal's source-sink method. Values without a closed form come from a NumPy prototype.
import { transient } from 'greenwave';
import { abs, minus, ONE, over, phase, times } from '#dist/linalg/complex.js';
import { range } from '#dist/linalg/matrix.js';
import { nearSystemOf } from '#dist/transient/near-system.js';
import { transientRequest } from '#dist/transient/problem-input.js';
import { absorption } from '#dist/transient/waves/absorber.js';
import { findLevels } from '#dist/transient/waves/levels.js';
import { bond } from '../support/systems.js';
import { benchmark, chainJob, column, impurityJob, pulse, pulseJob } from '../support/transients.js';
import { difference } from '../support/validation.js';

const GAP = 0.1;

/** One normal site with transmission 0.7 between two superconductors. */
function junction(angle) {
  const barrier = 2 * Math.sqrt(3 / 7);
  const hopping = [
    [0, 0, -1, 0],
    [1, 1, 1, 0],
  ];
  const leads = [0, angle].map((turn) => ({
    size: 2,
    h0: bond(0, 1, GAP * Math.cos(turn), GAP * Math.sin(turn)),
    h1: hopping,
    coupling: hopping,
  }));
  return {
    system: {
      device: {
        size: 2,
        h: [
          [0, 0, barrier, 0],
          [1, 1, -barrier, 0],
        ],
      },
      leads,
    },
    holes: { device: [1], leads: [[1], [1]] },
    observe: { flow: { leadCurrent: 0 } },
  };
}

/** From the wall backwards, by the ratio ψ(j + 1) / ψ(j). */
function reflection(degree, area, cells, energy) {
  let ratio = [0, 0];
  for (let j = cells; j >= 1; j--) ratio = over(ONE, minus([2 - energy, -absorption(j, cells, area, degree)], ratio));
  const k = Math.acos(1 - energy / 2);
  return abs(over(minus(ratio, phase(k)), minus(times(ratio, phase(k)), ONE)));
}

export const checks = [
  {
    name: 'A. reflection of the absorber',
    run(expect) {
      for (const [setting, value] of [
        [[2, 10, 300, 0.1], 1.388e-5],
        [[4, 10, 300, 0.1], 7.652e-9],
        [[6, 10, 300, 0.1], 8.76e-12],
        [[6, 5, 200, 2], 5.661e-3],
      ]) {
        expect.relative(`n, A, L, E = ${setting}`, reflection(...setting), value, 0.01);
      }
    },
  },
  {
    name: 'B. the resonant level',
    slow: true,
    async run(expect, backend) {
      for (const { kT, current_1_2: exact } of benchmark.cases) {
        // By default so short a run takes plain leads.
        for (const ends of [{}, { absorberCells: 40, bufferCells: 0 }, { absorberCells: 20, bufferCells: 30 }]) {
          const rows = await transient({ ...chainJob, ...ends, kT, backend });
          expect.near(`kT = ${kT}, ${JSON.stringify(ends)}`, column(rows, 'current_1_2'), exact, 1e-6);
        }
      }
      const poor = await transient({ ...chainJob, absorberCells: 12, bufferCells: 0, backend });
      const error = difference(column(poor, 'current_1_2'), benchmark.cases[0].current_1_2);
      expect.above('the error of a short absorber', error, 1e-5);
      expect.above('its estimate', Math.max(...poor.map((row) => row.errorEstimate.current_1_2)), error);
    },
  },
  {
    name: 'C. late times',
    slow: true,
    async run(expect, backend) {
      const { late_current_1_2: exact, landauer_current: landauer } = benchmark.cases[0];
      const rows = await transient({
        ...chainJob,
        observe: { flow: { current: [[1, 2]] } },
        times: benchmark.late_times,
        tolerance: 5e-5,
        backend,
      });
      expect.near('I(100, 200, 400)', column(rows, 'flow'), exact, 5e-5);
      expect.near('the Landauer current', rows[2].flow, landauer, 5e-5);
      expect.above('absorbing cells', rows[0].settings.absorberCells, 0);
      expect.below('added cells', rows[0].settings.absorberCells + rows[0].settings.bufferCells, 201);
    },
  },
  {
    name: 'D. a bound state',
    async run(expect, backend) {
      expect.near(
        'occupation',
        column(await transient({ ...impurityJob, kT: 0.1, backend, workers: 0 }), 'n'),
        [0.7795956, 0.7795956],
        1e-6,
      );
    },
  },
  {
    name: 'E. Andreev levels',
    run(expect) {
      for (const [angle, level] of [
        [Math.PI / 2, 0.7930385],
        [Math.PI, 0.5473872],
      ]) {
        const { bound } = findLevels(
          nearSystemOf(transientRequest({ ...junction(angle), times: [1] }).problem),
          [-GAP, GAP],
          16,
        );
        expect.near(
          `E / Δ at a phase of ${angle.toFixed(2)}`,
          bound.map(({ energy }) => energy / GAP),
          [-level, level],
          1e-6,
        );
      }
    },
  },
  {
    name: 'F. multiple Andreev reflection',
    slow: true,
    async run(expect, backend) {
      for (const [ratio, current] of [
        [0.8, 0.7147],
        [1.5, 1.6191],
        [2.5, 2.7829],
      ]) {
        const period = Math.PI / (ratio * GAP);
        const moments = range(12).map((i) => 160 + (period * i) / 12);
        const rows = await transient({
          ...junction(0),
          drive: [{ lead: 0, potential: ratio * GAP }],
          times: moments,
          tolerance: 1e-3,
          backend,
        });
        expect.relative(
          `V / Δ = ${ratio}`,
          rows.reduce((sum, row) => sum + row.flow, 0) / 12 / (GAP / Math.PI),
          current,
          0.01,
        );
      }
    },
  },
  {
    name: 'G. no drive, no deviation',
    async run(expect, backend) {
      const rows = await transient({ ...chainJob, drive: [], times: [0, 20], backend, workers: 0 });
      expect.near('change of the occupation', rows[1].occupation_2 - rows[0].occupation_2, 0, 1e-15);
    },
  },
  {
    name: 'the continuity equation',
    async run(expect, backend) {
      const step = 0.01;
      const [before, now, after] = await transient({
        ...chainJob,
        times: [2 - step, 2, 2 + step],
        backend,
        workers: 0,
      });
      expect.near(
        'dn/dt against the inflow',
        (after.occupation_2 - before.occupation_2) / (2 * step),
        now.current_1_2 - now.current_2_3,
        2e-6,
      );
    },
  },
  {
    name: "tkwant's voltage pulse",
    slow: true,
    async run(expect, backend) {
      expect.near(
        'current',
        column(await transient({ ...pulseJob, backend }), 'flow'),
        column(pulse.results, 'converged'),
        1e-6,
      );
    },
  },
];
