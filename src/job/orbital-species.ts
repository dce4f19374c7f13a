// The species of a system in local orbitals: each label's ion, and its orbitals.
import type { Functional } from '../dft/functional.js';
import { type Ion, solveAtom } from '../dft/orbitals/atom/atom.js';
import { atomicNumberOf, configurationOf, type Subshell, valenceOf } from '../dft/orbitals/atom/configuration.js';
import { gaussianBasis } from '../dft/orbitals/gaussian-basis.js';
import { numericalBasis } from '../dft/orbitals/numerical-basis.js';
import type { Basis, OrbitalSpecies } from '../dft/orbitals/problem.js';
import { radialValue, tableOf } from '../dft/orbitals/radial-table.js';
import type { Pseudopotential } from '../dft/pseudopotential.js';
import { at, GreenwaveError } from '../errors.js';
import { badSystem, elementOfLabel, loadPseudopotential } from './atoms-system.js';
import type { BasisSource } from './orbital-basis.js';
import type { JobContext } from './task.js';

/** What the job says of an ion: a name or path, "none" for all electrons, or a potential that is already read. */
export type IonChoice = string | Pseudopotential | undefined;

export interface SpeciesRecipe {
  label: string;
  source: BasisSource;
  ion: Ion;
  /** Of the neutral atom, outside the ion. */
  configuration: Subshell[];
}

export function recipeOf(
  label: string,
  source: BasisSource,
  choice: IonChoice,
  functional: Functional,
  context: JobContext,
): SpeciesRecipe {
  const element = elementOfLabel(label);
  const gaussians = source.kind === 'gaussian' ? source : undefined;
  if (choice === 'none' || (choice === undefined && gaussians?.pseudised === false)) {
    if (gaussians && gaussians.valence === undefined)
      return { label, source, ion: atomicNumberOf(element), configuration: configurationOf(element) };
    const remedy = 'Give it an all-electron Gaussian set, such as cc-pvdz';
    throw badSystem(`pseudopotentials.${label}`, `the basis of ${label} needs a pseudopotential`, remedy);
  }
  const fitting = gaussians?.valence ? `gth-${functional === 'pbe' ? 'pbe' : 'lda'}-q${gaussians.valence}` : undefined;
  const ion = typeof choice === 'object' ? choice : loadPseudopotential(label, choice ?? fitting, functional, context);
  if (ion.augmentation.length > 0) {
    throw new GreenwaveError('UNSUPPORTED', `the pseudopotential of ${label} is ultrasoft`, {
      place: 'system.basis',
      remedy: 'Local orbitals need a norm-conserving one, such as gth-lda',
    });
  }
  if (gaussians?.valence && gaussians.valence !== ion.valence)
    context.warn(`the basis of ${label} was made for ${gaussians.valence} electrons, and its ion has ${ion.valence}`);
  return { label, source, ion, configuration: valenceOf(element, ion.valence) };
}

function basisOf({ source, ion, configuration }: SpeciesRecipe, functional: Functional, exact: boolean): Basis {
  const core = typeof ion === 'object' && ion.core ? tableOf(ion, 0, ion.core) : undefined;
  const atom = solveAtom(ion, configuration, functional, core && ((r) => radialValue(core, r)));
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
