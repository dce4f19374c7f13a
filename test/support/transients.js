// transient-chain.json holds exact diagonalisations; pulse-tkwant.json holds tkwant 1.1's result and a converged one.
import { readFileSync } from 'node:fs';
import { integrate } from '#dist/numerics/quadrature.js';
import { transientRequest } from '#dist/transient/problem-input.js';
import { waveEvaluator } from '#dist/transient/waves/evaluator.js';
import { leadKernels } from '#dist/transient/waves/lead-memory.js';
import { bond, chainCell, dense, leadOf, wire } from './systems.js';

const load = (name) => JSON.parse(readFileSync(new URL(`../data/${name}.json`, import.meta.url), 'utf8'));

export const benchmark = load('transient-chain');
export const pulse = load('pulse-tkwant');

/** A resonant level between two chains, under a bias step. */
export const chainJob = {
  system: wire(chainCell, 5, [[2, 2, 0.1, 0], ...bond(1, 2, 0.5), ...bond(2, 3, 0.6)]),
  chemicalPotential: -0.2,
  drive: [
    { lead: 0, potential: '0.5' },
    { lead: 1, potential: -0.2 },
  ],
  times: benchmark.times,
  observe: {
    current_1_2: { current: [[1, 2]] },
    current_2_3: { current: [[2, 3]] },
    occupation_2: { occupation: [2] },
  },
};

export const pulseJob = {
  system: { device: pulse.device, leads: pulse.leads },
  chemicalPotential: 1,
  drive: [{ lead: 0, potential: 't < 20 ? 0.2 * sin(pi * t / 20)^2 : 0' }],
  times: pulse.results.map(({ time }) => time),
  observe: { flow: { current: pulse.observable.bonds } },
};

export const column = (rows, name) => rows.map((row) => row[name]);

/** A chain in which one site binds a state at E = -2.5, with 0.6 of its weight there. */
export const impurityJob = {
  system: wire(chainCell, 1, [[0, 0, -1.5, 0]]),
  chemicalPotential: -0.2,
  times: [0, 3],
  observe: { n: { occupation: [0] } },
};

/** The first observable at fixed numerical settings, with the energy integral converged. */
export function atFixedSettings(job, method, numerics) {
  const { problem } = transientRequest({ ...job, method });
  const { chemicalPotential: level, kT, bandBottom, times, probes } = problem;
  const worker = waveEvaluator.prepare({ problem, method, census: { level, kT } });
  const shares = (energies) =>
    worker.evaluate({
      kind: 'evolve',
      numerics,
      together: false,
      samples: energies.map((energy) => ({ energy, measure: 1 / (2 * Math.PI) })),
    });
  const { nodes, weights } = integrate(() => [0], {
    breakpoints: kT > 0 ? [bandBottom, level, 2] : [bandBottom, level],
    absolute: 1,
    singularEnds: true,
    firstWidth: 0.3,
  });
  const values = shares(nodes);
  worker.dispose();
  return times.map((_, i) => values.reduce((sum, value, node) => sum + weights[node] * value[i * probes.length], 0));
}

/** The paper's q[m] of a chain, from our M[m] = δ² (q[m] + 2 q[m-1] + q[m-2]). */
export function chainKernel(level, delta, count) {
  const [{ coefficients }] = leadKernels([{ h0: dense([[level]]), h1: dense([[-1]]) }], delta, 0, count);
  const q = [];
  for (let m = 0; m < count; m++)
    q.push(
      [0, 1].map(
        (part) => coefficients[2 * m + part] / delta ** 2 - 2 * (q[m - 1]?.[part] ?? 0) - (q[m - 2]?.[part] ?? 0),
      ),
    );
  return q;
}

/** A ring with flux between a ladder with complex hopping and two chains. Its last site binds a state below all bands. */
export function threeTerminals(overlap) {
  const ladder = {
    h0: dense([
      [0.3, -0.5],
      [-0.5, -0.2],
    ]),
    h1: dense([
      [-0.8, [0, 0.2]],
      [0.1, [-0.7, 0.3]],
    ]),
    ...(overlap && {
      s0: dense([
        [1, 0.1],
        [0.1, 1],
      ]),
      s1: dense([
        [0.08, 0],
        [[0, 0.02], 0.05],
      ]),
    }),
  };
  const chain = (row, level) => ({
    size: 1,
    h0: [[0, 0, level, 0]],
    h1: [[0, 0, -1, 0]],
    coupling: [[row, 0, -0.7, 0]],
  });
  return {
    device: {
      size: 4,
      h: [
        [0, 0, 0.2, 0],
        [3, 3, -3, 0],
        ...bond(0, 1, -0.8, 0.4),
        ...bond(1, 2, -0.9),
        ...bond(2, 3, -0.7),
        ...bond(3, 0, -0.6),
      ],
      ...(overlap && { s: [...[0, 1, 2, 3].map((i) => [i, i, 1, 0]), ...bond(0, 1, 0.1, 0.05), ...bond(2, 3, 0.15)] }),
    },
    leads: [
      {
        ...leadOf(ladder),
        coupling: [
          [0, 0, -0.8, 0],
          [1, 1, -0.3, 0.2],
        ],
        ...(overlap && {
          couplingOverlap: [
            [0, 0, 0.1, 0],
            [1, 1, 0.03, 0.02],
          ],
        }),
      },
      chain(2, 0),
      chain(1, 0),
    ],
  };
}
