// The driven Hamiltonian of the near system, in the gauge in which the leads stay as they were.
//
// A lead that is raised by U(t) has the amplitudes exp(-iq∫U) χ, with q = -1 for holes. Its bias then appears only as
// a phase on its coupling. A potential V adds (V_i + V_j) S_ij / 2, so that a uniform one changes nothing.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { forEachEntry, locate } from '../linalg/sparse.js';
import { type Formula, parseFormula } from '../numerics/formula.js';
import { integralAt, valueAt } from '../numerics/piecewise.js';
import type { NearSystem } from './near-system.js';
import type { Term, TransientProblem } from './problem.js';

export const INTERACTION_VARIABLES = ['n', 'n0', 't'];

export class Drive {
  readonly near: NearSystem;
  /** The entries that change: their places in the pattern, their rows and their columns. */
  readonly entries: Int32Array;
  readonly rows: Int32Array;
  readonly cols: Int32Array;
  /** H(t) and S(t) on the pattern. */
  readonly h: Float64Array;
  readonly s: Float64Array;
  /** Less their values in equilibrium, for each of `entries`. */
  readonly dh: Float64Array;
  readonly ds: Float64Array;
  /** U and ∫U of each lead. */
  readonly biases: Float64Array;
  readonly angles: Float64Array;
  /** The orbitals whose occupation acts back on the Hamiltonian. */
  readonly interacting: number[];

  readonly #problem: TransientProblem;
  readonly #formulas: Formula[];
  readonly #signals: Float64Array;
  readonly #potentials: Float64Array;
  /** For each term on bonds, the places of H[to][from] and H[from][to] among `entries`. */
  readonly #bondPlaces: number[][];
  readonly #added: Float64Array;
  readonly #turned: Float64Array;

  constructor(problem: TransientProblem, near: NearSystem) {
    const { drive, interactions } = problem;
    this.near = near;
    this.#problem = problem;
    this.#formulas = interactions.map(({ potential }) => parseFormula(potential, INTERACTION_VARIABLES, 'interaction'));
    this.interacting = interactions.flatMap(({ orbitals }) => orbitals);
    const gated = new Set([
      ...this.interacting,
      ...drive.flatMap((term) => (term.kind === 'potential' ? term.orbitals : [])),
    ]);
    const biased = new Set(drive.flatMap((term) => (term.kind === 'lead' ? term.lead : [])));
    const onBonds = drive.map((term) =>
      'bonds' in term ? term.bonds.flatMap(([from, to]) => [locate(near.h, to, from), locate(near.h, from, to)]) : [],
    );
    const driven = new Set(onBonds.flat());
    const changing: [at: number, row: number, col: number][] = [];
    let at = 0;
    forEachEntry(near.s, (row, col, re, im) => {
      const [a, b] = [near.leadOf[row], near.leadOf[col]];
      const coupling = a !== b && biased.has(Math.max(a, b));
      if (coupling || driven.has(at) || ((re !== 0 || im !== 0) && (gated.has(row) || gated.has(col))))
        changing.push([at, row, col]);
      at++;
    });
    [this.entries, this.rows, this.cols] = range(3).map((part) => Int32Array.from(changing, (entry) => entry[part]));
    const places = new Map(changing.map(([entry], place) => [entry, place]));
    this.#bondPlaces = onBonds.map((list) => list.map((entry) => places.get(entry) as number));
    [this.h, this.s] = [near.h.data.slice(), near.s.data.slice()];
    [this.dh, this.ds] = range(2).map(() => new Float64Array(2 * changing.length));
    [this.#added, this.#turned] = range(2).map(() => new Float64Array(changing.length));
    [this.biases, this.angles] = range(2).map(() => new Float64Array(near.system.leads.length));
    this.#signals = new Float64Array(drive.length);
    this.#potentials = new Float64Array(near.h.rows);
  }

  /** Takes the signals at one time. At a jump, `inside` tells the side. */
  sample(time: number, inside: number = time): void {
    this.angles.fill(0);
    this.#take((term) => {
      if (term.kind === 'lead') this.angles[term.lead] += integralAt(term.signal, time);
      return valueAt(term.signal, time, inside);
    });
  }

  /** Takes the means of the signals over a step, which keeps a jump within it at second order. The caller sets `angles`. */
  average(from: number, to: number): void {
    this.#take(({ signal }) => (integralAt(signal, to) - integralAt(signal, from)) / (to - from));
  }

  switchOff(): void {
    this.angles.fill(0);
    this.#take(() => 0);
    this.update();
  }

  /** The potential on each of `interacting`, from its occupations now and at the start. */
  meanField(time: number, now: ArrayLike<number>, start: ArrayLike<number>): number[] {
    let at = 0;
    return this.#problem.interactions.flatMap(({ orbitals }, index) =>
      orbitals.map(() => {
        const value = this.#formulas[index].evaluate([now[at], start[at++], time * this.#problem.hbar]);
        if (Number.isFinite(value)) return value;
        throw new GreenwaveError('NOT_FINITE', `the potential is ${value} at n = ${now[at - 1]}`, {
          place: `interaction[${index}]`,
        });
      }),
    );
  }

  /** Computes the matrices from the signals and angles. */
  update(meanField: ArrayLike<number> = []): void {
    const { near, h, s, dh, ds, biases, angles } = this;
    const { charges, leadOf } = near;
    const potentials = this.#potentials;
    for (let place = 0; place < this.rows.length; place++) {
      potentials[this.rows[place]] = 0;
      this.#added[place] = 0;
      this.#turned[place] = 0;
    }
    for (let i = 0; i < meanField.length; i++) potentials[this.interacting[i]] += meanField[i];
    this.#problem.drive.forEach((term, index) => {
      const value = this.#signals[index];
      if (term.kind === 'potential')
        for (let i = 0; i < term.orbitals.length; i++) potentials[term.orbitals[i]] += term.weights[i] * value;
      this.#bondPlaces[index].forEach((place, i) => {
        const charge = charges[this.rows[place]];
        if (term.kind === 'hopping') this.#added[place] += charge * value;
        else this.#turned[place] += (i % 2 === 0 ? charge : -charge) * value;
      });
    });
    let lastAngle = 0;
    let cos = 1;
    let sin = 0;
    for (let place = 0; place < this.entries.length; place++) {
      const at = 2 * this.entries[place];
      const row = this.rows[place];
      const col = this.cols[place];
      // The gauge takes a whole U from the lead's column, which turns its half into minus a half.
      const left = charges[row] * (leadOf[row] < 0 ? potentials[row] : biases[leadOf[row]]);
      const right = charges[col] * (leadOf[col] < 0 ? potentials[col] : -biases[leadOf[col]]);
      const angle =
        this.#turned[place] +
        (leadOf[row] < 0 ? 0 : charges[row] * angles[leadOf[row]]) -
        (leadOf[col] < 0 ? 0 : charges[col] * angles[leadOf[col]]);
      if (angle !== lastAngle) {
        cos = Math.cos(angle);
        sin = Math.sin(angle);
        lastAngle = angle;
      }
      const sRe = near.s.data[at];
      const sIm = near.s.data[at + 1];
      const re = near.h.data[at] + this.#added[place] + ((left + right) / 2) * sRe;
      const im = near.h.data[at + 1] + ((left + right) / 2) * sIm;
      h[at] = cos * re - sin * im;
      h[at + 1] = cos * im + sin * re;
      s[at] = cos * sRe - sin * sIm;
      s[at + 1] = cos * sIm + sin * sRe;
      for (let part = 0; part < 2; part++) {
        dh[2 * place + part] = h[at + part] - near.h.data[at + part];
        ds[2 * place + part] = s[at + part] - near.s.data[at + part];
      }
    }
  }

  #take(value: (term: Term) => number): void {
    this.biases.fill(0);
    this.#problem.drive.forEach((term, index) => {
      this.#signals[index] = value(term);
      if (term.kind === 'lead') this.biases[term.lead] += this.#signals[index];
    });
  }
}
