// Leads and values for both self-energy methods. The values come from a NumPy prototype.
import { selfEnergy } from 'greenwave';
import { multiply } from '#dist/linalg/dense.js';
import { hermitianEigenvalues } from '#dist/linalg/eigen.js';
import { maxAbs, scale, spectralPart, tabulate, trace } from '#dist/linalg/matrix.js';
import { armchairCell, dense, leadOf } from './systems.js';

export function sigmaOf(cell, energy, method, settings = {}) {
  const result = selfEnergy({ lead: leadOf(cell), energy, method, ...settings });
  const sigma = dense(result.sigma);
  return { ...result, matrix: sigma, trace: trace(sigma), channels: result.outgoing.velocities.length };
}

/** The lowest eigenvalue and the rank of Γ. */
export function gammaOf(sigma) {
  const values = hermitianEigenvalues(spectralPart(sigma));
  return { lowest: values[0], rank: values.filter((value) => value > 1e-9 * maxAbs(sigma)).length };
}

export const steps = (from, to, step) =>
  Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);

/** The singular values of its hopping fall from 1 to 1e-23. */
export const gradedCell = {
  h0: tabulate(24, 24, (i, j) => Math.cos((i + 1) * (j + 1)) / 2),
  h1: multiply(
    tabulate(24, 24, (p, m) => Math.sqrt(2 / 25) * Math.sin((Math.PI * (p + 1) * (m + 1)) / 25) * 10 ** -m),
    scale(
      tabulate(24, 24, (m, q) => [
        Math.cos((Math.PI * (m + 1) * (q + 1)) / 12),
        Math.sin((Math.PI * (m + 1) * (q + 1)) / 12),
      ]),
      24 ** -0.5,
    ),
  ),
};
export const GRADED_TRACE = [0.098310177146, -0.130380735002];

export const nanotubeCell = armchairCell(16, true);
export const NANOTUBE_TRACE = [17.150393885295, -2.817961396966];

/** Two decaying modes merge at E = -1.65. */
export const mergingCell = {
  h0: dense([
    [0, -1],
    [-1, 0],
  ]),
  h1: dense([
    [0.2, 0],
    [-1, 0.2],
  ]),
};
export const MERGING_SIGMA = [
  [
    [-0.05, 0],
    [0.2, 0],
  ],
  [
    [0.2, 0],
    [-0.85, 0],
  ],
];

/** A chain with two sites in its cell: both modes have λ = -1 at E = 0. */
export const doubledChainCell = {
  h0: dense([
    [0, -1],
    [-1, 0],
  ]),
  h1: dense([
    [0, 0],
    [-1, 0],
  ]),
};
export const DOUBLED_CHAIN_SIGMA = [
  [
    [0, 0],
    [0, 0],
  ],
  [
    [0, 0],
    [0, -1],
  ],
];

/** It has an end state at E = 0. */
export const topologicalCell = {
  h0: dense([
    [0, 0.5],
    [0.5, 0],
  ]),
  h1: dense([
    [0, 0],
    [1, 0],
  ]),
};
