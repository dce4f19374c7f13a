// Poisson's equation for a charge in empty space: its multipoles set the faces of a box, and a multigrid fills it.
// O. Coulaud et al., INRIA report 8221 (2013).
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import type { KernelObject } from '../linalg/kernel-object.js';
import { AXES, moved, type Vector3, vector } from '../model/structure.js';
import { type Mesh, nodesOf } from './mesh.js';
import type { PoissonSolver } from './poisson.js';

export interface IsolatedOptions {
  /** 7 is of second order, and the compact one of 19 points, the default, of fourth. */
  stencil?: 7 | 19;
  /** The highest l of the multipoles, up to 12. Default: 4. */
  order?: number;
  /** Each charge is expanded about the nearest. Default: the middle of the box. */
  centres?: Vector3[];
  /** A smaller density does not count in the multipoles. */
  threshold?: number;
  /** Of the residual, relative to the sources. */
  tolerance?: number;
}

const MOST_CYCLES = 50;
/** The series diverges for a charge that is farther from its centre than a face. This much of it does no harm. */
const MOST_STRAY = 1e-3;

/** The steps of the mesh must lie along x, y and z. */
export class IsolatedPoisson implements PoissonSolver {
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** Of the last solution. */
  cycles = 0;
  readonly #options: IsolatedOptions;
  readonly #shape: Int32Array;
  readonly #steps: Float64Array;
  readonly #centres: Float64Array;
  readonly #grid: KernelObject<'Multigrid'>;
  #last: Float64Array;

  constructor(mesh: Mesh, options: IsolatedOptions = {}) {
    const { origin, steps, shape } = mesh;
    if (AXES.some((i) => AXES.some((j) => i !== j && steps[i][j] !== 0)))
      throw new GreenwaveError('BAD_ARGUMENT', 'the box of an isolated charge must be rectangular');
    ({ points: this.points, weights: this.weights } = nodesOf(mesh));
    const middle = vector((axis) => ((shape[axis] - 1) * steps[axis][axis]) / 2);
    this.#options = options;
    this.#shape = Int32Array.from(shape);
    this.#steps = Float64Array.from(AXES, (axis) => steps[axis][axis]);
    this.#centres = Float64Array.from(options.centres?.flatMap((centre) => moved(centre, origin, -1)) ?? middle);
    this.#grid = kernels().multigrid(this.#shape, this.#steps, options.stencil !== 7);
    this.#last = new Float64Array(this.weights.length);
  }

  /** Each solution is the guess for the next. */
  solve(density: Float64Array): Float64Array {
    this.#last = this.fill(density, this.setFaces(density, this.#last.slice()));
    return this.#last.slice();
  }

  /** Changes the faces of `potential`, and returns it. */
  setFaces(density: Float64Array, potential: Float64Array): Float64Array {
    const { order = 4, threshold = 1e-14 } = this.#options;
    const stray = kernels().multipoleFaces(
      this.#shape,
      this.#steps,
      this.#centres,
      order,
      threshold,
      density,
      potential,
    );
    if (stray <= MOST_STRAY) return potential;
    const reason = `a charge of ${stray.toPrecision(2)} lies beyond the spheres in which its multipole series converge`;
    throw new GreenwaveError('INACCURATE', reason, { remedy: 'Use a larger box, or more centres' });
  }

  /** Solves for the inside of `potential`, and returns it. */
  fill(density: Float64Array, potential: Float64Array): Float64Array {
    const { tolerance = 1e-8 } = this.#options;
    const [cycles, residual] = kernels().multigridSolve(this.#grid, density, potential, tolerance, MOST_CYCLES);
    this.cycles = cycles;
    if (residual <= tolerance) return potential;
    throw new GreenwaveError('NOT_CONVERGED', `the multigrid has a residual of ${residual} after ${cycles} cycles`, {
      remedy: 'Use steps of more equal length, or a wider tolerance',
    });
  }

  dispose(): void {
    this.#grid.dispose();
  }
}
