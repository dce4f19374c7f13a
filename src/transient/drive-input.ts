// From the user's drive and interaction to checked terms.
import { at, GreenwaveError } from '../errors.js';
import { energyScale } from '../model/cell.js';
import { parseFormula } from '../numerics/formula.js';
import { approximate, type Piecewise } from '../numerics/piecewise.js';
import { refuse, requireFields, requireNumber } from '../options.js';
import { INTERACTION_VARIABLES } from './drive.js';
import type { SignalInput } from './input.js';
import {
  bondsOf,
  formOf,
  type InputContext,
  indexOf,
  isCoupled,
  listOf,
  orbitalsOf,
  positionsOf,
} from './input-context.js';
import { hasOverlap, type Interaction, type Term } from './problem.js';

/** A formula is looked at this often in each period of the leads' hopping, within these limits. */
const SAMPLES = { density: 200, least: 20_000, most: 500_000 };

function tableOf(
  table: Exclude<SignalInput, number | string>,
  place: string,
): { f: (t: number) => number; corners: number[] } {
  requireFields(table, ['times', 'values'], place);
  const [times, values] = (['times', 'values'] as const).map((name) =>
    listOf(table[name], `${place}.${name}`).map((value, i) => requireNumber(value, `${place}.${name}[${i}]`)),
  );
  if (times.length !== values.length)
    throw new GreenwaveError('SIZE_MISMATCH', `there are ${times.length} times and ${values.length} values`, {
      place,
      remedy: 'Give one value for each time',
    });
  const backwards = times.findIndex((time, i) => time < times[i - 1]);
  if (backwards >= 0) refuse(`${place}.times[${backwards}]`, 'the times do not ascend', 'Sort the table');
  function f(t: number): number {
    let [low, high] = [-1, times.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (times[middle] <= t) low = middle;
      else high = middle;
    }
    if (low < 0 || high === times.length) return values[Math.max(low, 0)];
    return values[low] + ((values[high] - values[low]) * (t - times[low])) / (times[high] - times[low]);
  }
  return { f, corners: times };
}

/** `duration` and the result are in units with ħ = 1. */
function signalOf(input: unknown, { system, hbar }: InputContext, duration: number, place: string): Piecewise {
  if (input === undefined)
    refuse(place, 'this field is missing', 'Give a number, a formula of t, or { times, values }');
  if (typeof input === 'number') return approximate(() => requireNumber(input, place), duration, [], 1);
  if (typeof input !== 'string') {
    const { f, corners } = tableOf(input as Exclude<SignalInput, number | string>, place);
    return approximate(
      (t) => f(t * hbar),
      duration,
      corners.map((t) => t / hbar),
      100,
    );
  }
  const formula = parseFormula(input, ['t'], place);
  const scale = Math.max(...system.leads.map(({ cell }) => energyScale(cell)));
  const samples = formula.uses.has('t')
    ? Math.ceil(Math.min(SAMPLES.most, Math.max(SAMPLES.least, SAMPLES.density * scale * duration)))
    : 1;
  const signal = at(place, () =>
    approximate(
      (t) => {
        const value = formula.evaluate([t * hbar]);
        if (Number.isFinite(value)) return value;
        throw new GreenwaveError('NOT_FINITE', `the formula gives ${value} at t = ${t * hbar}`, {
          remedy: 'Make it finite at all times',
        });
      },
      duration,
      [],
      samples,
    ),
  );
  if (signal.largest > 1e8 * Math.max(scale, 1))
    refuse(place, `the formula reaches ${signal.largest.toExponential(1)}`, 'Check it for a pole');
  return signal;
}

function profileOf(profile: unknown, orbitals: number[], context: InputContext, place: string): number[] {
  if (profile === undefined) return orbitals.map(() => 1);
  if (typeof profile === 'string') {
    const [formula, position] = [parseFormula(profile, ['x', 'y', 'z'], place), positionsOf(context, place)];
    return orbitals.map((orbital) =>
      requireNumber(formula.evaluate(position(orbital)), `${place} at orbital ${orbital}`),
    );
  }
  const weights = listOf(profile, place).map((weight, i) => requireNumber(weight, `${place}[${i}]`));
  return weights.length === orbitals.length
    ? weights
    : refuse(place, `there are ${weights.length} weights for ${orbitals.length} orbitals`, 'Give one for each');
}

const FORMS = {
  lead: ['lead', 'potential'],
  orbitals: ['orbitals', 'potential', 'profile'],
  hopping: ['bonds', 'hopping'],
  phase: ['bonds', 'phase'],
};

export function termsOf(drive: unknown, context: InputContext, duration: number): Term[] {
  const { system } = context;
  return listOf(drive, 'drive', 0).map((input, index): Term => {
    const place = `drive[${index}]`;
    const form = formOf(input, FORMS, place);
    const fields = input as Record<string, unknown>;
    const signalIn = (name: string): Piecewise => signalOf(fields[name], context, duration, `${place}.${name}`);
    if (form === 'lead')
      return {
        kind: form,
        lead: indexOf(fields.lead, system.leads.length, 'lead', `${place}.lead`),
        signal: signalIn('potential'),
      };
    if (form === 'orbitals') {
      const orbitals = orbitalsOf(fields.orbitals, context, `${place}.orbitals`);
      return {
        kind: 'potential',
        orbitals,
        weights: profileOf(fields.profile, orbitals, context, `${place}.profile`),
        signal: signalIn('potential'),
      };
    }
    const bonds = bondsOf(fields.bonds, context, `${place}.bonds`);
    if (form === 'phase') {
      if (system.s)
        throw new GreenwaveError('UNSUPPORTED', 'a phase on a bond would have to turn its overlap too', {
          place,
          remedy: 'Drive with potentials instead',
        });
      const idle = bonds.findIndex((bond) => !isCoupled(system, bond));
      if (idle >= 0) refuse(`${place}.bonds[${idle}]`, 'no hopping joins these orbitals');
    }
    return { kind: form, bonds, signal: signalIn(form) };
  });
}

export function interactionsOf(interaction: unknown, context: InputContext): Interaction[] {
  return listOf(interaction, 'interaction', 0).map((input, index) => {
    const place = `interaction[${index}]`;
    requireFields(input, ['orbitals', 'potential'], place);
    const { orbitals, potential } = input as Record<string, unknown>;
    if (hasOverlap(context.system))
      throw new GreenwaveError('UNSUPPORTED', 'an interaction needs an orthonormal basis', {
        place,
        remedy: 'Leave out the overlap or the interaction',
      });
    if (typeof potential !== 'string')
      refuse(`${place}.potential`, 'expected a formula', 'Write, for example, "2 * (n - n0)"');
    parseFormula(potential, INTERACTION_VARIABLES, `${place}.potential`);
    return { orbitals: orbitalsOf(orbitals, context, `${place}.orbitals`), potential };
  });
}
