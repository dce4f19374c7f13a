// The density matrix of one variant: the equilibrium part on a contour, and the bias window on the real axis.
import { GreenwaveError, placed } from '../errors.js';
import type { Matrix } from '../linalg/matrix.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { describeVariant, type Variant } from '../model/family.js';
import { integrate } from '../numerics/quadrature.js';
import type { Evaluator } from '../scan/evaluator.js';
import { BandEdges } from './band-edges.js';
import { Contour, type Estimate, type Reduction } from './contour.js';
import { deviceTotal } from './output.js';
import { type Filling, fermiBreakpoints, fillingGap, levelsOf, type Reservoirs } from './reservoirs.js';
import type { Scatterer } from './scatterer.js';
import { forEachWaveBatch } from './scattering.js';
import { FamilySolver, type TransmissionProblem } from './transmission.js';

export interface DensityProblem extends TransmissionProblem {
  reservoirs: Reservoirs;
  withMatrix: boolean;
}

export type DensityPoint = Filling & Variant;

export interface DensityPart {
  occupations: Float64Array;
  electrons: number;
  /** On the pattern of H and S. */
  matrix?: SparseMatrix;
  /** The largest error estimate of any number. */
  uncertainty: number;
  boundStates: number;
  evaluations: number;
}

/** Mulliken's Re (ρS)_ii, followed by ρ itself where that is wanted. */
function reductionOf(s: SparseMatrix, withMatrix: boolean): Reduction {
  return (entries) => {
    const result = new Float64Array(s.rows + (withMatrix ? entries.length : 0));
    for (let row = 0; row < s.rows; row++)
      for (let at = 2 * s.rowStart[row]; at < 2 * s.rowStart[row + 1]; at++) result[row] += entries[at] * s.data[at];
    if (withMatrix) result.set(entries, s.rows);
    return result;
  };
}

/** entries += weight ψψ† for one column. */
function addProjector(
  entries: Float64Array,
  { rows, rowStart, columns }: SparseMatrix,
  waves: Matrix,
  column: number,
  weight: number,
): void {
  const psi = waves.data.subarray(2 * column * rows);
  for (let row = 0; row < rows; row++) {
    const re = weight * psi[2 * row];
    const im = weight * psi[2 * row + 1];
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
      const col = 2 * columns[at];
      entries[2 * at] += re * psi[col] + im * psi[col + 1];
      entries[2 * at + 1] += im * psi[col] - re * psi[col + 1];
    }
  }
}

const sumOf = (values: Float64Array, count: number): number =>
  values.subarray(0, count).reduce((sum, value) => sum + value, 0);

/** Σ_a A_a (f_a - f) / 2π, and after it the local DOS between the lowest and the highest level. */
function windowIntegrand(
  scatterer: Scatterer,
  levels: number[],
  middle: number,
  kT: number,
  reduce: Reduction,
): (energy: number) => Float64Array {
  const [lowest, highest] = [Math.min(middle, ...levels), Math.max(middle, ...levels)];
  return (energy) => {
    const solved = scatterer.solve(energy, true);
    const {
      device: { s },
      offsets,
      signs,
    } = solved;
    const [shifted, all] = [0, 1].map(() => new Float64Array(s.data.length));
    for (const [lead, level] of levels.entries()) {
      const own = new Float64Array(s.data.length);
      const visit = (waves: Matrix, first: number): void => {
        for (let j = 0; j < waves.cols; j++) addProjector(own, s, waves, j, signs[first + j] / (2 * Math.PI));
      };
      forEachWaveBatch(solved, visit, offsets[lead], offsets[lead + 1]);
      const [gap, window] = [fillingGap(energy, level, middle, kT), fillingGap(energy, highest, lowest, kT)];
      for (let at = 0; at < own.length; at++) {
        shifted[at] += gap * own[at];
        all[at] += window * own[at];
      }
    }
    const [first, second] = [reduce(shifted), reductionOf(s, false)(all)];
    const both = new Float64Array(first.length + second.length);
    both.set(first);
    both.set(second, first.length);
    return both;
  };
}

function densityAt(problem: DensityProblem, solver: FamilySolver, edges: BandEdges, point: DensityPoint): DensityPart {
  const { reservoirs, withMatrix } = problem;
  const { kT, tolerance } = reservoirs;
  const { scatterer, system } = solver.select(point);
  const cells = system.leads.map(({ cell }) => cell);
  const contour = new Contour(system, problem);
  try {
    const { s } = contour.device;
    const reduce = reductionOf(s, withMatrix);
    const floor = contour.floor(edges.floor(cells));
    const middle = point.chemicalPotential;
    const { value, error, ...count } = contour.equilibrium(floor, middle, kT, reduce, tolerance / 2);
    let { evaluations } = count;
    let boundStates = 0;
    const levels = levelsOf(point, reservoirs);
    if (levels.some((level) => level !== middle)) {
      const panels = edges.breakpoints(cells, fermiBreakpoints([middle, ...levels], kT));
      const integrand = windowIntegrand(scatterer, levels, middle, kT, reduce);
      const window = integrate(integrand, {
        ...panels,
        absolute: tolerance / 2,
        maxEvaluations: 8000 + 300 * panels.breakpoints.length,
      });
      for (let i = 0; i < value.length; i++) {
        value[i] += window.value[i];
        error[i] += window.error[i];
      }
      // The contour counts every state, so it shows what the real axis did not see.
      const [top, bottom] = [Math.max, Math.min].map(
        (pick): Estimate => contour.equilibrium(floor, pick(middle, ...levels), kT, reductionOf(s, false), tolerance),
      );
      boundStates =
        sumOf(top.value, s.rows) - sumOf(bottom.value, s.rows) - sumOf(window.value.subarray(value.length), s.rows);
      evaluations += window.evaluations + top.evaluations + bottom.evaluations;
    }
    const uncertainty = error.reduce((most, part) => Math.max(most, part), 0);
    if (uncertainty > 100 * tolerance) {
      throw new GreenwaveError(
        'INACCURATE',
        `a sharp level lies at the chemical potential, and leaves an error of ${uncertainty.toPrecision(2)}`,
        {
          remedy: 'Give a temperature, or move the chemical potential',
        },
      );
    }
    const matrix = withMatrix ? { matrix: { ...s, data: value.slice(s.rows) } } : {};
    const occupations = value.slice(0, s.rows);
    return {
      occupations,
      electrons: deviceTotal(system, occupations),
      ...matrix,
      uncertainty,
      boundStates,
      evaluations,
    };
  } finally {
    contour.dispose();
  }
}

export const densityEvaluator: Evaluator<DensityProblem, DensityPoint, DensityPart> = {
  name: 'density',
  module: import.meta.url,
  cost: (problem) => 300 * problem.cost,
  prepare(problem) {
    const [solver, edges] = [new FamilySolver(problem), new BandEdges()];
    return {
      evaluate(point) {
        try {
          return densityAt(problem, solver, edges, point);
        } catch (error) {
          throw placed(
            error,
            [`chemical potential ${point.chemicalPotential}`, `bias ${point.bias}`, ...describeVariant(point)].join(
              ', ',
            ),
          );
        }
      },
      dispose: () => solver.dispose(),
    };
  },
};
