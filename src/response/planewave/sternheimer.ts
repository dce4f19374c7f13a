// Sternheimer's equations at one frequency: Hübener, Pérez-Osorio, Ordejón and Giustino (2012).
// The paper solves for each band in a given potential, and mixes that potential. Here the induced potential is part of
// one complex symmetric system for all bands, so no outer loop is left, and α errs by the square of the residual.
import { abs, type Complex } from '../../linalg/complex.js';
import { addComplex, solveSymmetric } from '../../numerics/cocg.js';
import { innerProduct, joinVectors, splitVector, timesEach } from '../../numerics/vectors.js';
import type { Evaluator } from '../../scan/evaluator.js';
import { type Driven, type Liouvillian, preparedResponse, responseBytes } from './liouvillian.js';
import type { ResponseProblem } from './perturbation.js';
import { type Steering, steeringOf } from './preconditioner.js';

export interface SternheimerProblem extends ResponseProblem {
  /** Of the residual, relative to the source. */
  tolerance: number;
  maxIterations: number;
  /** The largest |ω| of the scan. */
  highest: number;
}

/** The real and imaginary part of q. At z = 0 it needs no `steerings`. */
export function solveSternheimer(
  liouvillian: Liouvillian,
  source: Float64Array,
  z: Complex,
  { tolerance, maxIterations }: Pick<SternheimerProblem, 'tolerance' | 'maxIterations'>,
  steerings?: Steering[],
): Float64Array[] {
  // A vector holds these for its real part, and again for its imaginary part. At z = 0, p vanishes.
  const kinds = abs(z) === 0 ? (['q'] as const) : (['q', 'p'] as const);
  const [{ length }, count] = [source, 2 * kinds.length];
  const system = {
    apply(x: Float64Array): Float64Array {
      const image = new Float64Array(x.length);
      const [parts, forces] = [splitVector(x, count), splitVector(image, count)];
      for (const [n, part] of parts.entries())
        if (part.some((value) => value !== 0)) liouvillian.force(kinds[n % kinds.length], part, forces[n]);
      if (kinds.length === 1) return image;
      return addComplex(image, [-z[0], -z[1]], joinVectors(parts.map((_, n) => liouvillian.overlapped(parts[n ^ 1]))));
    },
    precondition(residual: Float64Array): Float64Array {
      const result = new Float64Array(residual.length);
      const [from, to] = [residual, result].map((whole) =>
        splitVector(whole, count).map((part) => liouvillian.blocks(part)),
      );
      for (const [n, { preconditioner }] of liouvillian.channels.entries()) {
        const [residuals, results] = [from, to].map((parts) => parts.map((blocks) => blocks[n]));
        if (steerings) steerings[n](z, residuals, results);
        else for (const [part, block] of results.entries()) block.set(timesEach(preconditioner, residuals[part]));
      }
      return result;
    },
  };
  const right = new Float64Array(count * length);
  right.set(source);
  const limits = { maxIterations, remedy: 'Raise broadening or maxIterations, or take liouville-lanczos' };
  const parts = splitVector(solveSymmetric(system, right, new Float64Array(right.length), tolerance, limits), count);
  return [parts[0], parts[kinds.length]];
}

/** α between the source of a point and each source of its perturbation. */
export const sternheimerResponse: Evaluator<SternheimerProblem, Driven & { z: Complex }, Complex[]> = {
  name: 'plane-wave-sternheimer',
  module: import.meta.url,
  cost: () => 1,
  memory: responseBytes,
  prepare(posed) {
    const known = new WeakMap<Liouvillian, Steering[]>();
    const steeringsOf = (liouvillian: Liouvillian): Steering[] => {
      const { model, channels } = liouvillian;
      const steerings =
        known.get(liouvillian) ??
        channels.map((channel) => steeringOf(model, posed.ground.screening, channel, posed.highest));
      known.set(liouvillian, steerings);
      return steerings;
    };
    return preparedResponse(
      posed,
      (point: Driven & { z: Complex }) => point,
      (liouvillian, source, { z }) => {
        const [re, im] = solveSternheimer(
          liouvillian,
          source,
          z,
          posed,
          abs(z) === 0 ? undefined : steeringsOf(liouvillian),
        );
        return liouvillian.sources.map((y): Complex => [2 * innerProduct(y, re), 2 * innerProduct(y, im)]);
      },
    );
  },
};
