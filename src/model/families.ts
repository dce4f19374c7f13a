import { requireChoice } from '../options.js';
import { modelFamily } from './builder/model-family.js';
import { ribbonFamily } from './curved/ribbon-family.js';
import type { FamilyKind, Variant } from './family.js';
import { fixedFamily } from './fixed-family.js';
import { junctionFamily } from './junction-family.js';
import { type OpenSystem, type SystemInput, toOpenSystem } from './system.js';

const FAMILIES = {
  fixed: fixedFamily,
  junction: junctionFamily,
  model: modelFamily,
  ribbon: ribbonFamily,
};

/** Open systems that differ in k, spin, parameters or disorder. Its fields are not part of the public interface. */
export type Family = Parameters<(typeof FAMILIES)[keyof typeof FAMILIES]>[0];

export function membersOf(family: Family): (variant: Variant) => OpenSystem {
  return (FAMILIES[family.kind] as FamilyKind<Family>)(family);
}

export function toFamily(input: SystemInput | Family): Family {
  if (!Object.hasOwn(Object(input), 'kind')) return { kind: 'fixed', system: toOpenSystem(input as SystemInput) };
  requireChoice((input as Family).kind, Object.keys(FAMILIES), 'system.kind');
  return input as Family;
}
