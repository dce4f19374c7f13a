// Resolves what the pairs carry by the energies of their levels: maps of transitions, and hot electrons and holes.
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { addLevels } from '../../model/level-density.js';
import { joinVectors } from '../../numerics/vectors.js';
import type { RunHeader } from './run.js';

/** A row for each fuller level and a column for each level. */
export function pairMatrix({ from, to, levels }: RunHeader, values: Float64Array): RealMatrix {
  const matrix = realZeros(1 + from.reduce((a, b) => Math.max(a, b)), levels.length);
  for (const [pair, value] of values.entries()) matrix.values[from[pair] + to[pair] * matrix.rows] = value;
  return matrix;
}

/** A Gaussian of area 1 about each level, as a column. */
export function levelProfiles(levels: Float64Array, energies: number[], smearing: number): RealMatrix {
  const columns = Array.from(levels, (level) => {
    const profile = new Float64Array(energies.length);
    addLevels(profile, energies, [level], 1, smearing);
    return profile;
  });
  return { rows: energies.length, cols: levels.length, values: joinVectors(columns) };
}

const firstColumns = ({ rows, values }: RealMatrix, cols: number): RealMatrix => ({
  rows,
  cols,
  values: values.subarray(0, rows * cols),
});

/** A row for each energy of the fuller level, and a column for each of the other. */
export function transitionMap(pairs: RealMatrix, occupied: RealMatrix, empty: RealMatrix): RealMatrix {
  return realProduct(realProduct(firstColumns(occupied, pairs.rows), 'N', pairs, 'N'), 'N', empty, 'T');
}

/** Σ profile × weight over the first levels. */
export function distribution(profiles: RealMatrix, weights: Float64Array): Float64Array {
  return realProduct(
    firstColumns(profiles, weights.length),
    'N',
    { rows: weights.length, cols: 1, values: weights },
    'N',
  ).values;
}

/** The second-order density matrices of the holes and of the electrons. Both are positive, and have the same trace. */
export function carrierMatrices(
  run: RunHeader,
  q: Float64Array,
  p: Float64Array,
): { holes: RealMatrix; electrons: RealMatrix } {
  const parts = [pairMatrix(run, q), pairMatrix(run, p)];
  const [holes, electrons] = [realZeros(parts[0].rows), realZeros(parts[0].cols)];
  for (const part of parts) {
    realProduct(part, 'N', part, 'T', 0.5, holes);
    realProduct(part, 'T', part, 'N', 0.5, electrons);
  }
  return { holes, electrons };
}

/** The carriers of each level, or with `region` those of them that lie there. */
export function carriersByLevel({ rows, values }: RealMatrix, region?: RealMatrix): Float64Array {
  return Float64Array.from(range(rows), (n) => {
    if (!region) return values[n + n * rows];
    let sum = 0;
    for (let m = 0; m < rows; m++) sum += values[m + n * rows] * region.values[m + n * region.rows];
    return sum;
  });
}
