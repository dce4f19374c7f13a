// The field `save` of a run: what the task analysis reads.
import { z } from 'zod';
import { GreenwaveError } from '../../errors.js';
import { OutputFile } from '../../io/output-file.js';
import { recordText, runHeaderText } from '../../io/run-file.js';
import { dot, norm } from '../../model/structure.js';
import { HARTREE, TIME_UNIT } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import type { Recorder } from '../../realtime/analysis/recording.js';
import type { RunHeader } from '../../realtime/analysis/run.js';
import { Transform } from '../../realtime/analysis/transform.js';
import { fieldAt, kickOf, staticFieldOf } from '../../realtime/orbitals/pulse.js';
import type { Orbitals, Run } from '../../realtime/orbitals/run.js';
import { WINDOW_NAMES } from '../../realtime/windows.js';
import type { OutputFiles } from '../output-files.js';
import { axis, fields } from '../schema.js';
import { frequenciesOf } from '../spectrum-method.js';

export const saveField = z
  .union(
    [
      z.string(),
      fields({
        file: z.string(),
        frequencies: axis,
        broadening: z.number().positive(),
        window: z.enum(WINDOW_NAMES).optional(),
      }),
    ],
    {
      error: 'a file name, or { file, frequencies, broadening }',
    },
  )
  .optional();

type Course = Pick<Run, 'problem' | 'gauge' | 'pulses' | 'steps'> & {
  timeStep: number;
  every: number;
  movingIons: boolean;
};

export interface RunWriter {
  add(step: number, orbitals: Orbitals[]): void;
  /** Harmless after the last record. */
  discard(): void;
}

/** A field is sampled this often in a step, for the transforms that divide the response. */
const FIELD_SAMPLES = 4;

const refuse = (reason: string, remedy: string): GreenwaveError =>
  new GreenwaveError('UNSUPPORTED', reason, { place: 'save', remedy });

function driveOf({ pulses, steps, timeStep, every }: Course): Pick<RunHeader, 'drive' | 'direction'> {
  const [{ direction }] = pulses;
  const sudden = pulses.find(({ kind }) => kind === 'kick' || kind === 'step')?.kind;
  if (
    pulses.some((pulse) => Math.abs(dot(pulse.direction, direction)) < 1 - 1e-12 || (sudden && pulse.kind !== sudden))
  )
    throw refuse('a run is stored for a kick, for a step, or for pulses along one direction', 'Change the "field"');
  if (sudden && every > 1)
    throw refuse(
      `a ${sudden} excites all frequencies, which sparse records would mix up`,
      'Give every: 1, or take a sinc pulse',
    );
  const step = timeStep / FIELD_SAMPLES;
  const field = sudden
    ? Float64Array.of(dot(sudden === 'kick' ? kickOf(pulses) : staticFieldOf(pulses), direction))
    : new Float64Array(steps * FIELD_SAMPLES + 1).map((_, n) => dot(fieldAt(pulses, n * step), direction));
  if (sumOf(field, Math.abs) === 0) throw refuse('the field is zero', 'Give it a strength');
  if (!sudden) return { drive: { step, field }, direction };
  return { drive: sudden === 'kick' ? { kick: field[0] } : { static: field[0] }, direction };
}

/** Checks now. The writer begins once the ground state is known. */
export function planStoredRun(
  save: NonNullable<z.infer<typeof saveField>>,
  course: Course,
  files: OutputFiles,
): (recorder: Recorder) => RunWriter {
  const { problem, gauge, pulses, steps, timeStep, every } = course;
  if (
    problem.spins > 1 ||
    problem.occupations ||
    problem.kpoints.some(({ k }) => norm(k) > 0) ||
    course.movingIons ||
    gauge !== 'length' ||
    pulses.length === 0
  )
    throw refuse(
      'only the ground state of a molecule without spin is stored, with fixed ions and a field in the length gauge',
      'Remove it',
    );
  const [{ drive, direction }, step, count] = [driveOf(course), every * timeStep, Math.floor(steps / every) + 1];
  if (count < 3)
    throw refuse(`the run has ${count} records, ${(step * TIME_UNIT).toPrecision(3)} fs apart`, 'Lengthen it');
  const path = files.claim('save', typeof save === 'string' ? save : save.file);
  const transforms =
    typeof save === 'string'
      ? undefined
      : {
          frequencies: frequenciesOf(save.frequencies).map((x) => x / HARTREE),
          broadening: save.broadening / HARTREE,
          window: save.window ?? 'exponential',
        };
  const transform =
    transforms &&
    new Transform(
      new Float64Array(count).map((_, n) => n * step),
      drive,
      transforms,
    );
  transform?.requireCovered(transforms?.frequencies ?? []);
  if (transform?.truncation) files.context.warn(transform.truncation);
  const weights = transforms?.frequencies.flatMap((frequency) => (transform ? [transform.row(frequency)] : []));
  return ({ ground, densityOf }) => {
    const file = new OutputFile(path);
    const sums = weights?.map(() => new Float64Array(2 * ground.from.length));
    file.write(runHeaderText({ ...ground, direction, drive, records: transforms ?? { step, count } }));
    return {
      add(at, [{ vectors, occupations }]) {
        if (at % every !== 0) return;
        const [record, density] = [at / every, densityOf(vectors, occupations)];
        if (!sums || !weights) file.write(recordText(density));
        else
          for (const [n, [re, im]] of weights.entries())
            for (let pair = 0; pair < density.length; pair += 2) {
              sums[n][pair] += re[record] * density[pair];
              sums[n][pair + 1] += im[record] * density[pair];
            }
        if (record < count - 1) return;
        for (const sum of sums ?? []) file.write(recordText(sum));
        file.commit();
      },
      discard: () => file.discard(),
    };
  };
}
