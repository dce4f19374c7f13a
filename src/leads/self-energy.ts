// Self-energies and Green's functions of one lead, with their error and any surface state.
import { GreenwaveError, hasCode, unless } from '../errors.js';
import type { Complex } from '../linalg/complex.js';
import { inverse, multiply } from '../linalg/dense.js';
import { add, adjoint, type Matrix, maxAbs, scale, spectralPart, subtract, trace } from '../linalg/matrix.js';
import { type Cell, energyScale } from '../model/cell.js';
import { randomMatrix } from '../numerics/random.js';
import { type Bloch, blochAt, facing, type Side } from './bloch.js';
import type { LeadMethod, LeadSettings, LeadSolution } from './method.js';
import { selfEnergyOf } from './surface.js';

/** The imaginary part, relative to the hopping, that steps around a pole or a flat band. */
const SIDESTEP = 1e-8;
/** A self-energy this much larger than the hopping is near a pole. The paper's κ(Q) is large there, but also where two decaying modes merge. */
const NEAR_POLE = 1e3;

export interface SelfEnergySolution {
  /** At the energy that was used. */
  bloch: Bloch;
  solution: LeadSolution;
  sigma: Matrix;
  /** Δ of Rungger and Sanvito's Eq. (64), in energy units. */
  residual: number;
  /** Near a surface state, where Δ overstates it, the change of Σ under rounding of the input. Elsewhere Δ. */
  error: number;
  surfaceState: boolean;
}

/** Eq. (47). Throws SINGULAR at its pole. */
export function surfaceGreen({ k0 }: Bloch, sigma: Matrix): Matrix {
  return scale(inverse(add(k0, sigma)), -1);
}

function residualOf(bloch: Bloch, sigma: Matrix): number | undefined {
  return unless(['SINGULAR'], () => maxAbs(subtract(multiply(bloch.k1, surfaceGreen(bloch, sigma), bloch.km1), sigma)));
}

/** The cell as another rounding would have stored it. */
function reRounded({ h0, h1, overlap }: Cell): Cell {
  const size = 1e-15 * Math.max(maxAbs(h0), maxAbs(h1));
  const noise = randomMatrix(h0.rows, h0.rows, 11, size / 2);
  return { h0: add(add(h0, noise), adjoint(noise)), h1: add(h1, randomMatrix(h0.rows, h0.rows, 13, size)), overlap };
}

/** Σ at z with Im z ≥ 0. On a pole or a flat band, and only there, z gains a small imaginary part. */
export function solveSelfEnergy(
  cell: Cell,
  z: Complex,
  side: Side,
  method: LeadMethod,
  settings: LeadSettings,
): SelfEnergySolution {
  const sidestep = SIDESTEP * energyScale(cell);
  const solveAt = method(cell, settings);
  function attempt(energy: Complex): SelfEnergySolution {
    const bloch = facing(blochAt(cell, energy), side);
    const solution = solveAt(energy)(side);
    const sigma = selfEnergyOf(solution.basis());
    const excess = maxAbs(sigma) / (maxAbs(bloch.k1) || 1);
    if (energy[1] < sidestep / 2 && excess > 0.5 / SIDESTEP)
      throw new GreenwaveError('SINGULAR', 'the self-energy has a pole');
    const surfaceState = excess > NEAR_POLE;
    const measured = residualOf(bloch, sigma);
    const error =
      surfaceState || measured === undefined
        ? maxAbs(subtract(selfEnergyOf(method(reRounded(cell), settings)(energy)(side).basis()), sigma))
        : measured;
    return { bloch, solution, sigma, residual: measured ?? error, error, surfaceState };
  }
  try {
    return attempt(z);
  } catch (error) {
    if (!hasCode(error, 'SINGULAR', 'SINGULAR_LEAD') || z[1] >= sidestep) throw error;
    const result = attempt([z[0], sidestep]);
    result.solution.fallbacks.push('broadened');
    return result;
  }
}

/** Takes the Green's function of a cell `cells` further, to the side that `bloch` faces and `sigma` stands for. */
export function carried(start: Matrix, bloch: Bloch, sigma: Matrix, cells: number): Matrix {
  if (cells === 0) return start;
  let [green, transfer] = [start, multiply(surfaceGreen(bloch, sigma), bloch.km1)];
  for (let steps = cells; steps > 0; steps = Math.floor(steps / 2)) {
    if (steps % 2 === 1) green = multiply(transfer, green);
    transfer = multiply(transfer, transfer);
  }
  return green;
}

/** The Green's function of the infinite wire between cells `distance` apart, g(c + distance, c): Eqs. (26) and (48). */
export function bulkGreen(bloch: Bloch, sigma: Record<Side, Matrix>, distance: number): Matrix {
  const side = distance > 0 ? 'forward' : 'backward';
  const onSite = surfaceGreen(bloch, add(sigma.forward, sigma.backward));
  return carried(onSite, facing(bloch, side), sigma[side], Math.abs(distance));
}

/** States for each cell and unit of energy, with the overlap between cells: Eq. (37). */
export function bulkDos(bloch: Bloch, sigma: Record<Side, Matrix>): number {
  const { overlap } = bloch.cell;
  const onSite = spectralPart(bulkGreen(bloch, sigma, 0));
  if (!overlap) return trace(onSite)[0] / (2 * Math.PI);
  const between = scale(subtract(bulkGreen(bloch, sigma, 1), adjoint(bulkGreen(bloch, sigma, -1))), [0, 1]);
  return (trace(multiply(onSite, overlap.s0))[0] + 2 * trace(multiply(between, overlap.s1))[0]) / (2 * Math.PI);
}
