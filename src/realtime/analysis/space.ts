// Resolves a run in space: the Voronoi cells of groups of atoms, and the induced density.
import { moleculeMesh } from '../../dft/orbitals/meshes.js';
import { functionsInParts } from '../../dft/orbitals/on-points.js';
import { reachOf } from '../../dft/orbitals/radial-table.js';
import { type Mesh, nodesOf } from '../../electrostatics/mesh.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { joinVectors } from '../../numerics/vectors.js';
import type { RunHeader } from './run.js';

type Orbitals = NonNullable<RunHeader['orbitals']>;

/** In bohr: the spacing of the mesh, and the most room around an atom. */
const [SPACING, ROOM] = [0.2, 12];
const CHUNK = 8192;
/** In bohr. A point this much nearer to one atom than to another belongs to it alone. */
const BOUNDARY = 1e-9;

export function meshOf(orbitals: Orbitals): Mesh {
  return moleculeMesh(
    orbitals,
    orbitals.species.map(({ shells }) => Math.min(ROOM, reachOf(shells))),
    SPACING,
  );
}

/** The states on a few nodes of the mesh at a time, with a column for each. */
function* statesOnMesh(orbitals: Orbitals): Generator<{ first: number; points: Float64Array; states: RealMatrix }> {
  const { vectors, species } = orbitals;
  const tables = species.map(({ shells }) => shells);
  for (const [first, functions] of functionsInParts(nodesOf(meshOf(orbitals)), CHUNK, orbitals, tables)) {
    const { set } = functions;
    const values = joinVectors(functions.expand(vectors.values, vectors.cols));
    yield { first, points: set.points, states: { rows: set.weights.length, cols: vectors.cols, values } };
  }
}

/** ∫ ψ_n ψ_m over the points whose nearest atom is in the group, for each group. Points on a boundary are shared. */
export function regionMatrices(orbitals: Orbitals, groups: number[][]): RealMatrix[] {
  const matrices = groups.map(() => realZeros(orbitals.vectors.cols));
  const distances = new Float64Array(orbitals.atoms.length);
  for (const { points, states } of statesOnMesh(orbitals)) {
    const nearest = range(states.rows).map((p) => {
      for (const [
        a,
        {
          position: [x, y, z],
        },
      ] of orbitals.atoms.entries())
        distances[a] = Math.sqrt(
          (points[3 * p] - x) ** 2 + (points[3 * p + 1] - y) ** 2 + (points[3 * p + 2] - z) ** 2,
        );
      const least = distances.reduce((a, b) => Math.min(a, b));
      return range(distances.length).filter((a) => distances[a] < least + BOUNDARY);
    });
    for (const [n, group] of groups.entries()) {
      const members = new Set(group);
      const shares = nearest.map((atoms) => atoms.filter((a) => members.has(a)).length / atoms.length);
      if (shares.every((share) => share === 0)) continue;
      const weighted = { ...states, values: states.values.map((value, at) => value * shares[at % states.rows]) };
      realProduct(states, 'T', weighted, 'N', SPACING ** 3, matrices[n]);
    }
  }
  return matrices;
}

/** 2 Σ δρ ψ_from ψ_to on the mesh, for each matrix of pairs. */
export function inducedDensities(orbitals: Orbitals, pairs: RealMatrix[]): Float64Array[] {
  const { shape } = meshOf(orbitals);
  const densities = pairs.map(() => new Float64Array(shape[0] * shape[1] * shape[2]));
  for (const { first, states } of statesOnMesh(orbitals)) {
    for (const [n, matrix] of pairs.entries()) {
      const { rows, cols, values } = realProduct(states, 'N', matrix, 'T', 2);
      for (let level = 0, at = 0; level < cols; level++)
        for (let p = 0; p < rows; p++, at++) densities[n][first + p] += values[at] * states.values[at];
    }
  }
  return densities;
}
