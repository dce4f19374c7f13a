// Checks that a family has the variant that a caller asks for.
import { GreenwaveError } from '../errors.js';
import type { FamilyTraits, Variant } from '../model/family.js';
import { toVector } from '../model/kpoints.js';
import type { Vector3 } from '../model/structure.js';
import { requireFields } from '../options.js';

export function requireTransverse({ transverse }: FamilyTraits, k: Vector3, place: string): void {
  const axis = k.findIndex((fraction, i) => fraction !== 0 && !transverse?.periodic[i]);
  if (axis < 0) return;
  throw new GreenwaveError('BAD_ARGUMENT', `the system does not repeat along axis ${axis}, but k is ${k[axis]} there`, {
    place,
    remedy: 'Along a transport direction, give k = 0 or a mesh of 1',
  });
}

export function checkVariant(family: FamilyTraits, variant: Variant): Variant {
  const polarised = family.spins === 2;
  requireFields(variant, polarised ? ['k', 'spin'] : ['k'], 'variant');
  if (variant.k !== undefined) requireTransverse(family, toVector(variant.k, 'variant.k'), 'variant.k');
  if (polarised && variant.spin !== 0 && variant.spin !== 1) {
    throw new GreenwaveError('BAD_ARGUMENT', 'each spin of this system has a Hamiltonian of its own', {
      place: 'variant.spin',
      remedy: 'Give 0 for up or 1 for down',
    });
  }
  return variant;
}
