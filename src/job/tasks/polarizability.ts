import { z } from 'zod';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { AXES, dualOf, isFlat, latticeOf, type Vector3 } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { METHODS } from '../polarizability/methods.js';
import { axis } from '../schema.js';
import { AXIS_NAMES, defineSpectrumTask, direction, directionOf, frequenciesOf } from '../spectrum-method.js';
import type { Column, Plan } from '../task.js';

interface PolarizabilityResult {
  frequency: number;
  /** [dipole][field], in bohr³. */
  alpha?: (Complex | null)[][];
  /** The oscillator strength for each eV, averaged over orientations, where the whole tensor is known. */
  strength?: number;
  error?: ErrorRecord;
}

/** For each axis of the field, its share of each direction; undefined where the directions do not give it. */
function sharesOf(directions: Vector3[]): (readonly number[] | undefined)[] {
  const refuse = (): GreenwaveError =>
    new GreenwaveError('BAD_JOB', 'the directions are neither distinct axes nor three independent vectors', {
      place: 'directions',
    });
  if (directions.length === 3) {
    const rows = latticeOf((n) => directions[n]);
    if (isFlat(rows)) throw refuse();
    return AXES.map((field) => dualOf(rows).map((row) => row[field]));
  }
  const shares = AXES.map((field) =>
    directions.some((direction) => Math.abs(direction[field]) === 1)
      ? directions.map((direction) => direction[field])
      : undefined,
  );
  if (shares.filter(Boolean).length < directions.length) throw refuse();
  return shares;
}

export const task = defineSpectrumTask(
  { frequencies: axis, broadening: z.number().min(0), directions: z.array(direction).min(1).max(3).optional() },
  METHODS,
  async (job, calculate): Promise<Plan<PolarizabilityResult>> => {
    const frequencies = frequenciesOf(job.frequencies);
    const directions = (job.directions ?? AXIS_NAMES).map((given) => directionOf(given, 'directions'));
    const shares = sharesOf(directions);
    const calculation = await calculate(
      {
        frequencies: frequencies.map((frequency) => frequency / HARTREE),
        broadening: job.broadening / HARTREE,
        directions,
      },
      frequencies.length,
    );
    // Without a broadening nothing is absorbed between the lines.
    const drawn = job.broadening > 0 ? 1 : 0;
    const known = AXES.filter((n) => shares[n]);
    const entries = known.flatMap((field) =>
      AXES.flatMap((dipole) =>
        ['re', 'im'].map(
          (name, part): Column<PolarizabilityResult> => ({
            name: `${name} alpha ${AXIS_NAMES[dipole]}${AXIS_NAMES[field]}`,
            value: (row) => row.alpha?.[dipole][field]?.[part],
            detail: dipole !== field,
          }),
        ),
      ),
    );
    return {
      adaptive: true,
      columns: [
        { name: 'frequency', value: (row) => row.frequency },
        ...entries,
        ...(known.length === 3 ? [{ name: 'strength', value: (row: PolarizabilityResult) => row.strength }] : []),
      ],
      plot: (rows) => ({
        kind: 'curves',
        x: { label: 'Frequency', unit: 'eV' },
        y: { label: ['Re α', 'Im α'][drawn], unit: 'bohr³' },
        curves: known.map((n) => ({
          name: AXIS_NAMES[n].repeat(2),
          x: frequencies,
          y: rows.map((row) => row.alpha?.[n][n]?.[drawn]),
        })),
      }),
      async *results(options): AsyncGenerator<PolarizabilityResult> {
        let n = 0;
        for await (const outcome of calculation(options)) {
          const frequency = frequencies[n++];
          if ('error' in outcome) {
            yield { frequency, ...outcome };
            continue;
          }
          const { dipoles, ...further } = outcome;
          const alpha = AXES.map((dipole) =>
            shares.map((share): Complex | null => {
              const part = (p: number): number => sumOf(share ?? [], (factor, d) => factor * dipoles[d][dipole][p]);
              return share ? [part(0), part(1)] : null;
            }),
          );
          const strength = (2 * frequency * sumOf(AXES, (n) => alpha[n][n]?.[1] ?? 0)) / (3 * Math.PI * HARTREE ** 2);
          yield { frequency, alpha, ...(known.length === 3 && { strength }), ...further };
        }
      },
    };
  },
);
