// Checks of the option objects that cross the public interface. A misspelt option must never be ignored.
import { closest, distance } from 'fastest-levenshtein';
import { GreenwaveError } from './errors.js';

/** "Did you mean ...?" where a known name is close, and the known names. */
export function suggestion(name: string, known: readonly string[]): string {
  const list = `Known: ${known.join(', ')}`;
  if (known.length === 0) return 'Remove it';
  const lower = known.map((entry) => entry.toLowerCase());
  const nearest = lower.indexOf(closest(name.toLowerCase(), lower));
  const near = distance(name.toLowerCase(), lower[nearest]) <= Math.max(2, Math.ceil(known[nearest].length / 2));
  return near ? `Did you mean "${known[nearest]}"? ${list}` : list;
}

export function describeValue(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  return value !== null && typeof value === 'object' ? 'an object' : String(value);
}

export function requireFields(value: unknown, known: readonly string[], place: string): void {
  if (value === null || typeof value !== 'object' || Array.isArray(value)) {
    throw new GreenwaveError('BAD_ARGUMENT', `expected an object, not ${describeValue(value)}`, {
      place,
      remedy: `Its fields are ${known.join(', ')}`,
    });
  }
  for (const name of Object.keys(value)) {
    if (!known.includes(name))
      throw new GreenwaveError('UNKNOWN_FIELD', `unknown field "${name}"`, { place, remedy: suggestion(name, known) });
  }
}

export function requireChoice<T extends string>(value: unknown, choices: readonly T[], place: string): T {
  if (choices.includes(value as T)) return value as T;
  throw new GreenwaveError('BAD_ARGUMENT', `${describeValue(value)} is not a choice`, {
    place,
    remedy: suggestion(String(value), choices),
  });
}

export function requireNumber(value: unknown, place: string, least = Number.NEGATIVE_INFINITY): number {
  if (typeof value !== 'number' || !Number.isFinite(value)) {
    throw new GreenwaveError(
      typeof value === 'number' ? 'NOT_FINITE' : 'BAD_ARGUMENT',
      `expected a finite number, not ${describeValue(value)}`,
      { place },
    );
  }
  if (value < least)
    throw new GreenwaveError('BAD_ARGUMENT', `${value} is too small`, { place, remedy: `Give ${least} or more` });
  return value;
}

export function requireInteger(value: unknown, place: string, least = 0): number {
  if (Number.isInteger(value)) return requireNumber(value, place, least);
  throw new GreenwaveError('BAD_ARGUMENT', `expected a whole number, not ${describeValue(value)}`, { place });
}

export function refuse(place: string, reason: string, remedy?: string): never {
  throw new GreenwaveError('BAD_ARGUMENT', reason, { place, remedy });
}
