// From the propagated states of a molecule to δρ between the states of its ground state.
import type { OrbitalState } from '../../dft/orbitals/ground-state.js';
import type { OrbitalModel } from '../../dft/orbitals/model.js';
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import { block, entry, type Matrix, range, scaleColumns } from '../../linalg/matrix.js';
import { realZeros } from '../../linalg/real.js';
import type { RunHeader } from './run.js';

/** The amplitudes of a pair are divided by the root of its difference of occupations. */
const LEAST_DIFFERENCE = 1e-5;

export interface Recorder {
  ground: Omit<RunHeader, 'direction' | 'drive' | 'records'>;
  /** [re, im] of each pair. `occupations` are those of the states, from 0 to 1. */
  densityOf(states: Matrix, occupations: ArrayLike<number>): Float64Array;
}

export function recorderOf(
  model: OrbitalModel,
  { channels: [{ space, values, vectors, occupations }] }: OrbitalState,
): Recorder {
  const { atoms, cell, species } = model.problem;
  const pairs = range(values.length).flatMap((from) =>
    range(values.length).flatMap((to) =>
      2 * (occupations[from] - occupations[to]) > LEAST_DIFFERENCE ? [[from, to]] : [],
    ),
  );
  const positions = model
    .positionMatrices()
    .map((matrix) => adjointTimes(vectors, multiply(model.pairs.atK(matrix, space.k), vectors)));
  const dipoles = realZeros(3, pairs.length);
  dipoles.values.set(pairs.flatMap(([from, to]) => positions.map((matrix) => entry(matrix, from, to)[0])));
  const duals = multiply(space.overlap, vectors);
  const lowers = 1 + pairs.reduce((most, [from]) => Math.max(most, from), 0);
  return {
    ground: {
      levels: values,
      occupations: occupations.map((f) => 2 * f),
      from: Int32Array.from(pairs, ([from]) => from),
      to: Int32Array.from(pairs, ([, to]) => to),
      dipoles,
      orbitals: {
        atoms,
        cell,
        species: species.map(({ element, charge, shells }) => ({
          element,
          charge,
          shells: shells.map(({ l, cutoff, values: table }) => ({ l, cutoff, values: table })),
        })),
        vectors: { rows: vectors.rows, cols: vectors.cols, values: vectors.data.filter((_, at) => at % 2 === 0) },
      },
    },
    densityOf(states, filling) {
      const shares = adjointTimes(duals, states);
      const matrix = timesAdjoint(
        shares,
        scaleColumns(
          block(shares, 0, lowers),
          Array.from(filling, (f) => 2 * f),
        ),
      );
      return Float64Array.from(pairs.flatMap(([from, to]) => entry(matrix, to, from)));
    },
  };
}
