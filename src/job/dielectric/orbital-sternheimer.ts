// The dielectric function, columns of the inverse dielectric matrix and the screened interaction, in local orbitals.
import { z } from 'zod';
import { reciprocalOf } from '../../dft/lattice-points.js';
import { wavesWithin } from '../../dft/planewave/grid.js';
import { GreenwaveError } from '../../errors.js';
import { withBackend } from '../../linalg/backend.js';
import { type Complex, ONE, over, stretch } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { moved, norm, ORIGIN, toCartesian, type Vector3, vectorAt } from '../../model/structure.js';
import { BOHR, HARTREE } from '../../model/units.js';
import { meshCutoff } from '../../response/orbitals/mesh-waves.js';
import { orbitalSternheimer, type SternheimerColumn } from '../../response/orbitals/sternheimer.js';
import type { Outcome } from '../../scan/evaluator.js';
import { scan } from '../../scan/scan.js';
import { unsupported } from '../failures.js';
import { crystalGround, gmresSettings } from '../orbital-response.js';
import { fields } from '../schema.js';
import { defineMethod } from '../spectrum-method.js';
import type { DielectricCalculation, DielectricRequest } from './method.js';
import { crystalFields, loadCrystal, USUAL_CUTOFF } from './orbital-crystal.js';

const miller = z.array(z.int()).length(3, { error: 'expected three whole numbers' });
const waves = z.union([z.array(miller).min(1), fields({ cutoff: z.number().positive().max(1000) })], {
  error: 'a list of Miller indices, or { cutoff }',
});

export const method = defineMethod(
  { ...crystalFields, columns: waves.optional(), rows: waves.optional() },
  async (
    job,
    { frequencies, broadening, kernel, transfers }: DielectricRequest,
    context,
  ): Promise<DielectricCalculation> => {
    const { problem, qs } = await loadCrystal(job.system, transfers, context);
    const reciprocal = reciprocalOf(problem.cell);
    const lengthOf = (fractions: Vector3): number => norm(toCartesian(fractions, reciprocal));
    if (job.rows && !job.columns)
      throw new GreenwaveError('BAD_JOB', 'rows belong to columns', { place: 'rows', remedy: 'Give "columns" too' });
    return async function* (options) {
      const listed = (given: z.infer<typeof waves> = []): Vector3[] => {
        if (Array.isArray(given)) return given.map((indices) => vectorAt(indices));
        const cutoff = given.cutoff / HARTREE;
        const all = withBackend(options.backend, () => wavesWithin(problem.cell, ORIGIN, cutoff, cutoff, false)).miller;
        return range(all.length / 3)
          .map((g) => vectorAt(all, 3 * g))
          .sort((a, b) => Math.round(1e9 * (lengthOf(a) - lengthOf(b))));
      };
      const [columns, rows] = [listed(job.columns), listed(job.rows ?? job.columns)];
      // The head comes first, since it gives ε.
      const solved = [ORIGIN, ...columns.filter((column) => norm(column) > 0)];
      const ground = await crystalGround(problem, options);
      const { filling } = ground;
      if (!('bands' in filling))
        throw unsupported('this method is for insulators, and the crystal is a metal', 'Take the method product-basis');
      const cutoff = Math.min(job.cutoff ?? USUAL_CUTOFF, HARTREE * meshCutoff(ground));
      if (job.cutoff !== undefined && cutoff < job.cutoff)
        context.warn(`the mesh holds waves up to ${cutoff.toFixed(0)} eV only, so the cutoff is that`);
      const points = qs.flatMap((q) =>
        frequencies.flatMap((frequency) =>
          solved.map((column) => ({ q, z: [frequency, broadening] as Complex, column, rows: [ORIGIN, ...rows] })),
        ),
      );
      const posed = {
        ground: { ...ground, filling },
        kernel,
        settings: { ...gmresSettings(job), cutoff: cutoff / HARTREE },
      };
      let outcomes: Outcome<SternheimerColumn>[] = [];
      for await (const outcome of scan(orbitalSternheimer, posed, points, options)) {
        if (outcomes.push(outcome) < solved.length) continue;
        const [{ q }, error] = [outcome.point, outcomes.find((own) => own.error)?.error];
        const values = outcomes.flatMap(({ value }) => value ?? []);
        outcomes = [];
        if (error) {
          yield { error };
          continue;
        }
        const matrix = columns.map((wave) => {
          const inverse = values[Math.max(0, solved.indexOf(wave))].inverse.slice(1);
          const coulomb = (4 * Math.PI * HARTREE * BOHR ** 3) / lengthOf(moved(q, wave)) ** 2;
          return { wave, inverse, screened: inverse.map((value) => stretch(value, coulomb)) };
        });
        yield {
          epsilon: over(ONE, values[0].inverse[0]),
          ...(matrix.length > 0 && { rows, columns: matrix }),
          iterations: Math.max(...values.map(({ iterations }) => iterations)),
          settings: { ...gmresSettings(job), cutoff, q },
        };
      }
    };
  },
);
