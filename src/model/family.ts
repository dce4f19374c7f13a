// The contract of a family of open systems. Each kind is one file, and is listed in families.ts.
import type { KSampling } from './kpoints.js';
import type { Drawing, SiteTable } from './sites.js';
import type { Vector3 } from './structure.js';
import type { OpenSystem } from './system.js';

/** Picks one system of a family. What is left out takes the family's default. */
export interface Variant {
  /** Transverse, in fractions of the device's reciprocal vectors. */
  k?: Vector3;
  /** 0 (up) or 1 (down), where the two spins have a Hamiltonian each. */
  spin?: number;
  parameters?: Readonly<Record<string, number>>;
  /** Of the disorder. */
  seed?: number;
}

/** What a family of any kind may say of itself. Families are plain data, because they travel to workers. */
export interface FamilyTraits {
  /** Absent for a model in a unit of its own. */
  energyUnit?: 'eV' | 'meV';
  /** The names that formulas may use, with their defaults. */
  parameters?: Readonly<Record<string, number>>;
  /** Those of them that placed sites or bonds, and so cannot vary. */
  fixedParameters?: string[];
  /** The default, where there is disorder. */
  seed?: number;
  sites?: SiteTable;
  drawing?: Drawing;
  /** Where there are holes: for each lead, +1 on its electron orbitals and -1 on the others. */
  leadCharges?: Int8Array[];
  /** 2 where each spin has a Hamiltonian. Results are then the sum of both. */
  spins?: 1 | 2;
  /** 2 where the matrices leave spin out, so that each channel carries two electrons. */
  spinDegeneracy?: 1 | 2;
  /** Of each lead, where the Hamiltonian was computed at a bias. */
  chemicalPotentials?: number[];
  /** The temperature that the input states, as an energy. */
  kT?: number;
  /** Present where the system repeats sideways. */
  transverse?: {
    periodic: readonly boolean[];
    /** Whether the transmission is the same at k and -k. */
    even: boolean;
    /** Used unless the caller gives others. */
    kpoints?: KSampling;
  };
}

/** Does the work that all variants share. The same pattern for every variant lets the solver keep its ordering. */
export type FamilyKind<F> = (family: F) => (variant: Variant) => OpenSystem;

/** For the place of an error. */
export function describeVariant({ k, spin, parameters = {}, seed }: Variant): string[] {
  return [
    ...Object.entries(parameters).map(([name, value]) => `${name} = ${value}`),
    ...(seed === undefined ? [] : [`seed ${seed}`]),
    ...(k ? [`k = (${k.join(', ')})`] : []),
    ...(spin === undefined ? [] : [`spin ${spin}`]),
  ];
}
