// The species of a system in local orbitals: each label's ion, and its orbitals.
import type { z } from 'zod';
import type { Functional } from '../dft/functional.js';
import { type Ion, type RadialAtom, solveAtom } from '../dft/orbitals/atom/atom.js';
import {
  atomicNumberOf,
  configurationOf,
  SHELL_LETTERS,
  type Subshell,
  valenceOf,
} from '../dft/orbitals/atom/configuration.js';
import { troullierMartins } from '../dft/orbitals/atom/troullier-martins.js';
import { gaussianBasis } from '../dft/orbitals/gaussian-basis.js';
import { numericalBasis } from '../dft/orbitals/numerical-basis.js';
import type { Basis, OrbitalSpecies } from '../dft/orbitals/problem.js';
import { radialValue, tableOf } from '../dft/orbitals/radial-table.js';
import type { Pseudopotential } from '../dft/pseudopotential.js';
import { at, GreenwaveError } from '../errors.js';
import { BOHR } from '../model/units.js';
import { badSystem, elementOfLabel, loadPseudopotential } from './atoms-system.js';
import type { BasisSource } from './orbital-basis.js';
import type { ionField } from './orbital-fields.js';
import type { JobContext } from './task.js';

/** What the job says of an ion, or a potential that is already read. */
export type IonChoice = z.infer<typeof ionField> | Pseudopotential | undefined;

export interface NeutralIon {
  ion: Ion;
  /** The electrons that make it neutral. */
  configuration: Subshell[];
}

export interface SpeciesRecipe extends NeutralIon {
  label: string;
  source: BasisSource;
}

export function ionOf(label: string, given: IonChoice, functional: Functional, context: JobContext): NeutralIon {
  const element = elementOfLabel(label);
  const place = `system.pseudopotentials.${label}`;
  const choice: IonChoice = given === 'troullier-martins' ? { generator: given } : given;
  if (choice === 'none') return { ion: atomicNumberOf(element), configuration: configurationOf(element) };
  if (typeof choice === 'object' && 'generator' in choice) {
    const radii = choice.radii?.map((radius) => radius / BOHR);
    const settings = { ...choice, radii, local: choice.local && SHELL_LETTERS.indexOf(choice.local) };
    const { pseudopotential, configuration } = at(place, () => troullierMartins(element, functional, settings));
    return { ion: pseudopotential, configuration };
  }
  const ion = typeof choice === 'object' ? choice : loadPseudopotential(label, choice, functional, context);
  if (ion.augmentation.length === 0) return { ion, configuration: at(place, () => valenceOf(element, ion.valence)) };
  throw new GreenwaveError('UNSUPPORTED', `the pseudopotential of ${label} is ultrasoft`, {
    place,
    remedy: 'Local orbitals need a norm-conserving one, such as gth-lda',
  });
}

export function recipeOf(
  label: string,
  source: BasisSource,
  choice: IonChoice,
  functional: Functional,
  context: JobContext,
): SpeciesRecipe {
  const field = `pseudopotentials.${label}`;
  if (source.kind === 'siesta') {
    if (choice !== undefined)
      throw badSystem(field, 'an .ion.xml file brings its own pseudopotential', 'Give only one of the two');
    if (source.functional && (source.functional === 'pb') !== (functional === 'pbe'))
      context.warn(
        `the pseudopotential of ${label} was made for SIESTA's ${source.functional}, and the functional is ${functional}`,
      );
    return { label, source, ion: source.pseudopotential ?? 0, configuration: [] };
  }
  const { valence, pseudised = true } = source.kind === 'gaussian' ? source : {};
  if (choice === 'none' && (source.kind === 'numerical' || valence))
    throw badSystem(
      field,
      `the basis of ${label} needs a pseudopotential`,
      'Give it an all-electron set, such as cc-pvdz',
    );
  const fitting = valence ? `gth-${functional === 'pbe' ? 'pbe' : 'lda'}-q${valence}` : undefined;
  const { ion, configuration } = ionOf(label, choice ?? (pseudised ? fitting : 'none'), functional, context);
  if (valence && typeof ion === 'object' && valence !== ion.valence)
    context.warn(`the basis of ${label} was made for ${valence} electrons, and its ion has ${ion.valence}`);
  return { label, source, ion, configuration };
}

export function atomOf({ ion, configuration }: NeutralIon, functional: Functional): RadialAtom {
  const core = typeof ion === 'object' && ion.core ? tableOf(ion, 0, ion.core) : undefined;
  return solveAtom(ion, configuration, functional, core && ((r) => radialValue(core, r)));
}

function basisOf({ source, ...ion }: SpeciesRecipe, functional: Functional, exact: boolean): Basis {
  if (source.kind === 'siesta') return { shells: source.shells, occupied: source.occupied };
  const atom = atomOf(ion, functional);
  return source.kind === 'numerical'
    ? numericalBasis(atom, source.settings)
    : gaussianBasis(source.contractions, exact, atom);
}

/** `exact` keeps Gaussians analytic. */
export function speciesFrom(recipe: SpeciesRecipe, functional: Functional, exact: boolean): OrbitalSpecies {
  const { label, ion } = recipe;
  return {
    label,
    element: elementOfLabel(label),
    ...(typeof ion === 'number' ? { charge: ion } : { charge: ion.valence, pseudopotential: ion }),
    polarisation: 0,
    ...at(`system.basis of ${label}`, () => basisOf(recipe, functional, exact)),
  };
}

/** The orbitals alone. */
export function ghostOf({ label, element, shells }: OrbitalSpecies): OrbitalSpecies {
  return { label, element, shells, occupied: [], charge: 0, polarisation: 0 };
}
