import { z } from 'zod';
import { type ErrorRecord, errorOf, GreenwaveError } from '../../errors.js';
import { withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { realZeros, symmetricEigen } from '../../linalg/real.js';
import { AXES, oriented, type Vector3, vector, vectorAt } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { extractLines, firstPass, type Lines } from '../../response/lines/extraction.js';
import { lineShape } from '../../response/lines/fit.js';
import { failureOf } from '../failures.js';
import { METHODS } from '../polarizability/methods.js';
import { fields } from '../schema.js';
import { AXIS_NAMES, defineSpectrumTask } from '../spectrum-method.js';
import type { Plan } from '../task.js';

interface LineResult {
  energy?: number;
  /** The oscillator strength, as the mean over the directions. */
  strength?: number;
  /** [dipole][field] */
  tensor?: (number | null)[][];
  /** The direction of the transition dipole, where the level has only one. */
  polarisation?: Vector3;
  evaluations?: number;
  misfit?: number;
  error?: ErrorRecord;
}

const USUAL = { weakest: 1e-4, tolerance: 0.01, maxEvaluations: 2000, samples: 400 };
/** A level whose second principal strength is below this share of the first has one direction. */
const SINGLE = 0.01;

function polarisationOf(tensor: number[][]): Vector3 | undefined {
  const matrix = realZeros(3);
  matrix.values.set(AXES.flatMap((i) => AXES.map((j) => (tensor[i][j] + tensor[j][i]) / 2)));
  const { values, vectors } = symmetricEigen(matrix);
  if (values[1] > SINGLE * values[2]) return undefined;
  const direction = vectorAt(vectors.values, 6);
  return oriented(direction);
}

export const task = defineSpectrumTask(
  {
    frequencies: fields({ from: z.number().min(0), to: z.number() }),
    broadening: z.number().positive().optional(),
    directions: z.array(z.enum(AXIS_NAMES)).min(1).optional(),
    fit: fields({
      weakest: z.number().positive().optional(),
      tolerance: z.number().positive().max(0.5).optional(),
      maxEvaluations: z.int().min(30).optional(),
    }).optional(),
  },
  METHODS,
  async (job, calculate): Promise<Plan<LineResult>> => {
    const [from, to] = [job.frequencies.from / HARTREE, job.frequencies.to / HARTREE];
    if (!(to > from))
      throw new GreenwaveError('BAD_JOB', 'the range is empty', {
        place: 'frequencies',
        remedy: 'Give "to" above "from"',
      });
    const broadening = job.broadening === undefined ? (to - from) / USUAL.samples : job.broadening / HARTREE;
    const axes = AXES.filter((n) => job.directions?.includes(AXIS_NAMES[n]) ?? true);
    const directions = axes.map((axis) => vector((n) => Number(n === axis)));
    const {
      weakest = USUAL.weakest,
      tolerance = USUAL.tolerance,
      maxEvaluations = USUAL.maxEvaluations,
    } = job.fit ?? {};
    const window = { from, to, broadening };
    const first = firstPass(window);
    // Planned now, so that bad input is found before any work.
    let planned: Awaited<ReturnType<typeof calculate>> | undefined = await calculate(
      { ...first, directions },
      first.frequencies.length,
    );
    const strengthOf = (parts: number[]): number => sumOf(axes, (axis, d) => parts[3 * d + axis]) / axes.length;
    const rowsOf = ({ lines, evaluations, misfit }: Lines): LineResult[] =>
      lines.map(({ energy, parts }) => {
        const tensor = AXES.map((dipole) =>
          AXES.map((field) => (axes.includes(field) ? parts[3 * axes.indexOf(field) + dipole] : null)),
        );
        const polarisation = axes.length === 3 ? polarisationOf(tensor as number[][]) : undefined;
        const settings = { broadening: HARTREE * broadening, weakest, tolerance };
        return {
          energy: HARTREE * energy,
          strength: strengthOf(parts),
          tensor,
          ...(polarisation && { polarisation }),
          evaluations,
          misfit,
          settings,
        };
      });
    return {
      adaptive: true,
      columns: [
        { name: 'energy', value: (row) => row.energy },
        { name: 'strength', value: (row) => row.strength },
        ...AXES.map((n) => ({
          name: `polarisation ${AXIS_NAMES[n]}`,
          value: ({ polarisation }: LineResult) => polarisation && Number(polarisation[n].toFixed(4)) + 0,
        })),
      ],
      plot(rows) {
        const frequencies = range(1601).map((n) => from + (n * (to - from)) / 1600);
        const height = (frequency: number): number =>
          sumOf(
            rows,
            ({ energy = 0, strength = 0 }) =>
              strength && strength * lineShape(energy / HARTREE, { frequency, broadening }),
          );
        const curves = [{ x: frequencies.map((frequency) => HARTREE * frequency), y: frequencies.map(height) }];
        return {
          kind: 'curves',
          x: { label: 'Frequency', unit: 'eV' },
          y: { label: 'Im α of the lines', unit: 'bohr³' },
          curves,
        };
      },
      async *results(options): AsyncGenerator<LineResult> {
        const on = <T>(work: () => T): T => withBackend(options.backend, work);
        async function sample(frequencies: number[], width: number): Promise<number[][]> {
          const calculation =
            planned ?? (await on(() => calculate({ frequencies, broadening: width, directions }, frequencies.length)));
          planned = undefined;
          const values: number[][] = [];
          for await (const outcome of calculation(options)) {
            if ('error' in outcome) throw errorOf(outcome.error);
            values.push(outcome.dipoles.flat().map(([, im]) => im));
          }
          return values;
        }
        yield* await extractLines({ ...window, weakest, tolerance, maxEvaluations, strengthOf, sample, on }).then(
          (lines) => on(() => rowsOf(lines)),
          (cause) => [failureOf(cause)],
        );
      },
    };
  },
);
