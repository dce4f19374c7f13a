// The family that holds one system.
import type { FamilyKind, FamilyTraits } from './family.js';
import type { OpenSystem } from './system.js';

export interface FixedFamily extends FamilyTraits {
  kind: 'fixed';
  system: OpenSystem;
}

export const fixedFamily: FamilyKind<FixedFamily> =
  ({ system }) =>
  () =>
    system;
