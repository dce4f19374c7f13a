// The change of the exchange-correlation potential with the density, for LDA and PBE.
import { exchangeCorrelation, exchangeCorrelationKernel, isSemilocal } from '../../dft/functional.js';
import type { FieldGrid } from '../../dft/planewave/bloch-grid.js';
import { derivative, type Field } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import { rippleFloor } from '../../dft/planewave/ripple.js';
import { AXES } from '../../model/structure.js';
import { addScaled, splitVector } from '../../numerics/vectors.js';

/**
 * In electrons/bohr³. The kernel diverges in the vacuum, so it ends at the first density, and its gradient terms at the
 * second, where those of the ground state end too.
 */
const THINNEST = { local: 1e-10, gradient: 1e-6 };
/** A smaller |∇n|² is raised to this, so that ∂e/∂σ can be read from ∂e/∂∇n. */
const FLATTEST = 1e-30;

export class XcKernel {
  /** The derivatives of e = nε by n and σ = |∇n|², at each point. */
  readonly #byNN: Float64Array;
  readonly #semilocal: Record<'bySigma' | 'byNSigma' | 'bySigmaSigma' | 'slopes', Float64Array> | undefined;

  constructor(model: KohnSham, density: Field) {
    const [{ grid, problem }, [charge]] = [model, model.withCore([density])];
    const signed = grid.values([charge]);
    const floor = rippleFloor(signed);
    const n = signed.map((value) => Math.max(THINNEST.local, Math.sqrt(value ** 2 + floor ** 2)));
    // The ground state continues e as an odd function to the negative densities that a cutoff leaves.
    const continued = (byNN: Float64Array): Float64Array =>
      byNN.map((value, i) => (n[i] > THINNEST.local ? Math.sign(signed[i]) * value : 0));
    if (!isSemilocal(problem.functional)) {
      this.#byNN = continued(exchangeCorrelationKernel(problem.functional, 1, n, new Float64Array(0)).byNN);
      return;
    }
    const slopes = grid.values(AXES.map((axis) => derivative(grid.waves, charge, axis)));
    const [x, y, z] = splitVector(slopes, 3);
    const counts = (i: number): boolean => signed[i] > THINNEST.gradient;
    const sigma = n.map((_, i) => FLATTEST + (counts(i) ? x[i] ** 2 + y[i] ** 2 + z[i] ** 2 : 0));
    const flux = new Float64Array(slopes.length);
    flux.set(sigma.map(Math.sqrt));
    exchangeCorrelation(problem.functional, 1, n, flux);
    const { byNN, byNSigma, bySigmaSigma } = exchangeCorrelationKernel(problem.functional, 1, n, sigma);
    const cut = (values: Float64Array): Float64Array => values.map((value, i) => (counts(i) ? value : 0));
    this.#byNN = continued(byNN);
    this.#semilocal = {
      bySigma: cut(sigma.map((square, i) => flux[i] / (2 * Math.sqrt(square)))),
      byNSigma: cut(byNSigma),
      bySigmaSigma: cut(bySigmaSigma),
      slopes,
    };
  }

  get isLocal(): boolean {
    return !this.#semilocal;
  }

  /** potential += factor f change, from real or complex values on the grid. It holds for a local kernel. */
  addLocal(potential: Float64Array, factor: number, change: Float64Array): Float64Array {
    const byNN = this.#byNN;
    const wide = Number(change.length > byNN.length);
    for (let at = 0; at < change.length; at++) potential[at] += factor * byNN[at >> wide] * change[at];
    return potential;
  }

  /** v' = e_nn n' + 2 e_nσ ∇n·∇n' - ∇·[(2 e_nσ n' + 4 e_σσ ∇n·∇n') ∇n + 2 e_σ ∇n'] */
  potential(grid: FieldGrid, change: Field): Field {
    if (!this.#semilocal) {
      const values = grid.values([change]);
      return grid.fields(this.addLocal(new Float64Array(values.length), 1, values))[0];
    }
    const { bySigma, byNSigma, bySigmaSigma, slopes } = this.#semilocal;
    const values = grid.values([change, ...AXES.map((axis) => derivative(grid.waves, change, axis))]);
    const [[n, dx, dy, dz], [x, y, z]] = [splitVector(values, 4), splitVector(slopes, 3)];
    const [byNN, wide] = [this.#byNN, Number(!grid.waves.real)];
    for (let at = 0; at < n.length; at++) {
      const i = at >> wide;
      const along = x[i] * dx[at] + y[i] * dy[at] + z[i] * dz[at];
      const stiffening = 2 * byNSigma[i] * n[at] + 4 * bySigmaSigma[i] * along;
      n[at] = byNN[i] * n[at] + 2 * byNSigma[i] * along;
      dx[at] = stiffening * x[i] + 2 * bySigma[i] * dx[at];
      dy[at] = stiffening * y[i] + 2 * bySigma[i] * dy[at];
      dz[at] = stiffening * z[i] + 2 * bySigma[i] * dz[at];
    }
    const [potential, ...flux] = grid.fields(values);
    for (const axis of AXES) addScaled(potential, -1, derivative(grid.waves, flux[axis], axis));
    return potential;
  }
}
