// What the tasks electrostatics and charging share: scanned voltages, and files for ParaView.

import { z } from 'zod';
import { type Environment, potentialsOf } from '../electrostatics/fem/environment.js';
import type { Picture } from '../electrostatics/fem/picture.js';
import { GreenwaveError } from '../errors.js';

import { writeVtu } from '../io/vtu.js';
import { range } from '../linalg/matrix.js';
import type { ParameterValues } from '../model/scalar.js';
import { parameterCases, type SweepOptions } from '../transport/sweep.js';
import type { OutputFiles } from './output-files.js';
import { anyObject, fields, hinted } from './schema.js';
import { values } from './sweep-fields.js';

/** `readEnvironment` checks the details. */
export const environmentField = hinted(anyObject, 'environment');
export const parametersField = z.record(z.string(), values).optional();
export const paraviewFields = { fields: z.string().optional(), mesh: z.string().optional() };
export const paraviewField = fields(paraviewFields);

export interface Voltages {
  /** Those that the job sets. */
  parameters?: ParameterValues;
  /** On each conductor. */
  volts: number[];
}

const MOST_CASES = 1e6;

export function voltageCases(environment: Environment, parameters: SweepOptions['parameters']): Voltages[] {
  const cases = parameterCases({ parameters: environment.parameters }, parameters) ?? [{}];
  if (cases.length > MOST_CASES)
    throw new GreenwaveError('BAD_JOB', `there are ${cases.length} combinations`, {
      place: 'parameters',
      remedy: `Give at most ${MOST_CASES}`,
    });
  return range(cases.length).map((n) => {
    const given = cases.at(n)?.parameters;
    return { ...(given && { parameters: given }), volts: potentialsOf(environment, given) };
  });
}

/** Checks the paths now. Returns whether a picture is wanted. */
export function addParaview(
  files: OutputFiles<Picture>,
  { fields, mesh }: z.infer<typeof paraviewField> = {},
  { unit }: Environment,
): boolean {
  for (const [kind, name] of Object.entries({ fields, mesh })) {
    const place = `paraview.${kind}`;
    if (name !== undefined && !name.endsWith('.vtu'))
      throw new GreenwaveError('BAD_JOB', 'ParaView goes by the ending', { place, remedy: 'End the name in .vtu' });
    files.add(place, name, (picture, file) =>
      writeVtu(file, kind === 'fields' ? picture : { ...picture, nodes: [0, 1], fields: [] }, unit.bohr),
    );
  }
  return (fields ?? mesh) !== undefined;
}
