// Checks that the two entry points share.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { elementOf, isElement, speciesOf } from '../model/elements.js';
import type { Vector3 } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { describeValue, requireChoice, requireInteger, requireNumber } from '../options.js';
import { MOST_N } from './basis.js';
import type { RepulsionMethod, Scheme } from './repulsion.js';

export const UNITS = ['eV-angstrom', 'atomic'] as const;
export type Units = (typeof UNITS)[number];

/** An element's symbol or atomic number, and x, y and z. */
export type Atom = readonly [string | number, number, number, number];

/** A hartree and a bohr in the caller's units. */
export interface Scales {
  hartree: number;
  bohr: number;
}

export const scalesOf = (units: unknown = 'eV-angstrom'): Scales =>
  requireChoice(units, UNITS, 'units') === 'atomic' ? { hartree: 1, bohr: 1 } : { hartree: HARTREE, bohr: BOHR };

export const badArgument = (place: string, reason: string, remedy?: string): GreenwaveError =>
  new GreenwaveError('BAD_ARGUMENT', reason, { place, remedy });

export function requireList(value: unknown, place: string, form: string, size?: number): unknown[] {
  if (Array.isArray(value) && (size === undefined ? value.length > 0 : value.length === size)) return [...value];
  const given = Array.isArray(value) ? `a list of ${value.length}` : describeValue(value);
  throw badArgument(place, `expected ${form}, not ${given}`);
}

export function requireBetween(value: unknown, place: string, least: number, most: number): number {
  const number = requireInteger(value, place, least);
  if (number > most) throw badArgument(place, `${number} is too large`, `Give ${most} or less`);
  return number;
}

export const requireShell = (n: unknown, place: string): number => requireBetween(n, place, 1, MOST_N);

export function readVector(value: unknown, place: string): Vector3 {
  const [x, y, z] = requireList(value, place, '[x, y, z]', 3).map((part) => requireNumber(part, place));
  return [x, y, z];
}

export function readAtoms(atoms: unknown, place: string): { charges: number[]; positions: Vector3[] } {
  const rows = requireList(atoms, place, 'a list of atoms').map((atom, i) =>
    requireList(atom, `${place}[${i}]`, '[element, x, y, z]', 4),
  );
  const charges = rows.map(([label], i) => {
    const symbol = speciesOf(String(label));
    if (isElement(symbol) && symbol !== 'X') return range(200).findIndex((number) => elementOf(number) === symbol);
    throw badArgument(
      `${place}[${i}]`,
      `${describeValue(label)} is not an element`,
      'Give a symbol or an atomic number',
    );
  });
  return { charges, positions: rows.map((row, i) => readVector(row.slice(1), `${place}[${i}]`)) };
}

export function readMethod(
  { scheme = 'auto', tolerance }: { scheme?: unknown; tolerance?: unknown },
  schemes: readonly Scheme[],
): RepulsionMethod {
  const method = {
    scheme: requireChoice(scheme, schemes, 'scheme'),
    tolerance: requireNumber(tolerance ?? 1e-6, 'tolerance', 1e-11),
  };
  if (method.tolerance > 1e-3) throw badArgument('tolerance', `${tolerance} is too large`, 'Give 0.001 or less');
  if (tolerance !== undefined && (scheme === 'ten-gaussians' || scheme === 'legendre'))
    throw badArgument(
      'tolerance',
      `the scheme "${scheme}" has a fixed accuracy`,
      'Remove it, or use "auto" or "gaussians"',
    );
  return method;
}
