// Turns the envelopes of a batch into its share of each observable.
import { type Complex, conj, phase, times } from '../../linalg/complex.js';
import { accumulate, entry, type Matrix, pickRows, range, scaleColumns, zeros } from '../../linalg/matrix.js';
import { forEachEntry, locate } from '../../linalg/sparse.js';
import { fermi } from '../../numerics/fermi.js';
import type { Drive } from '../drive.js';
import { type Bond, isGreen, type Probe, stopsOf, type TransientProblem, widthOf } from '../problem.js';
import type { Batch, Report } from './propagator.js';

/** The product of two watched rows, which one entry of the pattern joins. */
interface Link {
  to: number;
  from: number;
  at: number;
  mirror: number;
  /** The place of its sum among the numbers of one time. */
  slot: number;
  /** The charge that flows, for a current; 0 for an occupation. */
  charge: number;
}

/** A state exactly at the Fermi level is half filled. */
export function fillingOf({ chemicalPotential, kT, packet, currentScale }: TransientProblem, energy: number): number {
  const excess = energy - chemicalPotential;
  return packet ? 1 : fermi(Math.abs(excess) < 1e-12 * currentScale ? 0 : excess, kT);
}

export class Recorder {
  readonly watched: Int32Array;
  /** The numbers of one time. */
  readonly width: number;
  readonly #problem: TransientProblem;
  readonly #drive: Drive;
  readonly #links: Link[] = [];
  readonly #greens: { probe: Probe & { since: number }; slot: number; rows: number[] }[] = [];

  constructor(problem: TransientProblem, drive: Drive) {
    this.#problem = problem;
    this.#drive = drive;
    const { h, s, leadOf, charges } = drive.near;
    const places = new Map<number, number>();
    const watch = (row: number): number => places.get(row) ?? places.set(row, places.size).size - 1;
    const link = ([from, to]: Bond, slot: number, charge: number): void => {
      const at = locate(h, to, from);
      if (at >= 0)
        this.#links.push({
          to: watch(to),
          from: watch(from),
          at: 2 * at,
          mirror: 2 * locate(h, from, to),
          slot,
          charge,
        });
    };
    let slot = 0;
    for (const probe of problem.probes) {
      if (isGreen(probe)) this.#greens.push({ probe, slot, rows: probe.orbitals.map(watch) });
      else if (probe.kind === 'current') for (const bond of probe.bonds) link(bond, slot, charges[bond[1]]);
      else if (probe.kind === 'leadCurrent') {
        forEachEntry(h, (to, from) => {
          if (leadOf[to] < 0 && leadOf[from] === probe.lead) link([from, to], slot, charges[to]);
        });
      } else {
        for (const [i, row] of probe.orbitals.entries()) {
          for (let at = s.rowStart[row]; at < s.rowStart[row + 1]; at++) {
            if (s.data[2 * at] !== 0 || s.data[2 * at + 1] !== 0)
              link([s.columns[at], row], probe.kind === 'density' ? slot + i : slot, 0);
          }
        }
      }
      slot += widthOf(probe);
    }
    this.width = slot;
    this.watched = Int32Array.from(places.keys());
  }

  /** Adds the share of state j, times `measures[j]`, to `sums[j]`. */
  record(batch: Batch, measures: number[], sums: Float64Array[]): Report {
    const problem = this.#problem;
    const stops = stopsOf(problem);
    const timeIndex = new Map(problem.times.map((time, index) => [time, index]));
    const history = this.#greens.map((): Matrix[] => []);
    return (stop, reported, reportedRates) => {
      // The drive starts just after t = 0.
      const atRest = stops[stop] === 0 && !problem.packet;
      if (atRest) this.#drive.switchOff();
      const envelopes = atRest ? pickRows(batch.stationary, this.watched) : reported;
      const rates =
        reportedRates &&
        accumulate(
          scaleColumns(
            envelopes,
            batch.energies.map((energy): Complex => [0, -energy]),
          ),
          atRest ? zeros(envelopes.rows, envelopes.cols) : reportedRates,
        );
      const index = timeIndex.get(stops[stop]);
      if (index !== undefined) this.#addLinks(envelopes, rates, batch.weights, sums, index * this.width);
      for (const [g, { rows }] of this.#greens.entries()) history[g].push(pickRows(envelopes, rows));
      if (stop === stops.length - 1)
        for (const g of range(history.length)) this.#addGreen(g, history[g], batch.energies, measures, sums);
    };
  }

  /**
   * Occupations are Mulliken's, Re ψ*Sψ. The current that conserves them is
   * 2 Im ψ_to* H ψ_from + Re(ψ'_to* S ψ_from - ψ_to* S ψ'_from), which needs the rates only with an overlap.
   */
  #addLinks(
    envelopes: Matrix,
    rates: Matrix | undefined,
    weights: number[],
    sums: Float64Array[],
    offset: number,
  ): void {
    const { h, s } = this.#drive;
    const psi = envelopes.data;
    /** Re(a* (re + i im) b) */
    const between = (a: Float64Array, i: number, re: number, im: number, b: Float64Array, j: number): number =>
      re * (a[i] * b[j] + a[i + 1] * b[j + 1]) - im * (a[i] * b[j + 1] - a[i + 1] * b[j]);
    for (let state = 0; state < envelopes.cols; state++) {
      for (const { to, from, at, mirror, slot, charge } of this.#links) {
        const i = 2 * (to + state * envelopes.rows);
        const j = 2 * (from + state * envelopes.rows);
        let value =
          charge === 0
            ? between(psi, i, s[at], s[at + 1], psi, j)
            : between(psi, i, h[at + 1] - h[mirror + 1], -h[at] - h[mirror], psi, j);
        if (charge !== 0 && rates)
          value += between(rates.data, i, s[at], s[at + 1], psi, j) - between(psi, i, s[at], s[at + 1], rates.data, j);
        sums[state][offset + slot] += (charge || 1) * weights[state] * value;
      }
    }
  }

  /** G^< = i Σ f ψ_i(t) ψ_j*(t'), G^> = -i Σ (1 - f) ψ_i ψ_j*, and G^R = θ(t - t') (G^> - G^<). */
  #addGreen(index: number, history: Matrix[], energies: number[], measures: number[], sums: Float64Array[]): void {
    const problem = this.#problem;
    const { probe, slot } = this.#greens[index];
    const stopOf = new Map(stopsOf(problem).map((time, stop) => [time, history[stop]]));
    for (const [state, energy] of energies.entries()) {
      const filling = fillingOf(problem, energy);
      const earlier = conj(entry(stopOf.get(probe.since) as Matrix, 1, state));
      for (const [at, time] of problem.times.entries()) {
        const share =
          probe.kind === 'lesser' ? filling : probe.kind === 'greater' ? filling - 1 : -Number(time >= probe.since);
        const [re, im] = times(
          times(entry(stopOf.get(time) as Matrix, 0, state), earlier),
          phase(-energy * (time - probe.since)),
        );
        sums[state][at * this.width + slot] -= share * measures[state] * im;
        sums[state][at * this.width + slot + 1] += share * measures[state] * re;
      }
    }
  }
}
