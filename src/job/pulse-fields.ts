// The field `field` of a job: one pulse or several, in V/Å, eV, fs and radians. A kick is in atomic units.
import { z } from 'zod';
import { HARTREE, TIME_UNIT } from '../model/units.js';
import { parseFormula } from '../numerics/formula.js';
import { FIELD_UNIT, type Pulse, type PulseShape } from '../realtime/orbitals/pulse.js';
import { fields } from './schema.js';
import { direction, directionOf } from './spectrum-method.js';

const [amplitude, positive, optional] = [z.number(), z.number().positive(), z.number().optional()];
const wave = { amplitude, frequency: z.number().min(0), phase: optional };
const envelope = { ...wave, width: positive, center: optional };
const KINDS = { error: 'a pulse of the kind kick, step, gaussian, two-colour, sinc, trapezoidal or formula' };

const kindsWith = <Shape extends z.ZodRawShape>(more: Shape) =>
  [
    fields({ kind: z.literal('kick'), ...more, strength: z.number() }),
    fields({ kind: z.literal('step'), ...more, amplitude }),
    fields({ kind: z.literal('gaussian'), ...more, ...envelope }),
    fields({ kind: z.literal('two-colour'), ...more, ...envelope, ratio: z.number() }),
    fields({ kind: z.literal('sinc'), ...more, amplitude, cutoff: positive, center: optional }),
    fields({
      kind: z.literal('trapezoidal'),
      ...more,
      ...wave,
      ramp: positive,
      plateau: z.number().min(0),
      start: optional,
    }),
    fields({ kind: z.literal('formula'), ...more, formula: z.string() }),
  ] as const;

export const pulseField = z.discriminatedUnion('kind', kindsWith({ direction }), KINDS);
/** Without a direction. */
export const pulseShapeField = z.discriminatedUnion('kind', kindsWith({}), KINDS);

export const pulsesField = z.union([pulseField, z.array(pulseField).min(1)], {
  error: 'a pulse { kind, direction, ... }, or a list of them',
});

/** By default a Gaussian pulse peaks after this many widths, and a sinc pulse after this many zeros. */
const [WIDTHS, ZEROS] = [5, 10];

export function shapeOf(given: z.infer<typeof pulseShapeField>, place: string): PulseShape {
  if (given.kind === 'kick') return { kind: 'kick', strength: given.strength };
  if (given.kind === 'formula') {
    parseFormula(given.formula, ['t'], `${place}.formula`);
    return { kind: 'formula', formula: given.formula };
  }
  const amplitude = given.amplitude / FIELD_UNIT;
  if (given.kind === 'step') return { kind: 'step', amplitude };
  if (given.kind === 'sinc') {
    const cutoff = given.cutoff / HARTREE;
    const center = given.center === undefined ? (ZEROS * Math.PI) / cutoff : given.center / TIME_UNIT;
    return { kind: 'sinc', amplitude, cutoff, center };
  }
  const carrier = { amplitude, frequency: given.frequency / HARTREE, phase: given.phase ?? 0 };
  if (given.kind === 'trapezoidal') {
    const [start, ramp, plateau] = [given.start ?? 0, given.ramp, given.plateau].map((time) => time / TIME_UNIT);
    return { kind: 'trapezoidal', ...carrier, start, ramp, plateau };
  }
  const [width, center] = [given.width, given.center ?? WIDTHS * given.width].map((time) => time / TIME_UNIT);
  return given.kind === 'gaussian'
    ? { kind: 'gaussian', ...carrier, width, center }
    : { kind: 'two-colour', ...carrier, width, center, ratio: given.ratio };
}

export function pulsesOf(given: z.infer<typeof pulsesField> | undefined, place: string): Pulse[] {
  return [given ?? []].flat().map((pulse, n) => {
    const own = Array.isArray(given) ? `${place}[${n}]` : place;
    return { ...shapeOf(pulse, own), direction: directionOf(pulse.direction, `${own}.direction`) };
  });
}
