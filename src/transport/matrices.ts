import { type SparseMatrix, toSparse } from '../linalg/sparse.js';
import { type Family, membersOf, toFamily } from '../model/families.js';
import type { Variant } from '../model/family.js';
import type { SystemInput } from '../model/system.js';
import { checkVariant } from './variant.js';

/** One system of a family as plain matrices, to inspect, to change, or to pass a lead to `selfEnergy`. */
export function systemMatrices(system: Family, variant: Variant = {}): SystemInput {
  const family = toFamily(system);
  const { h, s, broadening, leads } = membersOf(family)(checkVariant(family, variant));
  // A model shares its patterns with every member, so the caller gets copies.
  const own = (matrix: SparseMatrix): SparseMatrix => structuredClone(matrix);
  return {
    device: { h: own(h), s: s && own(s), broadening },
    leads: leads.map(({ cell: { h0, h1, overlap }, ...lead }) => ({
      h0: toSparse(h0),
      h1: toSparse(h1),
      ...(overlap && { s0: toSparse(overlap.s0), s1: toSparse(overlap.s1) }),
      ...lead,
    })),
  };
}
