// Operations on sets of waves, and the conventions that make modes unique.
import { abs, type Complex, conj, I, phase, stretch } from '../linalg/complex.js';
import { adjointTimes, multiply, product } from '../linalg/dense.js';
import { hermitianEigen } from '../linalg/eigen.js';
import {
  adjoint,
  block,
  columnNorms,
  type Matrix,
  pickColumns,
  scale,
  scaleColumns,
  setBlock,
  sideBySide,
  tabulate,
  toComplexList,
  zeros,
} from '../linalg/matrix.js';
import type { Modes, Waves } from './method.js';

export function mapWaves({ amplitude, pull }: Waves, change: (part: Matrix) => Matrix): Waves {
  return { amplitude: change(amplitude), pull: change(pull) };
}

export function joinWaves(...sets: Waves[]): Waves {
  return {
    amplitude: sideBySide(...sets.map((set) => set.amplitude)),
    pull: sideBySide(...sets.map((set) => set.pull)),
  };
}

export function pickWaves(waves: Waves, columns: number[]): Waves {
  return mapWaves(waves, (part) => pickColumns(part, columns));
}

export function unitWaves(waves: Waves, unit: number): Waves {
  const pulls = columnNorms(waves.pull);
  const factors = columnNorms(waves.amplitude).map((norm, j) => 1 / (Math.hypot(norm, pulls[j] / unit) || 1));
  return mapWaves(waves, (part) => scaleColumns(part, factors));
}

/** The Hermitian form whose diagonal is the particle current away from the device. */
export function flux(a: Waves, b: Waves): Matrix {
  return scale(product(a.pull, 'C', b.amplitude, 'N', -1, adjointTimes(a.amplitude, b.pull)), I);
}

export function noModes(size: number): Modes {
  return { waveNumbers: [], velocities: [], waves: () => ({ amplitude: zeros(size, 0), pull: zeros(size, 0) }) };
}

/** A wave number in (-π, π], with rounding at the zone boundary sent to +π. */
export function folded(k: number): number {
  return k < -Math.PI + 1e-8 ? k + 2 * Math.PI : k;
}

/** Modes go by falling wave number along their own motion, then by falling speed. */
export function modeOrder(waveNumbers: number[], velocities: number[]): number[] {
  const along = waveNumbers.map((k, j) => folded(velocities[j] < 0 ? -k : k));
  const slower = (a: number, b: number): number => {
    const gap = Math.abs(velocities[b]) - Math.abs(velocities[a]);
    return Math.abs(gap) > 1e-8 * Math.abs(velocities[a]) ? gap : 0;
  };
  return along
    .map((_, j) => j)
    .sort((a, b) => (Math.abs(along[a] - along[b]) > 1e-8 ? along[b] - along[a] : slower(a, b)));
}

/**
 * The unitary mixture that makes degenerate modes unique: it diagonalises √(orbital + 1), which also parts spins.
 * `alike` compares neighbouring columns; the result has one matrix for each run of them.
 */
export function degenerateMixtures(
  amplitude: Matrix,
  alike: (a: number, b: number) => boolean,
): { first: number; mixture: Matrix }[] {
  const mixtures: { first: number; mixture: Matrix }[] = [];
  const weights = Array.from({ length: amplitude.rows }, (_, orbital) => (orbital + 1) ** 0.25);
  for (let first = 0, end = 1; first < amplitude.cols; first = end++) {
    while (end < amplitude.cols && alike(first, end)) end++;
    if (end - first === 1) continue;
    const weighted = scaleColumns(adjoint(block(amplitude, 0, amplitude.rows, first, end - first)), weights);
    mixtures.push({ first, mixture: hermitianEigen(product(weighted, 'N', weighted, 'C')).vectors });
  }
  return mixtures;
}

export function mixColumns(part: Matrix, mixtures: { first: number; mixture: Matrix }[]): Matrix {
  for (const { first, mixture } of mixtures)
    setBlock(part, 0, first, multiply(block(part, 0, part.rows, first, mixture.rows), mixture));
  return part;
}

/** Phases that make each overlap with one fixed vector positive. A generic complex vector keeps them smooth in energy. */
export function fixedPhases(amplitude: Matrix): Complex[] {
  const reference = tabulate(amplitude.rows, 1, (orbital) => stretch(phase(orbital * orbital), (orbital + 1) ** -0.5));
  return toComplexList(adjointTimes(reference, amplitude).data).map((overlap) =>
    abs(overlap) > 0 ? stretch(conj(overlap), 1 / abs(overlap)) : [1, 0],
  );
}

/** Puts modes of unit flux into the promised order, mixture and phase. */
export function canonicalModes(unsorted: Waves, ks: number[], vs: number[]): Modes {
  if (ks.length === 0) return noModes(unsorted.amplitude.rows);
  const order = modeOrder(ks, vs);
  const waveNumbers = order.map((j) => folded(ks[j]));
  const velocities = order.map((j) => vs[j]);
  const sorted = pickWaves(unsorted, order);
  const mixtures = degenerateMixtures(
    sorted.amplitude,
    (a, b) => Math.abs(waveNumbers[a] - waveNumbers[b]) <= 1e-8 && Math.abs(velocities[a] / velocities[b] - 1) <= 1e-8,
  );
  const mixed = mapWaves(sorted, (part) => mixColumns(part, mixtures));
  const phases = fixedPhases(mixed.amplitude);
  const waves = mapWaves(mixed, (part) => scaleColumns(part, phases));
  return { waveNumbers, velocities, waves: () => waves };
}
