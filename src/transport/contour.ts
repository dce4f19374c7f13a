// The equilibrium density matrix, from the Green's function on a contour in the upper half plane.
import { GreenwaveError, unless } from '../errors.js';
import { LeadSet } from '../leads/lead-set.js';
import { LEAD_METHODS } from '../leads/methods.js';
import { type Complex, minus, plus, stretch, times } from '../linalg/complex.js';
import { maxAbs, range } from '../linalg/matrix.js';
import { forEachEntry, locate, SparseBuilder, sparseIsPositive } from '../linalg/sparse.js';
import { energyScale } from '../model/cell.js';
import type { OpenSystem } from '../model/system.js';
import { complexFermi, FERMI_REACH } from '../numerics/fermi.js';
import { type Integral, integrate } from '../numerics/quadrature.js';
import { type Device, deviceOf, evaluate } from './device.js';
import type { SolverSettings } from './scatterer.js';
import { openProblem } from './scattering.js';
import type { DeviceEquation, DeviceSolver } from './solver.js';
import { DEFAULT_SOLVER, SOLVERS } from './solvers.js';
import { terminalOf } from './terminal.js';

/** Turns entries of a Hermitian matrix on the device's pattern into the numbers that are wanted. It is linear. */
export type Reduction = (entries: Float64Array) => Float64Array;

export type Estimate = Pick<Integral, 'value' | 'error' | 'evaluations'>;

/** Poles of the Fermi function below the contour. */
const POLES = 8;
/** At kT = 0 the contour ends this far above the real axis, relative to the hopping. */
const LANDING = 1e-10;

export class Contour {
  readonly device: Device;
  readonly #system: OpenSystem;
  readonly #leads: LeadSet;
  readonly #solver: DeviceSolver;
  #careful: DeviceSolver | undefined;
  readonly #scale: number;
  /** For each entry of the pattern, its transpose. */
  readonly #mirror: Int32Array;

  constructor(system: OpenSystem, { leadMethod = 'auto', solver = 'auto' }: SolverSettings) {
    const cells = system.leads.map(({ cell }) => cell);
    this.device = deviceOf(system);
    this.#system = system;
    this.#leads = new LeadSet(cells, LEAD_METHODS[leadMethod]);
    this.#solver = SOLVERS[solver === 'auto' ? DEFAULT_SOLVER : solver](this.device.layout);
    this.#scale = Math.max(...cells.map(energyScale));
    const { h } = this.device;
    const mirror = new Int32Array(h.columns.length);
    let at = 0;
    forEachEntry(h, (row, col) => {
      mirror[at++] = locate(h, col, row);
    });
    this.#mirror = mirror;
  }

  dispose(): void {
    this.#solver.dispose();
    this.#careful?.dispose();
  }

  #equation([re, im]: Complex): DeviceEquation {
    const { device } = this;
    const { leads, broadening } = this.#system;
    const energies = leads.map((lead): Complex => [re, im + lead.broadening]);
    const solutions = this.#leads.solve(energies);
    const terminals = leads.map(({ cell }, lead) =>
      terminalOf(cell, device.couplings[lead], energies[lead], solutions[lead]),
    );
    const values = evaluate(device, [re, im + broadening]).data;
    return openProblem(device, broadening, values, this.#scale * maxAbs(device.s), terminals, solutions).equation;
  }

  /** As on the real axis, sparse LU takes over where a fast solver fails its own test. */
  #green(z: Complex): Float64Array {
    const equation = this.#equation(z);
    const fast = unless(['SINGULAR', 'INACCURATE'], () => this.#solver.factor(equation, true).inverse());
    if (fast) return fast;
    this.#careful ??= SOLVERS['sparse-lu'](this.device.layout);
    return this.#careful.factor(equation, true).inverse();
  }

  /** i (M - M†) / 2π with M = weight G(z). */
  #spectral(z: Complex, [x, y]: Complex): Float64Array {
    const green = this.#green(z);
    const entries = new Float64Array(green.length);
    for (let at = 0; at < entries.length; at += 2) {
      const back = 2 * this.#mirror[at >> 1];
      entries[at] = -(x * (green[at + 1] + green[back + 1]) + y * (green[at] + green[back])) / (2 * Math.PI);
      entries[at + 1] = (x * (green[at] - green[back]) - y * (green[at + 1] - green[back + 1])) / (2 * Math.PI);
    }
    return entries;
  }

  /** An energy below every state, bound ones too: below the leads' bands, that is where H + Σ - ES is positive. */
  floor(belowLeads: number): number {
    const { pattern, contacts } = this.device.layout;
    for (let depth = this.#scale; Number.isFinite(depth); depth *= 2) {
      const { values, blocks } = this.#equation([belowLeads - depth, LANDING * this.#scale]);
      const builder = new SparseBuilder(values.length).addMatrix({ ...pattern, data: values }, 0, 0, -1);
      for (const { rows, matrix } of blocks) {
        let at = 0;
        for (const col of rows)
          for (const row of rows) builder.add(contacts[row], contacts[col], -matrix.data[at++], -matrix.data[at++]);
      }
      if (sparseIsPositive(builder.build(pattern.rows))) return belowLeads - 1.5 * depth;
    }
    throw new GreenwaveError('NOT_CONVERGED', 'no energy lies below all states', { remedy: 'Check the overlap' });
  }

  /** ∫ f i(G - G†) dE / 2π: from `floor` up and over, down to just left of μ, and between two poles of f past it. */
  equilibrium(floor: number, level: number, kT: number, reduce: Reduction, tolerance: number): Estimate {
    const left = level - FERMI_REACH * kT;
    const low = kT > 0 ? 2 * Math.PI * POLES * kT : LANDING * this.#scale;
    const start = Math.min(floor, left - this.#scale);
    const high = Math.max(left - start, 2 * low);
    // Both legs near the axis are spaced by the logarithm of the distance, which resolves a level however close it is.
    const [rise, fall] = [Math.log1p(high / this.#scale), Math.log(high / low)];
    const along = (from: Complex, to: Complex, t: number, speed: number): [Complex, Complex] => [
      plus(from, stretch(minus(to, from), t)),
      stretch(minus(to, from), speed),
    ];
    const legs: ((t: number) => [z: Complex, dz: Complex])[] = [
      (t) =>
        along(
          [start, 0],
          [left, high],
          Math.expm1(rise * t) / Math.expm1(rise),
          (rise * Math.exp(rise * t)) / Math.expm1(rise),
        ),
      (t) => [
        [left, high * Math.exp(-fall * t)],
        [0, -fall * high * Math.exp(-fall * t)],
      ],
      (t) => along([left, low], [level + FERMI_REACH * kT, low], t, 1),
    ];
    const integrand = (s: number): Float64Array => {
      const [z, dz] = legs[Math.floor(s)](s % 1);
      return reduce(this.#spectral(z, s < 2 ? dz : times(dz, complexFermi([z[0] - level, z[1]], kT))));
    };
    const panels = Math.ceil(fall / 6);
    const breakpoints = [0, ...range(panels + 1).map((i) => 1 + i / panels), ...(kT > 0 ? [2.5, 3] : [])];
    const { value, error, evaluations } = integrate(integrand, {
      breakpoints,
      absolute: tolerance,
      maxEvaluations: 3000,
    });
    // At kT = 0 one term closes the last gap to the axis, and is its own error bound.
    const ends: [Complex, Complex][] =
      kT > 0
        ? range(POLES).map((n) => [
            [level, Math.PI * (2 * n + 1) * kT],
            [0, -2 * Math.PI * kT],
          ])
        : [
            [
              [level, low],
              [0, -low],
            ],
          ];
    for (const [z, weight] of ends) {
      for (const [i, term] of reduce(this.#spectral(z, weight)).entries()) {
        value[i] += term;
        if (kT === 0) error[i] += Math.abs(term);
      }
    }
    return { value, error, evaluations: evaluations + ends.length };
  }
}
