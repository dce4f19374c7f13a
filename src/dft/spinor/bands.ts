// The lowest spinor bands of a Hamiltonian. A column holds the waves of spin up, and then those of spin down.
import { kernels } from '../../linalg/backend.js';
import type { Vector3 } from '../../model/structure.js';
import { addScaled, joinVectors } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import type { ScanOptions } from '../../scan/scan.js';
import {
  type BandRequest,
  type BandSolver,
  type Bands,
  requireConverged,
  STARTING_NOISE,
  scanBands,
  startingBlock,
} from '../planewave/bands.js';
import { type Basis, columnCount } from '../planewave/basis.js';
import { type Field, reachOf, wavesWithin } from '../planewave/grid.js';
import type { KohnSham } from '../planewave/model.js';
import { spinorCouplings } from './couplings.js';
import { asComplex, pauliSum, type SpinMatrix } from './spin-matrix.js';

/** What does not depend on k, as plain data. */
export interface SpinorHamiltonian {
  shape: Int32Array;
  potential: SpinMatrix;
  couplings: Float64Array;
}

/** Adds the ions to the four potentials of the electrons. */
export function spinorHamiltonian({ grid, local, problem }: KohnSham, [scalar, ...field]: Field[]): SpinorHamiltonian {
  const runs = [addScaled(scalar.slice(), 1, local), ...field].map((part) => grid.values([part]));
  return {
    shape: Int32Array.from(grid.shape),
    potential: pauliSum(asComplex(joinVectors(runs))),
    couplings: spinorCouplings(problem).data,
  };
}

/** The waves of one component. They are complex at Γ too, and k is not folded back. */
export function complexBasis({ problem: { cell, cutoff }, projectors }: KohnSham, k: Vector3): Basis {
  const waves = wavesWithin(cell, k, cutoff, cutoff, false);
  return { ...waves, kinetic: waves.squares.map((square) => square / 2), projectors: projectors(waves) };
}

export const bothComponents = (kinetic: Float64Array): Float64Array => joinVectors([kinetic, kinetic]);

/** Scalar orbitals as spinors of one spin. */
export function withSpin(basis: Basis, orbitals: Float64Array, spin: number): Float64Array {
  const rows = 2 * basis.kinetic.length;
  const spinors = new Float64Array(2 * orbitals.length);
  for (let n = 0; n < columnCount(basis, orbitals); n++)
    spinors.set(orbitals.subarray(n * rows, (n + 1) * rows), (2 * n + spin) * rows);
  return spinors;
}

/** The atomic orbitals with either spin, or `known` spinors, and then random ones. */
export function startingSpinors(model: KohnSham, basis: Basis, count: number, known?: Float64Array): Float64Array {
  const first = known ?? joinVectors([0, 1].map((spin) => withSpin(basis, model.orbitals(basis), spin)));
  return startingBlock(
    { kinetic: bothComponents(basis.kinetic), real: false },
    first,
    count,
    known ? 0 : STARTING_NOISE,
  );
}

interface SpinorProblem extends SpinorHamiltonian {
  reach: Int32Array;
  bands: number;
  maxSteps: number;
}

export const spinorBands: Evaluator<SpinorProblem, BandRequest, Bands> = {
  name: 'spinor-bands',
  module: import.meta.url,
  cost: ({ potential, bands }) => 5e-8 * potential.values.length * bands,
  memory: ({ potential, bands }) => potential.values.length * (40 + 10 * bands),
  prepare({ shape, reach, potential, couplings, maxSteps }) {
    const box = kernels().fftBox(shape, reach);
    return {
      evaluate({ basis: { miller, kinetic, projectors }, start, tolerances }): Bands {
        const values = new Float64Array(tolerances.length);
        const psi = new Float64Array(4 * kinetic.length * values.length);
        const parts = [bothComponents(kinetic), potential.listed, potential.values, projectors, couplings] as const;
        const open = kernels().lowestSpinors(box, miller, ...parts, start, tolerances, maxSteps, psi, values);
        return { values, psi, converged: open === 0 };
      },
      dispose: () => box.dispose(),
    };
  },
};

export function solveSpinors(
  { shape, potential, couplings }: SpinorHamiltonian,
  requests: BandRequest[],
  maxSteps: number,
  options: ScanOptions,
): Promise<Bands[]> {
  const reach = reachOf(requests.map(({ basis }) => basis.miller));
  const bands = requests[0].tolerances.length;
  return scanBands(spinorBands, { shape, potential, couplings, reach, bands, maxSteps }, requests, options);
}

export function spinorSolver(model: KohnSham, hamiltonian: SpinorHamiltonian): BandSolver {
  return {
    basis: (k) => complexBasis(model, k),
    start: (basis, count, known) => startingSpinors(model, basis, count, known),
    solve: async (requests, options) => requireConverged(await solveSpinors(hamiltonian, requests, 400, options)),
  };
}
