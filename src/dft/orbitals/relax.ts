// Moves the atoms downhill, in a fixed cell.
import { withBackend } from '../../linalg/backend.js';
import { norm, vectorAt } from '../../model/structure.js';
import { Bfgs } from '../../numerics/bfgs.js';
import { type OrbitalState, type SolveOptions, solveOrbitals } from './ground-state.js';
import { OrbitalModel } from './model.js';
import { forcesOf } from './states.js';

export interface RelaxStep {
  model: OrbitalModel;
  state: OrbitalState;
  /** On an atom that may move. */
  largestForce: number;
}

/** About a stiff bond, in atomic units. */
const SEARCH = { curvature: 0.6, longest: 0.35, noise: 2e-5 };

/** Yields the start, and then one geometry after another. Each but the first is disposed when the next comes. */
export async function* relaxation(
  first: { model: OrbitalModel; state: OrbitalState },
  free: number[],
  options: SolveOptions,
): AsyncGenerator<RelaxStep> {
  const on = <T>(work: () => T): T => withBackend(options.backend, work);
  const search = new Bfgs(3 * free.length, SEARCH);
  let { model, state } = first;
  try {
    for (;;) {
      const { problem, tables } = model;
      const forces = on(() => forcesOf(model, state.channels, state.field));
      yield { model, state, largestForce: free.reduce((most, a) => Math.max(most, norm(forces[a])), 0) };
      const sample = {
        x: Float64Array.from(free.flatMap((a) => problem.atoms[a].position)),
        value: state.energy,
        gradient: Float64Array.from(
          free.flatMap((a) => forces[a]),
          (force) => -force,
        ),
      };
      const x = on(() => search.next(sample));
      const atoms = problem.atoms.slice();
      for (const [n, a] of free.entries()) atoms[a] = { ...atoms[a], position: vectorAt(x, 3 * n) };
      const start = { model, state };
      model = on(() => new OrbitalModel({ ...problem, atoms }, { tables }));
      if (start.model !== first.model) start.model.dispose();
      state = await solveOrbitals(model, { ...options, start });
    }
  } finally {
    if (model !== first.model) model.dispose();
  }
}
