// Checks that a family has the variant that a caller asks for.
import { GreenwaveError } from '../errors.js';
import type { FamilyTraits, Variant } from '../model/family.js';
import { toVector } from '../model/kpoints.js';
import type { Vector3 } from '../model/structure.js';
import { requireFields, requireInteger, requireNumber } from '../options.js';

export function requireTransverse({ transverse }: FamilyTraits, k: Vector3, place: string): void {
  const axis = k.findIndex((fraction, i) => fraction !== 0 && !transverse?.periodic[i]);
  if (axis < 0) return;
  throw new GreenwaveError('BAD_ARGUMENT', `the system does not repeat along axis ${axis}, but k is ${k[axis]} there`, {
    place,
    remedy: 'Along a transport direction, give k = 0 or a mesh of 1',
  });
}

export function requireParameters(
  { parameters = {}, fixedParameters }: FamilyTraits,
  given: object,
  place: string,
): void {
  if (Object.keys(parameters).length === 0 && Object.keys(Object(given)).length > 0)
    throw new GreenwaveError('BAD_ARGUMENT', 'the system has no parameters', {
      place,
      remedy: 'Name them, with their defaults, in a built system',
    });
  requireFields(given, Object.keys(parameters), place);
  const fixed = fixedParameters?.find((name) => Object.hasOwn(given, name));
  if (fixed === undefined) return;
  throw new GreenwaveError('UNSUPPORTED', `"${fixed}" places sites or bonds, which must stay the same`, {
    place,
    remedy: 'Build the system anew for each of its values',
  });
}

export function requireSeed(family: FamilyTraits, seed: unknown, place: string): number {
  if (family.seed === undefined)
    throw new GreenwaveError('BAD_ARGUMENT', 'the system has no disorder', {
      place,
      remedy: 'Give the model "disorder"',
    });
  if (requireInteger(seed, place) < 2 ** 32) return seed as number;
  throw new GreenwaveError('BAD_ARGUMENT', `${seed} is too large`, { place, remedy: 'Give a seed below 2^32' });
}

export function checkVariant(family: FamilyTraits, variant: Variant): Variant {
  const polarised = family.spins === 2;
  requireFields(variant, ['k', 'parameters', 'seed', ...(polarised ? ['spin'] : [])], 'variant');
  if (variant.parameters !== undefined) requireParameters(family, variant.parameters, 'variant.parameters');
  for (const [name, value] of Object.entries(variant.parameters ?? {}))
    requireNumber(value, `variant.parameters.${name}`);
  if (variant.seed !== undefined) requireSeed(family, variant.seed, 'variant.seed');
  if (variant.k !== undefined) requireTransverse(family, toVector(variant.k, 'variant.k'), 'variant.k');
  if (polarised && variant.spin !== 0 && variant.spin !== 1) {
    throw new GreenwaveError('BAD_ARGUMENT', 'each spin of this system has a Hamiltonian of its own', {
      place: 'variant.spin',
      remedy: 'Give 0 for up or 1 for down',
    });
  }
  return variant;
}
