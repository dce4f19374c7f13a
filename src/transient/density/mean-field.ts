// The part of the Hamiltonian that depends on the density matrix, and the search for one that agrees with it.
import { GreenwaveError } from '../../errors.js';
import { accumulate, block, type Matrix, maxAbs, toRows, zeros } from '../../linalg/matrix.js';
import { forEachEntry, locate, type SparseMatrix } from '../../linalg/sparse.js';
import { toHermitian } from '../../model/matrix-input.js';
import { PulayMixer } from '../../numerics/pulay.js';
import { addScaled } from '../../numerics/vectors.js';
import { refuse } from '../../options.js';
import type { TransientProblem } from '../problem.js';
import type { NearHamiltonian } from './hamiltonian.js';

const MIXING = { history: 6, share: 0.3, rounds: 300 };

export function hasMeanField({ interactions, settings }: TransientProblem): boolean {
  const { hubbard, chargeResponse, chargeDerivatives, meanField } = settings;
  return interactions.length > 0 || (hubbard ?? chargeResponse ?? chargeDerivatives ?? meanField) !== undefined;
}

/** One field, from the mean density over k-points, acts on the Hamiltonian of each. */
export class MeanField {
  /** The occupations in equilibrium. While those are being found, the present ones count. */
  reference: Float64Array | undefined;
  readonly #problem: TransientProblem;
  readonly #hamiltonians: NearHamiltonian[];
  readonly #weights: number[];

  constructor(problem: TransientProblem, hamiltonians: NearHamiltonian[], weights: number[]) {
    this.#problem = problem;
    this.#hamiltonians = hamiltonians;
    this.#weights = weights;
  }

  occupations(densities: Matrix[]): Float64Array {
    return densities.reduce<Float64Array>(
      (sum, rho, i) => addScaled(sum, this.#weights[i], this.#hamiltonians[i].occupations(rho)),
      new Float64Array(this.#problem.system.h.rows),
    );
  }

  /** Sets each Hamiltonian, with the drive, for these density matrices. */
  set(densities: Matrix[], time?: number, inside?: number): void {
    const { settings, hbar } = this.#problem;
    const now = this.occupations(densities);
    const before = this.reference ?? now;
    const potentials = this.#potentials(now, before, time ?? 0);
    for (const hamiltonian of this.#hamiltonians) hamiltonian.set(time, inside, potentials);
    for (const [i, { orbitals, h }] of (settings.chargeDerivatives ?? []).entries()) {
      const charge = orbitals.reduce((sum, orbital) => sum + now[orbital] - before[orbital], 0);
      this.#add(h, charge, `chargeDerivatives[${i}].h`);
    }
    if (!settings.meanField) return;
    const size = now.length;
    const mean = densities.reduce(
      (sum, rho, i) => accumulate(sum, block(rho, 0, size, 0, size), this.#weights[i]),
      zeros(size),
    );
    this.#add(toHermitian(settings.meanField(toRows(mean), (time ?? 0) * hbar), size, 'meanField'), 1, 'meanField');
  }

  #potentials(now: Float64Array, before: Float64Array, time: number): Float64Array {
    const { hubbard = [], chargeResponse } = this.#problem.settings;
    const { drive } = this.#hamiltonians[0];
    const potentials = new Float64Array(now.length);
    const on = (all: Float64Array): number[] => drive.interacting.map((orbital) => all[orbital]);
    for (const [i, value] of drive.meanField(time, on(now), on(before)).entries())
      potentials[drive.interacting[i]] += value;
    for (const { pairs, U } of hubbard) {
      for (const [up, down] of pairs) {
        potentials[up] += U * now[down];
        potentials[down] += U * now[up];
      }
    }
    if (chargeResponse) {
      forEachEntry(chargeResponse, (row, col, re) => {
        potentials[row] += re * (now[col] - before[col]);
      });
    }
    return potentials;
  }

  #add(entries: SparseMatrix, factor: number, place: string): void {
    for (const { change } of this.#hamiltonians) {
      forEachEntry(entries, (row, col, re, im) => {
        const at = locate(change, row, col);
        if (at < 0)
          refuse(
            place,
            `no hopping joins the orbitals ${row} and ${col}`,
            'Give the device an entry there, even one of 0',
          );
        change.data[2 * at] += factor * re;
        change.data[2 * at + 1] += factor * im;
      });
    }
  }
}

/** Seeks x = map(x). The last call of `map` is at that x. */
export function fixedPoint(map: (x: Float64Array) => Float64Array, guess: Float64Array, tolerance: number): void {
  const mixer = new PulayMixer({
    history: MIXING.history,
    metric: (residual) => residual,
    precondition: (residual) => residual.map((value) => MIXING.share * value),
  });
  for (let round = 0, x = guess; round < MIXING.rounds; round++) {
    const residual = addScaled(map(x), -1, x);
    if (maxAbs({ data: residual }) <= tolerance) return;
    x = mixer.next(x, residual);
  }
  throw new GreenwaveError('NOT_CONVERGED', 'the density and its mean field do not settle', {
    place: 'start',
    remedy: 'Raise kT or weaken the interaction',
  });
}
