// The part of the Hamiltonian that depends on the density matrix, and the start that agrees with it.
import { GreenwaveError } from '../../errors.js';
import { block, type Matrix, maxAbs, toRows } from '../../linalg/matrix.js';
import { realProduct, realSolve, realZeros } from '../../linalg/real.js';
import { forEachEntry, locate } from '../../linalg/sparse.js';
import { toHermitian } from '../../model/matrix-input.js';
import { refuse } from '../input-context.js';
import type { TransientProblem } from '../problem.js';
import type { NearHamiltonian } from './hamiltonian.js';

export function hasMeanField({ interactions, settings }: TransientProblem): boolean {
  return interactions.length > 0 || settings.chargeResponse !== undefined || settings.meanField !== undefined;
}

/** Sets the Hamiltonian for the density matrix `rho`. `start` holds the occupations at t = 0. */
export function setMeanField(
  { settings, hbar }: TransientProblem,
  hamiltonian: NearHamiltonian,
  rho: Matrix,
  start: ArrayLike<number> | undefined,
  time?: number,
  inside?: number,
): void {
  const { drive, change, near } = hamiltonian;
  const now = hamiltonian.occupations(rho);
  const before = start ?? now;
  const potentials = new Float64Array(near.deviceSize);
  const on = (all: ArrayLike<number>): number[] => drive.interacting.map((orbital) => all[orbital]);
  for (const [i, value] of drive.meanField(time ?? 0, on(now), on(before)).entries())
    potentials[drive.interacting[i]] += value;
  if (settings.chargeResponse) {
    forEachEntry(settings.chargeResponse, (row, col, re) => {
      potentials[row] += re * (now[col] - before[col]);
    });
  }
  hamiltonian.set(time, inside, potentials);
  if (!settings.meanField) return;
  const size = near.deviceSize;
  const entries = settings.meanField(toRows(block(rho, 0, size, 0, size)), (time ?? 0) * hbar);
  forEachEntry(toHermitian(entries, size, 'meanField'), (row, col, re, im) => {
    const at = locate(change, row, col);
    if (at < 0)
      refuse(
        'meanField',
        `no hopping joins the orbitals ${row} and ${col}`,
        'Give the device an entry there, even one of 0',
      );
    change.data[2 * at] += re;
    change.data[2 * at + 1] += im;
  });
}

/** The x = map(x), by Anderson's mixing. The last call of `map` is at that x. */
export function fixedPoint(map: (x: Float64Array) => Float64Array, length: number, tolerance: number): Float64Array {
  const [mixing, memory] = [0.3, 6];
  let history: { next: Float64Array; residual: Float64Array }[] = [];
  let x: Float64Array = new Float64Array(length);
  for (let round = 0; round < 300; round++) {
    const residual = map(x).map((value, i) => value - x[i]);
    if (maxAbs({ data: residual }) <= tolerance) return x;
    const next = x.map((value, i) => value + mixing * residual[i]);
    x = next.slice();
    if (history.length > 0) {
      const differences = realZeros(length, history.length);
      for (const [j, old] of history.entries())
        differences.values.set(
          residual.map((value, i) => value - old.residual[i]),
          j * length,
        );
      const gram = realProduct(differences, 'T', differences, 'N');
      for (let j = 0; j < gram.rows; j++)
        gram.values[j * (gram.rows + 1)] = (1 + 1e-8) * gram.values[j * (gram.rows + 1)] + (1e-3 * tolerance) ** 2;
      const { values } = realSolve(
        gram,
        realProduct(differences, 'T', { rows: length, cols: 1, values: residual }, 'N'),
      );
      for (const [j, old] of history.entries())
        for (let i = 0; i < length; i++) x[i] -= values[j] * (next[i] - old.next[i]);
    }
    history = [...history.slice(1 - memory), { next, residual }];
  }
  throw new GreenwaveError('NOT_CONVERGED', 'the density and its mean field do not settle', {
    place: 'start',
    remedy: 'Raise kT or weaken the interaction',
  });
}
