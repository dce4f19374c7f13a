// Checks of the indices and lists in a transient's input, against its system.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { locate } from '../linalg/sparse.js';
import type { Family } from '../model/families.js';
import { siteOfOrbitals } from '../model/hamiltonian.js';
import { pointAt } from '../model/sites.js';
import type { Vector3 } from '../model/structure.js';
import type { OpenSystem } from '../model/system.js';
import { describeValue, refuse, requireFields, requireInteger } from '../options.js';
import type { Bond } from './problem.js';

export interface InputContext {
  family: Family;
  system: OpenSystem;
  /** In the user's units of energy and time. */
  hbar: number;
}

export function listOf(value: unknown, place: string, least = 1): unknown[] {
  if (!Array.isArray(value) && !ArrayBuffer.isView(value))
    refuse(place, `expected a list, not ${describeValue(value)}`);
  const list = Array.from(value as unknown[]);
  return list.length >= least ? list : refuse(place, 'the list is empty');
}

/** Which of several forms an object has. Each form is named by one field, and lists all of its own. */
export function formOf<Name extends string>(
  value: unknown,
  forms: Record<Name, readonly string[]>,
  place: string,
): Name {
  const names = Object.keys(forms) as Name[];
  requireFields(value, [...new Set(names.flatMap((name) => forms[name]))], place);
  const present = names.filter((name) => name in (value as object));
  if (present.length !== 1)
    refuse(
      place,
      `it has ${present.length === 0 ? 'none' : 'more than one'} of ${names.join(', ')}`,
      'Give exactly one',
    );
  requireFields(value, forms[present[0]], place);
  return present[0];
}

export function indexOf(value: unknown, count: number, what: string, place: string): number {
  const index = requireInteger(value, place, Number.NEGATIVE_INFINITY);
  if (index >= 0 && index < count) return index;
  throw new GreenwaveError('INDEX_OUT_OF_RANGE', `there is no ${what} ${index}`, {
    place,
    remedy: `Give one from 0 to ${count - 1}`,
  });
}

export function orbitalsOf(value: unknown, { system }: Pick<InputContext, 'system'>, place: string): number[] {
  if (value === 'all') return range(system.h.rows);
  const orbitals = listOf(value, place).map((orbital, i) =>
    indexOf(orbital, system.h.rows, 'orbital', `${place}[${i}]`),
  );
  return new Set(orbitals).size === orbitals.length
    ? orbitals
    : refuse(place, 'an orbital is listed twice', 'List each once');
}

export function pairOf(value: unknown, { system }: Pick<InputContext, 'system'>, place: string): Bond {
  if (!Array.isArray(value) || value.length !== 2)
    refuse(place, `expected two orbitals, not ${describeValue(value)}`, 'Write [from, to]');
  const [from, to] = value.map((orbital, i) => indexOf(orbital, system.h.rows, 'orbital', `${place}[${i}]`));
  return [from, to];
}

export function bondsOf(value: unknown, context: Pick<InputContext, 'system'>, place: string): Bond[] {
  const seen = new Set<string>();
  return listOf(value, place).map((entry, i) => {
    const [from, to] = pairOf(entry, context, `${place}[${i}]`);
    const key = `${Math.min(from, to)} ${Math.max(from, to)}`;
    if (from === to || seen.has(key))
      refuse(
        `${place}[${i}]`,
        from === to ? 'a bond needs two different orbitals' : 'this bond is listed twice',
        'List each bond once, in one direction',
      );
    seen.add(key);
    return [from, to];
  });
}

export function isCoupled({ h, s }: OpenSystem, [from, to]: Bond): boolean {
  return locate(h, to, from) >= 0 || (s !== undefined && locate(s, to, from) >= 0);
}

export function positionsOf({ family: { sites } }: InputContext, place: string): (orbital: number) => Vector3 {
  if (!sites)
    refuse(
      place,
      'this system has no positions',
      'Give a number for each orbital, or build the system from a lattice or a grid',
    );
  const siteOf = siteOfOrbitals(sites);
  return (orbital) => pointAt(sites.positions, siteOf[orbital]);
}
