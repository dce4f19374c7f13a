// Nested dissection onto the contacts, with FIND for entries of the inverse. The kernels are in native/dissection/.
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { singular } from '../linalg/dense.js';
import type { KernelObject } from '../linalg/kernel-object.js';
import { zeros } from '../linalg/matrix.js';
import { Find } from '../linalg/selected-inverse.js';
import type { DeviceEquation, DeviceSolver, Factorisation, Layout } from './solver.js';
import { restricted, wholeEquation } from './whole-equation.js';

/** Of the elimination's test solution. */
const MAX_RESIDUAL = 1e-8;

export class DissectionSolver implements DeviceSolver {
  readonly #layout: Layout;
  readonly #kernel: KernelObject<'Dissection'>;
  #find: { shape: string; tree: Find } | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#kernel = kernels().dissectionAnalyse(layout.pattern.rowStart, layout.pattern.columns, layout.contacts);
  }

  factor(equation: DeviceEquation, keep: boolean): Factorisation {
    const kernel = this.#kernel;
    const orbitals = this.#layout.pattern.rows;
    const residual = kernels().dissectionEliminate(kernel, equation.values, equation.borderSize, equation.unit, keep);
    if (!(residual < MAX_RESIDUAL)) {
      throw new GreenwaveError('INACCURATE', `nested dissection misses its test by ${residual.toExponential(1)}`, {
        remedy: 'Use the solver "sparse-lu"',
      });
    }
    for (const { rows, matrix } of equation.blocks) kernels().dissectionAddBlock(kernel, rows, matrix.data);
    const amplification = kernels().dissectionClose(kernel) * equation.unit;
    if (!(amplification < 1e100)) throw singular();
    return {
      amplification,
      solve(sources) {
        const solution = zeros(sources.rows, sources.cols);
        kernels().dissectionSolve(kernel, sources.cols, sources.data, solution.data);
        return solution;
      },
      waves(sources) {
        const waves = zeros(orbitals, sources.cols);
        kernels().dissectionWaves(kernel, sources.cols, sources.data, waves.data);
        return waves;
      },
      density(sources, weights) {
        const density = new Float64Array(orbitals);
        kernels().dissectionDensity(kernel, sources.data, weights, density);
        return density;
      },
      inverse: () => this.#inverse(equation),
    };
  }

  dispose(): void {
    this.#kernel.dispose();
    this.#find?.tree.dispose();
  }

  #inverse(equation: DeviceEquation): Float64Array {
    const { matrix, blockRows, shape, unit } = wholeEquation(this.#layout, equation);
    if (this.#find?.shape !== shape) {
      this.#find?.tree.dispose();
      this.#find = { shape, tree: new Find(matrix, blockRows) };
    }
    return restricted({ ...matrix, data: this.#find.tree.entries(matrix, unit).retarded }, this.#layout.pattern);
  }
}
