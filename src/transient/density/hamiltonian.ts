// H(t) on the near system, with each lead's levels raised by its bias, and the observables of a density matrix there.
//
// With holes the leads stay as they were, and a bias is a phase on the coupling, so that their pairing need not turn.
import { type Matrix, range } from '../../linalg/matrix.js';
import { forEachEntry, locate, type SparseMatrix } from '../../linalg/sparse.js';
import { Drive } from '../drive.js';
import { type NearSystem, nearSystemOf } from '../near-system.js';
import { isEntropy, type TransientProblem } from '../problem.js';
import { Entropy } from './entropy.js';

export class NearHamiltonian {
  readonly near: NearSystem;
  readonly drive: Drive;
  /** H(t) - H(0), on the pattern of the near system. */
  readonly change: SparseMatrix;
  /** By which each lead's levels are raised. */
  readonly biases: Float64Array;
  readonly #problem: TransientProblem;
  readonly #entropy: Entropy | undefined;
  readonly #gauged: boolean;

  constructor(problem: TransientProblem) {
    this.#problem = problem;
    this.near = nearSystemOf(problem);
    this.drive = new Drive(problem, this.near);
    this.change = { ...this.near.h, data: new Float64Array(this.near.h.data.length) };
    this.#gauged = this.near.charges.includes(-1);
    this.biases = this.#gauged ? new Float64Array(problem.system.leads.length) : this.drive.biases;
    this.#entropy = problem.probes.some(isEntropy) ? new Entropy(this.near) : undefined;
  }

  /** Without a time, the drive is off. `potentials` adds one to each orbital of the device. */
  set(time?: number, inside: number | undefined = time, potentials?: Float64Array): void {
    const { drive, change, biases } = this;
    const { h, s, leadOf, charges } = this.near;
    if (time === undefined) drive.switchOff();
    else {
      drive.sample(time, inside);
      if (!this.#gauged) drive.angles.fill(0);
      drive.update();
    }
    // The drive's gauge took a whole bias from the columns of each lead.
    for (let row = 0; row < h.rows; row++) {
      for (let at = h.rowStart[row]; at < h.rowStart[row + 1]; at++) {
        const col = h.columns[at];
        const mean = potentials ? ((potentials[row] ?? 0) + (potentials[col] ?? 0)) / 2 : 0;
        const shift = charges[row] * mean + (leadOf[col] < 0 ? 0 : biases[leadOf[col]]);
        for (let i = 2 * at; i < 2 * at + 2; i++) change.data[i] = drive.h[i] - h.data[i] + shift * s.data[i];
      }
    }
  }

  /** Mulliken's, of each orbital of the device. */
  occupations(rho: Matrix): Float64Array {
    const { s, deviceSize } = this.near;
    const sums = new Float64Array(deviceSize);
    forEachEntry(s, (row, col, re, im) => {
      const at = 2 * (col + row * rho.rows);
      if (row < deviceSize) sums[row] += re * rho.data[at] - im * rho.data[at + 1];
    });
    return sums;
  }

  /** The numbers of all probes, from ρ = ⟨ψ ψ†⟩. An overlap also needs `moving` = ⟨ψ' ψ†⟩. */
  observe(rho: Matrix, moving?: Matrix): number[] {
    const { h, s, deviceSize, offsets, charges } = this.near;
    const change = this.change.data;
    const flow = (from: number, to: number): number => {
      const at = 2 * locate(h, to, from);
      if (at < 0) return 0;
      const i = 2 * (from + to * rho.rows);
      const hopping = (h.data[at] + change[at]) * rho.data[i + 1] + (h.data[at + 1] + change[at + 1]) * rho.data[i];
      return moving ? hopping - s.data[at] * moving.data[i] + s.data[at + 1] * moving.data[i + 1] : hopping;
    };
    const total = (bonds: readonly (readonly [number, number])[]): number =>
      bonds.reduce((sum, [from, to]) => sum + charges[to] * (flow(from, to) - flow(to, from)), 0);
    const occupations = this.occupations(rho);
    return this.#problem.probes.flatMap((probe) => {
      if (probe.kind === 'current') return total(probe.bonds);
      if (probe.kind === 'leadCurrent') {
        return total(
          range(offsets[probe.lead + 1] - offsets[probe.lead], offsets[probe.lead]).flatMap((from) =>
            [...h.columns.subarray(h.rowStart[from], h.rowStart[from + 1])]
              .filter((to) => to < deviceSize)
              .map((to): [number, number] => [from, to]),
          ),
        );
      }
      if (isEntropy(probe)) {
        const of = (from: number, to?: number): number =>
          (this.#entropy as Entropy).of(rho, probe.orbitals.slice(from, to));
        return probe.kind === 'entropy' ? of(0) : of(0, probe.split) + of(probe.split) - of(0);
      }
      const each = probe.orbitals.map((orbital) => occupations[orbital]);
      return probe.kind === 'density' ? each : each.reduce((sum, value) => sum + value, 0);
    });
  }
}

/** The least and the greatest of the eigenvalues' Gershgorin bounds. */
export function spectralBounds(h: SparseMatrix): [number, number] {
  const [centres, radii] = [new Float64Array(h.rows), new Float64Array(h.rows)];
  forEachEntry(h, (row, col, re, im) => {
    if (row === col) centres[row] = re;
    else radii[row] += Math.hypot(re, im);
  });
  return [
    centres.reduce((least, centre, i) => Math.min(least, centre - radii[i]), Number.POSITIVE_INFINITY),
    centres.reduce((most, centre, i) => Math.max(most, centre + radii[i]), Number.NEGATIVE_INFINITY),
  ];
}

/** For each entry of `part`, twice its place in `whole`, whose leading block it is. */
export function placesIn(whole: SparseMatrix, part: SparseMatrix): Int32Array {
  const places: number[] = [];
  forEachEntry(part, (row, col) => places.push(2 * locate(whole, row, col)));
  return Int32Array.from(places);
}

export function addAt(data: Float64Array, places: Int32Array, values: Float64Array): void {
  for (let i = 0; i < places.length; i++) {
    data[places[i]] += values[2 * i];
    data[places[i] + 1] += values[2 * i + 1];
  }
}
