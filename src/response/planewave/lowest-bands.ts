// The lowest bands of one k-point in the Hamiltonian of a ground state, on the calling thread.
import {
  type Bands,
  planeWaveBands,
  requireConverged,
  STARTING_NOISE,
  startingBlock,
} from '../../dft/planewave/bands.js';
import type { Basis } from '../../dft/planewave/basis.js';
import { reachOf } from '../../dft/planewave/grid.js';
import type { KohnSham, Screening } from '../../dft/planewave/model.js';

/** One band for each tolerance, from those that are `known` or else from the atomic orbitals. */
export function lowestBands(
  model: KohnSham,
  screening: Screening,
  basis: Basis,
  tolerances: Float64Array,
  known?: Float64Array,
): Bands {
  const [{ blocks, charges }, bands] = [model.nonlocal, tolerances.length];
  const box = { shape: Int32Array.from(model.smooth.shape), reach: reachOf([basis.miller]) };
  const solver = planeWaveBands.prepare({ ...box, blocks, charges, screening: [screening], bands, maxSteps: 400 });
  try {
    const start = startingBlock(basis, known ?? model.orbitals(basis), bands, known ? 0 : STARTING_NOISE);
    return requireConverged([solver.evaluate({ basis, spin: 0, start, tolerances })])[0];
  } finally {
    solver.dispose?.();
  }
}
