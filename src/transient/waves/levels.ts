// Bound states and narrow resonances, which no grid of energies would find.
//
// The number of negative eigenvalues of H + Re Σ(E) - ES steps up at each of them, so bisection finds every one.
import { unless } from '../../errors.js';
import { LeadSet } from '../../leads/lead-set.js';
import { LEAD_METHODS } from '../../leads/methods.js';
import { selfEnergyOf } from '../../leads/surface.js';
import type { Complex } from '../../linalg/complex.js';
import { adjointTimes, multiply, orthonormalised } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import { add, adjoint, type Matrix, pickColumns, range, scale, spectralPart } from '../../linalg/matrix.js';
import { SparseBuilder, type SparseMatrix, sparseTimes } from '../../linalg/sparse.js';
import { SparseLu } from '../../linalg/sparse-lu.js';
import { StaticLu } from '../../linalg/static-lu.js';
import { energyScale } from '../../model/cell.js';
import { randomMatrix } from '../../numerics/random.js';
import { addBlock } from '../../transport/whole-equation.js';
import type { NearSystem } from '../near-system.js';

export interface Levels {
  /** Each `state` is one column on the near system, normalised over the infinite one. */
  bound: { energy: number; state: Matrix }[];
  resonances: { energy: number; width: number }[];
}

/** All relative to the leads' hopping. A quadrature cannot resolve a narrower level, and no run outlasts it. */
const BOUND_WIDTH = 1e-11;
const NARROW = 1e-3;
const ROUGH = 1e-5;
const FINE = 1e-13;

/** The near system with the self-energies of its leads. */
export class NearEquation {
  readonly #near: NearSystem;
  readonly #leads: LeadSet;

  constructor(near: NearSystem) {
    this.#near = near;
    this.#leads = new LeadSet(
      near.system.leads.map(({ cell }) => cell),
      LEAD_METHODS.auto,
    );
  }

  /** H + Σ - zS, or its Hermitian part at real z. */
  at(z: Complex, hermitian = false): SparseMatrix {
    const { h, s, offsets, system } = this.#near;
    const builder = new SparseBuilder(2 * h.columns.length).addMatrix(h).addMatrix(s, 0, 0, [-z[0], -z[1]]);
    for (const [lead, solution] of this.#leads.solve(system.leads.map(() => z)).entries()) {
      const sigma = selfEnergyOf(solution.basis());
      addBlock(builder, range(sigma.rows, offsets[lead]), hermitian ? scale(add(sigma, adjoint(sigma)), 0.5) : sigma);
    }
    return builder.build(h.rows);
  }
}

class LevelSearch {
  readonly levels: Levels = { bound: [], resonances: [] };
  readonly #near: NearSystem;
  readonly #equation: NearEquation;
  readonly #scale: number;
  readonly #counter: StaticLu;
  readonly #solver: SparseLu;

  constructor(near: NearSystem) {
    const cells = near.system.leads.map(({ cell }) => cell);
    this.#near = near;
    this.#equation = new NearEquation(near);
    this.#scale = Math.max(...cells.map(energyScale));
    const pattern = this.#equation.at([0, this.#scale]);
    this.#counter = new StaticLu(pattern);
    this.#solver = new SparseLu(pattern);
  }

  /** No band edge may lie between the two. The grid crowds towards both, as weakly bound states do. */
  search(from: number, to: number, points: number): void {
    const near = range(10, 1).map((power) => 4 ** -power / points);
    const places = [
      ...near.toReversed(),
      ...range(points).map((i) => (i + 0.4142) / points),
      ...near.map((part) => 1 - part),
    ];
    const grid = places
      .map((place) => from + (to - from) * place)
      .flatMap((energy) => {
        const count = this.#count(energy);
        return count === undefined ? [] : { energy, count };
      });
    for (let i = 1; i < grid.length; i++)
      this.#bisect(grid[i - 1].energy, grid[i].energy, grid[i - 1].count, grid[i].count, [from, to], false);
  }

  dispose(): void {
    this.#counter.dispose();
    this.#solver.dispose();
  }

  #count(energy: number): number | undefined {
    return unless(['SINGULAR', 'SINGULAR_LEAD'], () => this.#counter.factor(this.#equation.at([energy, 0], true).data));
  }

  /** The states nearest to an energy, by inverse iteration, with their widths. */
  #statesAt(energy: number, count: number, ends: number[]): { states: Matrix; widths: Float64Array } {
    const exact = this.#equation.at([energy, 0]);
    this.#solver.factor(this.#equation.at([energy, FINE * this.#scale]).data);
    let space = randomMatrix(exact.rows, count, 17);
    for (let pass = 0; pass < 3; pass++) space = orthonormalised(this.#solver.solve(sparseTimes(this.#near.s, space)));
    const loss = (matrix: SparseMatrix): Matrix =>
      scale(spectralPart(adjointTimes(space, sparseTimes(matrix, space))), 0.5);
    // The norm of the tails in the leads is -dΣ/dE, here by a complex step.
    const step = 1e-4 * Math.min(0.1 * this.#scale, ...ends.map((end) => Math.abs(end - energy)));
    const width = loss(exact);
    const norm = scale(add(loss(this.#equation.at([energy, step])), width, -1), 1 / step);
    const { values, vectors } = hermitianEigen(width, norm);
    return { states: multiply(space, vectors), widths: values };
  }

  #bisect(low: number, high: number, below: number, above: number, ends: number[], narrow: boolean): void {
    // A step down is a pole of Σ, or the flank of a broad resonance.
    if (above <= below) return;
    const middle = (low + high) / 2;
    const resolved = high - low < FINE * Math.max(this.#scale, Math.abs(middle) / 50);
    if (resolved || (!narrow && high - low < ROUGH * this.#scale)) {
      const found = unless(['SINGULAR', 'SINGULAR_LEAD', 'NOT_POSITIVE'], () =>
        this.#statesAt(middle, above - below, ends),
      );
      if (!found || found.widths[0] > NARROW * this.#scale) {
        if (found || resolved) return;
      }
      if (found && resolved) {
        for (const [j, width] of found.widths.entries()) {
          if (width < BOUND_WIDTH * this.#scale)
            this.levels.bound.push({ energy: middle, state: pickColumns(found.states, [j]) });
          else this.levels.resonances.push({ energy: middle, width });
        }
        return;
      }
    }
    // Rounding may miscount right beside a level.
    const count = Math.min(above, Math.max(below, this.#count(middle) ?? below));
    const settled = high - low < ROUGH * this.#scale;
    this.#bisect(low, middle, below, count, ends, settled);
    this.#bisect(middle, high, count, above, ends, settled);
  }
}

/** Searches between each two of `breakpoints`, which hold all band edges, from a grid of `points`. */
export function findLevels(near: NearSystem, breakpoints: number[], points: number): Levels {
  const search = new LevelSearch(near);
  try {
    for (let i = 1; i < breakpoints.length; i++) search.search(breakpoints[i - 1], breakpoints[i], points);
    return search.levels;
  } finally {
    search.dispose();
  }
}
