// The adiabatic 4 x 4 kernel of the local spin density functional, for the charge and the magnetisation.
import { exchangeCorrelationKernel } from '../../dft/functional.js';
import type { Field } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import { localSpin } from '../../dft/spinor/local-spin.js';
import { splitVector } from '../../numerics/vectors.js';

export interface SpinKernel {
  /** Three runs of the unit vector of m. */
  axes: Float64Array;
  /** Runs of the second derivatives by n and n, by n and |m|, by |m| and |m|, and by m across the axis. */
  curvatures: Float64Array;
}

/** The curvature diverges as the density of a spin vanishes, so it is taken no lower than this. */
const THINNEST = 1e-9;
/** Below this polarisation, the exchange field over |m| is rounding over rounding, and its limit is taken. */
const UNPOLARISED = 1e-7;

export function spinKernel(model: KohnSham, components: Field[]): SpinKernel {
  const { points } = model.grid;
  const { axes, densities, potentials } = localSpin(model, components);
  const [[up, down], [vUp, vDown]] = [splitVector(densities, 2), splitVector(potentials, 2)];
  const paired = densities.map((_, at) => Math.max(THINNEST, (at % 2 === 0 ? up : down)[at >> 1]));
  const { byNN } = exchangeCorrelationKernel(model.problem.functional, 2, paired, new Float64Array(0));
  const curvatures = new Float64Array(4 * points);
  const [charge, mixed, along, across] = splitVector(curvatures, 4);
  for (let i = 0; i < points; i++) {
    const [upUp, upDown, downDown] = [byNN[3 * i], byNN[3 * i + 1], byNN[3 * i + 2]];
    const moment = up[i] - down[i];
    charge[i] = (upUp + 2 * upDown + downDown) / 4;
    mixed[i] = (upUp - downDown) / 4;
    along[i] = (upUp - 2 * upDown + downDown) / 4;
    // A turn of m turns the exchange field with it. This is what keeps the Goldstone mode at zero.
    across[i] = moment > UNPOLARISED * Math.abs(up[i] + down[i]) ? (vUp[i] - vDown[i]) / (2 * moment) : along[i];
  }
  return { axes, curvatures };
}

/** The change of V₀ and V from that of n and m. Both are four complex runs. */
export function inducedPotential({ axes, curvatures }: SpinKernel, change: Float64Array): Float64Array {
  const [[ex, ey, ez], [charge, mixed, along, across]] = [splitVector(axes, 3), splitVector(curvatures, 4)];
  const [n, mx, my, mz] = splitVector(change, 4);
  const result = new Float64Array(change.length);
  const [v, x, y, z] = splitVector(result, 4);
  for (let at = 0; at < n.length; at++) {
    const i = at >> 1;
    const size = ex[i] * mx[at] + ey[i] * my[at] + ez[i] * mz[at];
    const field = mixed[i] * n[at] + (along[i] - across[i]) * size;
    v[at] = charge[i] * n[at] + mixed[i] * size;
    x[at] = field * ex[i] + across[i] * mx[at];
    y[at] = field * ey[i] + across[i] * my[at];
    z[at] = field * ez[i] + across[i] * mz[at];
  }
  return result;
}
