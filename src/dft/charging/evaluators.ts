// The two scans of a charging job: the meshes first, and then the states on a frozen mesh.
import type { MeshReport } from '../../electrostatics/fem/adaptive.js';
import { Octree } from '../../electrostatics/fem/octree.js';
import { nodePoints, type Picture, pictureOf } from '../../electrostatics/fem/picture.js';
import { BOHR, HARTREE } from '../../model/units.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { EmbeddedMolecule, type EmbeddedState } from './embedded-molecule.js';
import { type FrozenMesh, moleculeMesh } from './molecule-mesh.js';
import type { ChargeState, ChargingProblem, Refinement } from './problem.js';

export interface SolvedState extends Omit<EmbeddedState, 'densityMatrix'> {
  /** With `cell` in Å. */
  mesh: MeshReport & Refinement & { points: number };
  picture?: Picture;
}

const memoryOf = ({ molecule }: ChargingProblem): number => 4e8 + Math.min(3e7 * molecule.atoms.length, 4e9);

/** A point is the index of a problem. */
export const meshEvaluator: Evaluator<ChargingProblem[], number, FrozenMesh> = {
  name: 'charging-mesh',
  module: import.meta.url,
  cost: ([{ molecule }]) => molecule.atoms.length,
  memory: ([problem]) => memoryOf(problem),
  prepare: (problems) => ({ evaluate: (index) => moleculeMesh(problems[index]) }),
};

export const stateEvaluator: Evaluator<
  ChargingProblem & FrozenMesh,
  ChargeState & { pictured?: boolean },
  SolvedState
> = {
  name: 'charging-state',
  module: import.meta.url,
  cost: ({ molecule }) => molecule.atoms.length,
  memory: memoryOf,
  prepare(problem) {
    const embedded = new EmbeddedMolecule(problem, Octree.thaw(problem.tree));
    const { space, model } = embedded;
    const { degree, tolerance } = problem.environment.mesh;
    const mesh = {
      degree,
      tolerance,
      ...problem.refinement,
      cell: problem.tree.frame.spacing * BOHR,
      cells: space.cells.length,
      unknowns: space.unknowns,
      points: model.points.weights.length,
      error: problem.error,
    };
    return {
      evaluate(point): SolvedState {
        const { densityMatrix, ...state } = embedded.solve(point);
        if (!point.pictured) return { ...state, mesh };
        const points = nodePoints({ boxes: space.boxes, nodes: space.element.nodes });
        const density = embedded.densityAt(densityMatrix, { points, weights: space.zeros() });
        const picture = pictureOf(space, [
          ['potential', embedded.potential(point).map((value) => HARTREE * value)],
          ['density', density.map((value) => value / BOHR ** 3)],
        ]);
        return { ...state, mesh, picture };
      },
      dispose: () => embedded.dispose(),
    };
  },
};
