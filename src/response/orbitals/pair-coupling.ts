// The Hartree and the exchange-correlation kernel between the densities ψ_from ψ_to of pairs of real states.
import { exchangeCorrelation, exchangeCorrelationKernel, isSemilocal } from '../../dft/functional.js';
import type { OrbitalState } from '../../dft/orbitals/ground-state.js';
import { type OrbitalModel, totalOf } from '../../dft/orbitals/model.js';
import { timesAdjoint } from '../../linalg/dense.js';
import { block, range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { ORIGIN } from '../../model/structure.js';
import { addScaled, joinVectors, timesEach } from '../../numerics/vectors.js';
import type { StatePair } from './casida.js';

/** So many points are in memory at once. */
const CHUNK = 2048;
/** Where a spin is thinner, its curvature is that at this density. Gradient terms end sooner, as in the ground state. */
const THINNEST = { local: 1e-11, gradient: 1e-6 };

const realPart = (data: Float64Array): Float64Array => data.filter((_, at) => at % 2 === 0);

export class PairCoupling {
  readonly matrix: RealMatrix;
  readonly #model: OrbitalModel;
  readonly #state: OrbitalState;
  readonly #pairs: StatePair[];
  /** By spin: the coefficients of the states, and each state as a field. */
  readonly #vectors: RealMatrix[];
  readonly #fields: Float64Array[][];
  readonly #points: number;
  /** How many states of a spin are the lower one of a pair. */
  readonly #lowers: number;
  #values: RealMatrix[] | undefined;

  constructor(model: OrbitalModel, state: OrbitalState, pairs: StatePair[]) {
    [this.#model, this.#state, this.#pairs] = [model, state, pairs];
    this.matrix = realZeros(pairs.length);
    this.#points = model.points.weights.length;
    this.#lowers = 1 + pairs.reduce((most, { from }) => Math.max(most, from), 0);
    this.#vectors = state.channels.map(({ vectors: { rows, cols, data } }) => ({ rows, cols, values: realPart(data) }));
    this.#fields = this.#vectors.map(({ cols, values }) => model.orbitals.expand(values, cols));
  }

  /** Adds one column. The electrostatics is linear, so a whole pair is added to the ground state. */
  addHartree(column: number): void {
    const [model, { channels, field }, count] = [this.#model, this.#state, this.#points];
    const { spin, from, to } = this.#pairs[column];
    const [lower, upper] = [from, to].map((n) => block(channels[spin].vectors, 0, model.pairs.orbitals, n, 1));
    const matrix = totalOf(field.densityMatrices).slice();
    for (const half of [timesAdjoint(lower, upper), timesAdjoint(upper, lower)])
      model.pairs.addFromK(half, ORIGIN, 0.5, matrix);
    const density = timesEach(this.#fields[spin][from].subarray(0, count), this.#fields[spin][to]);
    const raised = model.coulombOf(addScaled(density, 1, totalOf(field.densities).subarray(0, count)), matrix);
    const elements = this.#vectors.map(({ cols }) => realZeros(this.#lowers, cols));
    const potential = timesEach(addScaled(raised.potential.slice(), -1, field.coulomb.potential), model.points.weights);
    if (potential.some((value) => value !== 0)) {
      this.#values ??= this.#fields.map((list) => ({
        rows: count,
        cols: list.length,
        values: joinVectors(list.map((state) => state.subarray(0, count))),
      }));
      for (const [s, values] of this.#values.entries()) {
        const driven = joinVectors(this.#fields[s].slice(0, this.#lowers).map((state) => timesEach(potential, state)));
        realProduct({ rows: count, cols: this.#lowers, values: driven }, 'T', values, 'N', 1, elements[s]);
      }
    }
    if (raised.matrix && field.coulomb.matrix) {
      const { rows, data } = model.pairs.atK(addScaled(raised.matrix.slice(), -1, field.coulomb.matrix), ORIGIN);
      const change = { rows, cols: rows, values: realPart(data) };
      for (const [s, vectors] of this.#vectors.entries()) {
        const filled = { rows, cols: this.#lowers, values: vectors.values.subarray(0, rows * this.#lowers) };
        realProduct(realProduct(change, 'N', filled, 'N'), 'T', vectors, 'N', 1, elements[s]);
      }
    }
    for (const [row, pair] of this.#pairs.entries())
      this.matrix.values[row + column * this.matrix.rows] +=
        elements[pair.spin].values[pair.from + pair.to * this.#lowers];
  }

  /** The density of each pair on some points, or its slope along an axis. */
  #products(first: number, rows: number, axis?: number): RealMatrix {
    const products = realZeros(rows, this.#pairs.length);
    const shift = axis === undefined ? 0 : (1 + axis) * this.#points;
    for (const [p, { spin, from, to }] of this.#pairs.entries()) {
      const [a, b] = [this.#fields[spin][from], this.#fields[spin][to]];
      for (let i = 0, at = first; i < rows; i++, at++)
        products.values[i + p * rows] = shift === 0 ? a[at] * b[at] : a[at + shift] * b[at] + a[at] * b[at + shift];
    }
    return products;
  }

  /** With gradients there is no spin. */
  addExchange(): void {
    const { problem, core, points } = this.#model;
    const { functional, spins } = problem;
    const fields = this.#state.field.densities.map((density) =>
      core ? addScaled(density.slice(), 1 / spins, core) : density,
    );
    for (let first = 0; first < this.#points; first += CHUNK) {
      const weights = points.weights.subarray(first, first + CHUNK);
      const rows = weights.length;
      const density = new Float64Array(spins * rows).map((_, at) =>
        Math.max(THINNEST.local, fields[at % spins][first + Math.floor(at / spins)]),
      );
      const slopes = range(isSemilocal(functional) ? 3 : 0).map((axis) =>
        density.map((n, i) => (n < THINNEST.gradient ? 0 : fields[0][(1 + axis) * this.#points + first + i])),
      );
      const sigma =
        slopes.length > 0
          ? density.map((n, i) => (1e-6 * n) ** 2 + slopes.reduce((sum, slope) => sum + slope[i] ** 2, 0))
          : new Float64Array(0);
      const { byNN, byNSigma, bySigmaSigma } = exchangeCorrelationKernel(functional, spins, density, sigma);
      const weighted = (
        products: RealMatrix,
        factors: Float64Array,
        into: RealMatrix = realZeros(rows, products.cols),
      ): RealMatrix => {
        for (let at = 0; at < products.values.length; at += rows)
          for (let i = 0; i < rows; i++) into.values[at + i] += factors[i] * products.values[at + i];
        return into;
      };
      const products = this.#products(first, rows);
      for (const spin of range(spins)) {
        const own = (p: number): boolean => this.#pairs[p].spin === spin;
        const left =
          spins === 1
            ? products
            : { ...products, values: products.values.map((value, at) => (own(Math.floor(at / rows)) ? value : 0)) };
        const right = products.values.map((value, at) => {
          const i = at % rows;
          return value * weights[i] * byNN[(2 * spins - 1) * i + spin + this.#pairs[(at - i) / rows].spin];
        });
        realProduct(left, 'T', { ...products, values: right }, 'N', 1, this.matrix);
      }
      if (slopes.length === 0) continue;
      // The flux along a gradient of length √σ is 2 √σ times the slope by σ.
      const flux = new Float64Array(3 * rows);
      flux.set(sigma.map(Math.sqrt));
      exchangeCorrelation(functional, 1, density, flux);
      const kept = weights.map((weight, i) => (density[i] < THINNEST.gradient ? 0 : weight));
      const along = realZeros(rows, products.cols);
      for (const [axis, slope] of slopes.entries()) {
        const part = this.#products(first, rows, axis);
        weighted(
          part,
          slope.map((value) => 2 * value),
          along,
        );
        realProduct(
          part,
          'T',
          weighted(
            part,
            kept.map((weight, i) => (weight * flux[i]) / Math.sqrt(sigma[i])),
          ),
          'N',
          1,
          this.matrix,
        );
      }
      const mixed = timesEach(kept, byNSigma);
      realProduct(products, 'T', weighted(along, mixed), 'N', 1, this.matrix);
      realProduct(
        along,
        'T',
        weighted(products, mixed, weighted(along, timesEach(kept, bySigmaSigma))),
        'N',
        1,
        this.matrix,
      );
    }
  }
}
