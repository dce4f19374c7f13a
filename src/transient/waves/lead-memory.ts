// The exact boundary of Kurth et al.: under Cayley steps, all of a lead beyond its first cell is a convolution in time.
import { GreenwaveError } from '../../errors.js';
import { LeadSet } from '../../leads/lead-set.js';
import { LEAD_METHODS } from '../../leads/methods.js';
import { selfEnergyOf } from '../../leads/surface.js';
import { kernels } from '../../linalg/backend.js';
import { I, minus, ONE, over, phase, plus, stretch, times } from '../../linalg/complex.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import {
  adjoint,
  columnNorms,
  type Matrix,
  pickColumns,
  pickRows,
  range,
  scale,
  sideBySide,
} from '../../linalg/matrix.js';
import type { Cell } from '../../model/cell.js';
import type { NearSystem } from '../near-system.js';

/** The kernel's samples, in doubles. */
const MAX_SAMPLES = 2 ** 28;

export interface LeadKernel {
  /** The orbitals of the cell that the next one touches. */
  orbitals: number[];
  /** The matrices M[0] to M[steps - 1] on those. */
  coefficients: Float64Array;
}

/**
 * The Taylor coefficients of M(s) = iδ (1 + s) Σ(z), where z = i (1 - s) / δ (1 + s) counts from `energyZero`.
 * In the paper's terms, M[m] = δ² (q[m] + 2 q[m-1] + q[m-2]). One FFT on a circle inside |s| = 1 gives them all.
 */
export function leadKernels(cells: Cell[], delta: number, energyZero: number, steps: number): LeadKernel[] {
  const length = 2 ** Math.ceil(Math.log2(Math.max(2 * steps, 2048)));
  // This radius balances the aliasing against the growth of rounding errors.
  const radius = 1e-16 ** (1 / (length + steps));
  const touched = cells.map(({ h1, overlap }) => {
    const reach = columnNorms(adjoint(overlap ? sideBySide(h1, overlap.s1) : h1));
    const orbitals = range(h1.rows).filter((orbital) => reach[orbital] > 0);
    return orbitals.length > 0 ? orbitals : [0];
  });
  if (touched.some((orbitals) => 2 * length * orbitals.length ** 2 > MAX_SAMPLES)) {
    throw new GreenwaveError(
      'NOT_CONVERGED',
      `the memory of the leads over ${steps} steps would take several gigabytes`,
      {
        remedy: 'Raise the tolerance, or use the method "source-sink"',
      },
    );
  }
  const samples = touched.map((orbitals) => new Float64Array(2 * length * orbitals.length ** 2));
  const leads = new LeadSet(cells, LEAD_METHODS.auto);
  for (let k = 0; k < length; k++) {
    const s = stretch(phase((2 * Math.PI * k) / length), radius);
    const sum = stretch(plus(ONE, s), delta);
    const z = plus([energyZero, 0], times(I, over(minus(ONE, s), sum)));
    const solutions = leads.solve(cells.map(() => z));
    const blocks: Matrix[] = [];
    for (const [lead, solution] of solutions.entries()) {
      const twin = solutions.indexOf(solution);
      blocks.push(
        twin < lead
          ? blocks[twin]
          : scale(pickRows(pickColumns(selfEnergyOf(solution.basis()), touched[lead]), touched[lead]), times(I, sum)),
      );
      samples[lead].set(blocks[lead].data, k * blocks[lead].data.length);
    }
  }
  return touched.map((orbitals, lead) => {
    const width = 2 * orbitals.length ** 2;
    kernels().fourierRows(length, width / 2, samples[lead]);
    const coefficients = samples[lead].slice(0, steps * width);
    for (let m = 0; m < steps; m++) {
      const factor = radius ** -m / length;
      for (let at = m * width; at < (m + 1) * width; at++) coefficients[at] *= factor;
    }
    return { orbitals, coefficients };
  });
}

export interface LeadMemory {
  /** In the near system. */
  rows: number[];
  /** M[0], which acts within the step. */
  instant: Matrix;
  sum: KernelObject<'MemorySum'>;
}

export function leadMemories(near: NearSystem, delta: number, energyZero: number, steps: number): LeadMemory[] {
  const cells = near.system.leads.map(({ cell }) => cell);
  return leadKernels(cells, delta, energyZero, steps).map(({ orbitals, coefficients }, lead) => ({
    rows: orbitals.map((orbital) => near.offsets[lead] + orbital),
    instant: { rows: orbitals.length, cols: orbitals.length, data: coefficients.slice(0, 2 * orbitals.length ** 2) },
    sum: kernels().memoryCreate(orbitals.length, steps, coefficients),
  }));
}
