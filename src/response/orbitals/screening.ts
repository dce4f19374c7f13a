// The self-consistent response, in any representation of potentials and densities.
import { type ErrorRecord, errorRecord, GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { add, type Matrix, range, subtract } from '../../linalg/matrix.js';
import { HARTREE } from '../../model/units.js';
import { type GmresSettings, gmres } from '../../numerics/gmres.js';

export interface Screened {
  /** A column for each of the external potentials. */
  densities: Matrix;
  iterations: number[];
  /** For each column that has not converged. */
  errors: (ErrorRecord | undefined)[];
}

/** Without a broadening, ε among the transitions would show only how near the poles of the k-mesh are. */
export function absorptionError([frequency, broadening]: Complex, gap: number): ErrorRecord | undefined {
  if (broadening > 0 || Math.abs(frequency) < gap) return undefined;
  const reason = `the crystal absorbs from ${(gap * HARTREE).toFixed(2)} eV on, where ε needs a broadening`;
  return errorRecord(
    new GreenwaveError('BAD_JOB', reason, { place: 'broadening', remedy: 'Give one of some tenths of an eV' }),
  );
}

/**
 * Gives χ⁰ (external + V), where GMRES solves (1 - K χ⁰) V = K χ⁰ external. The tolerance is thus one of the induced
 * potential, however much of the external one is a constant that does nothing. `bare` is told which columns it gets.
 */
export function screenedResponse(
  bare: (potentials: Matrix, columns: number[]) => Matrix,
  kernel: ((densities: Matrix) => Matrix) | undefined,
  external: Matrix,
  settings: GmresSettings,
): Screened {
  const all = range(external.cols);
  const unscreened = bare(external, all);
  if (!kernel) return { densities: unscreened, iterations: all.map(() => 0), errors: [] };
  const { solutions, residuals, iterations } = gmres(
    (x, columns) => subtract(x, kernel(bare(x, columns))),
    kernel(unscreened),
    settings,
  );
  const errors = residuals.map((residual, n) => {
    if (residual <= settings.tolerance) return undefined;
    const reason = `after ${iterations[n]} steps of GMRES the residual is ${residual.toPrecision(2)}, above the tolerance ${settings.tolerance}`;
    return errorRecord(new GreenwaveError('NOT_CONVERGED', reason, { remedy: 'Raise maxIterations or broadening' }));
  });
  return { densities: bare(add(solutions, external), all), iterations, errors };
}
