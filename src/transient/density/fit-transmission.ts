// The transmission through the fitted leads beside the true one, which shows what the fit costs.
import type { Complex } from '../../linalg/complex.js';
import { multiply, solve, timesAdjoint } from '../../linalg/dense.js';
import { add, block, identity, type Matrix, scale, setBlock, spectralPart, trace, zeros } from '../../linalg/matrix.js';
import { toDense } from '../../linalg/sparse.js';
import { lorentzianSum } from '../../numerics/lorentzians.js';
import { Scatterer } from '../../transport/scatterer.js';
import { nearSystemOf } from '../near-system.js';
import type { FitCurves, TransientProblem } from '../problem.js';
import type { LeadFit } from './lead-fit.js';

function selfEnergyOf({ constant, slope, basis, terms }: LeadFit, z: Complex): Matrix {
  return add(add(constant, slope, z), timesAdjoint(multiply(basis, lorentzianSum(terms, z, basis.cols)), basis));
}

/** For each lead, its curves of Γ and the transmission from it into all others. */
export function fitCurves(problem: TransientProblem, fits: LeadFit[]): FitCurves[] {
  const near = nearSystemOf(problem);
  const [h, s, { offsets }] = [toDense(near.h), toDense(near.s), near];
  const others = (from: number, each: (to: number) => number): number =>
    fits.reduce((sum, _, to) => (to === from ? sum : sum + each(to)), 0);

  /** Caroli's tr Γ G Γ G†. */
  function fitted(from: number, energy: number): number {
    // A hair above the axis, where no dark level makes G singular.
    const z: Complex = [energy, 1e-10 * problem.currentScale];
    const sigmas = fits.map((fit) => selfEnergyOf(fit, z));
    const total = sigmas.reduce(
      (sum, sigma, lead) => setBlock(sum, offsets[lead], offsets[lead], sigma),
      zeros(h.rows),
    );
    const width = sigmas[from].rows;
    const unit = setBlock(zeros(h.rows, width), offsets[from], 0, identity(width));
    const green = solve(add(scale(s, z), add(h, total), -1), unit);
    return others(from, (to) => {
      const g = block(green, offsets[to], sigmas[to].rows);
      return trace(timesAdjoint(multiply(spectralPart(sigmas[to]), g, spectralPart(sigmas[from])), g))[0];
    });
  }

  const scatterer = new Scatterer(problem.system);
  const exact = (from: number, energy: number): number => {
    const { transmission } = scatterer.solve(energy);
    return others(from, (to) => transmission[to][from]);
  };
  try {
    return fits.map(({ curves }, lead) => ({
      ...curves,
      transmission: {
        exact: curves.energies.map((energy) => exact(lead, energy)),
        fitted: curves.energies.map((energy) => fitted(lead, energy)),
      },
    }));
  } finally {
    scatterer.dispose();
  }
}
