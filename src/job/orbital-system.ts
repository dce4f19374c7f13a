// An ab initio `system` with a `basis`, and its ground state in local orbitals.
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import type { Filling } from '../dft/occupations.js';
import { type OrbitalState, type SolveOptions, solveOrbitals } from '../dft/orbitals/ground-state.js';
import { fastSize } from '../dft/orbitals/meshes.js';
import { type ModelParts, OrbitalModel } from '../dft/orbitals/model.js';
import type { OrbitalProblem, OrbitalSpecies } from '../dft/orbitals/problem.js';
import { Tables } from '../dft/orbitals/tables.js';
import { latticeRotations, noSymmetry, symmetricPoints } from '../dft/symmetry.js';
import { at, GreenwaveError } from '../errors.js';
import { readPwInput } from '../io/espresso/input.js';
import { readOrbitalState } from '../io/orbital-state-file.js';
import { resolveBackend, withBackend } from '../linalg/backend.js';
import { speciesOf } from '../model/elements.js';
import { dualOf, norm, toCartesian, type Vector3, vector, vectorAt } from '../model/structure.js';
import { BOHR } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import { aborted } from '../scan/executor.js';
import type { ScanOptions } from '../scan/scan.js';
import {
  badSystem,
  byLabel,
  elementOfLabel,
  fillingOf,
  type Geometry,
  kpointsOf,
  loadGeometry,
  polarisationsOf,
  scfOf,
} from './atoms-system.js';
import { basisChoices, basisSource } from './orbital-basis.js';
import { orbitalAtomsFields, orbitalAtomsSystem, orbitalFileSystem, orbitalForms } from './orbital-fields.js';
import { ghostOf, type IonChoice, recipeOf, type SpeciesRecipe, speciesFrom } from './orbital-species.js';
import { scfLog } from './scf-log.js';
import type { JobContext } from './task.js';

export { orbitalAtomsFields, orbitalAtomsSystem, orbitalFileSystem, orbitalForms };
export const orbitalSystem = z.union(orbitalForms, { error: '{ atoms, basis }, or { file, basis }' });
export type OrbitalInput = z.infer<typeof orbitalSystem>;
type AtomsForm = z.infer<typeof orbitalAtomsSystem>;

const DEPENDENCE = 1e-7;
/** Times the default spacing. Here the force on an oxygen atom errs by about 1 eV/Å. */
const WIDE_MESH = 1.25;
/** Beyond it the mesh, whose cost is linear, is faster than analytic integrals. */
const MOST_ANALYTIC_ATOMS = 40;

function integrationOf(
  { mesh, quadrature }: OrbitalInput,
  { atoms, cell }: Geometry,
  recipes: SpeciesRecipe[],
): OrbitalProblem['integration'] {
  const analytic = !cell && recipes.every(({ source }) => source.kind === 'gaussian');
  const bare = recipes.find(({ ion }) => typeof ion === 'number' && ion > 0);
  if (bare && (mesh || !analytic)) {
    throw new GreenwaveError('UNSUPPORTED', `${bare.label} has all its electrons, which no mesh can resolve`, {
      place: 'system.basis',
      remedy: 'That needs a molecule with Gaussians on every atom, and no "mesh". Or else name "pseudopotentials"',
    });
  }
  if (quadrature && (mesh || !analytic))
    throw badSystem('quadrature', 'it is for a molecule in Gaussians, without "mesh"', 'Remove it');
  if (bare || quadrature || (analytic && !mesh && atoms.length <= MOST_ANALYTIC_ATOMS))
    return { kind: 'atomic', level: quadrature ?? 'normal' };
  const { spacing, grid, box, stencil, multipoleOrder } = mesh ?? {};
  for (const [name, value] of Object.entries({ box, stencil, multipoleOrder }))
    if (cell && value !== undefined)
      throw badSystem(`mesh.${name}`, 'it is for a molecule, without a cell', 'Remove it');
  if (grid && (!cell || spacing)) throw badSystem('mesh.grid', 'it is for a cell, in place of "spacing"', 'Remove it');
  const slow = grid?.find((count) => fastSize(count) !== count);
  if (slow) throw badSystem('mesh.grid', `${slow} has a prime factor above 5`, `Take ${fastSize(slow)}`);
  return {
    kind: 'mesh',
    grid: grid && vectorAt(grid),
    spacing: spacing && spacing / BOHR,
    box: box && vectorAt(box, 0, 1 / BOHR),
    stencil,
    multipoleOrder,
  };
}

type Orbitals = Pick<OrbitalProblem, 'species' | 'functional' | 'integration' | 'dependence'>;

/** A spacing that serves other programs can be far too wide for a hard pseudopotential, and still converge. */
function warnOfMesh(
  { species, functional, integration }: Omit<Orbitals, 'dependence'>,
  { cell }: Geometry,
  { warn }: JobContext,
): void {
  if (integration.kind !== 'mesh') return;
  const { grid, spacing } = integration;
  const given = grid && cell ? Math.max(...dualOf(cell).map((row, axis) => 1 / (grid[axis] * norm(row)))) : spacing;
  if (given === undefined) return;
  const tables = new Tables(species, functional);
  const needs = species.map((_, s) => tables.neutralAtom(s).spacing);
  const least = Math.min(...needs);
  if (given <= WIDE_MESH * least) return;
  const [wide, fine] = [given, least].map((length) => (BOHR * length).toFixed(2));
  warn(
    `the mesh has a spacing of ${wide} Å, and ${species[needs.indexOf(least)].label} needs ${fine} Å: forces and levels may be far off`,
  );
}

function orbitalsOf(
  system: OrbitalInput,
  geometry: Geometry,
  ions: IonChoice[],
  functional: Orbitals['functional'],
  context: JobContext,
): Orbitals {
  const choices = basisChoices(system.basis, geometry.labels);
  const recipes = geometry.labels.map((label, s) => {
    const source = at('system.basis', () => basisSource(choices[s], elementOfLabel(label), context));
    return recipeOf(label, source, ions[s], functional, context);
  });
  const integration = integrationOf(system, geometry, recipes);
  const species = recipes.map((recipe) => speciesFrom(recipe, functional, integration.kind === 'atomic'));
  warnOfMesh({ species, functional, integration }, geometry, context);
  return { species, functional, integration, dependence: system.dependence ?? DEPENDENCE };
}

function prescribedFilling(system: AtomsForm, valence: number): Filling & { occupations?: number[][] } {
  const { occupations: given, charge = 0 } = system;
  if (!given) return fillingOf(system, valence);
  const other = (['smearing', 'moment', 'moments'] as const).find((name) => system[name] !== undefined);
  if (other) throw badSystem(other, 'the "occupations" already fix this', 'Remove one of the two');
  const occupations = Array.isArray(given) ? [given.map((f) => f / 2)] : [given.up, given.down];
  const [up, down = up] = occupations.map((list) => sumOf(list, (f) => f));
  if (Math.abs(up + down - valence + charge) > 1e-6 || up + down === 0) {
    const reason = `they add up to ${Number((up + down).toFixed(7))}, and the system has ${valence - charge} electrons`;
    throw badSystem('occupations', reason, 'Change them, or the "charge"');
  }
  return Array.isArray(given)
    ? { electrons: up + down, spins: 1, occupations }
    : { electrons: up + down, spins: 2, moment: up - down, occupations };
}

/** Each label that a ghost has gets a second species. */
function withGhosts(
  { atoms }: Geometry,
  real: OrbitalSpecies[],
  ghosts: number[],
): Pick<OrbitalProblem, 'atoms' | 'species'> {
  const wrong = ghosts.find((a) => a >= atoms.length);
  if (wrong !== undefined) throw badSystem('ghosts', `there is no atom ${wrong} (from 0) among ${atoms.length}`);
  const haunted = [...new Set(ghosts.map((a) => atoms[a].species))];
  return {
    species: [...real, ...haunted.map((s) => ghostOf(real[s]))],
    atoms: atoms.map((atom, a) =>
      ghosts.includes(a) ? { ...atom, species: real.length + haunted.indexOf(atom.species) } : atom,
    ),
  };
}

function loadAtomsForm(system: AtomsForm, context: JobContext): OrbitalProblem {
  const geometry = loadGeometry(system, context);
  const { labels, cell } = geometry;
  const kpoints = kpointsOf(system, geometry);
  const ions = labels.map(byLabel(system.pseudopotentials, labels, 'pseudopotentials'));
  const orbitals = orbitalsOf(system, geometry, ions, system.xc ?? 'lda', context);
  const { atoms, species } = withGhosts(geometry, orbitals.species, system.ghosts ?? []);
  const filling = prescribedFilling(
    system,
    sumOf(atoms, (atom) => species[atom.species].charge),
  );
  const valences = orbitals.species.map(({ charge }) => charge);
  const polarisations = polarisationsOf(system, labels, valences, filling);
  return {
    ...orbitals,
    ...filling,
    atoms,
    cell,
    kpoints,
    species: species.map((kind, s) => ({ ...kind, polarisation: polarisations[s] ?? 0 })),
    scf: scfOf(system),
  };
}

/** Another crystal in the orbitals and with the settings of a device. */
export function electrodeProblem(
  device: OrbitalProblem,
  system: Pick<AtomsForm, 'atoms' | 'cell' | 'kpoints' | 'smearing' | 'moments'>,
  context: JobContext,
): OrbitalProblem {
  const { integration } = device;
  const geometry = loadGeometry(system, context);
  const kinds = geometry.labels.map((label) => {
    const found = device.species.findIndex((kind) => kind.label === label);
    if (found >= 0) return found;
    throw new GreenwaveError('BAD_JOB', `the device has no atom ${label}`, { remedy: 'Use its labels' });
  });
  // All species stay, so that the default mesh is as fine as the device's.
  const atoms = geometry.atoms.map((atom) => ({ ...atom, species: kinds[atom.species] }));
  const [labels, valences] = [device.species.map(({ label }) => label), device.species.map(({ charge }) => charge)];
  const filling = fillingOf(
    system,
    sumOf(atoms, (atom) => valences[atom.species]),
  );
  const real = new Set(labels).size;
  const polarisations = polarisationsOf(system, labels.slice(0, real), valences, filling);
  return {
    ...device,
    ...filling,
    atoms,
    cell: geometry.cell,
    kpoints: kpointsOf(system, geometry),
    species: device.species.map((kind, s) => ({ ...kind, polarisation: polarisations[s] ?? 0 })),
    restart: undefined,
    integration: integration.kind === 'mesh' ? { ...integration, grid: undefined } : integration,
  };
}

async function loadFileForm(system: z.infer<typeof orbitalFileSystem>, context: JobContext): Promise<OrbitalProblem> {
  const backend = resolveBackend();
  const input = await readPwInput(system.file, context);
  if (input.spinors)
    throw new GreenwaveError('UNSUPPORTED', 'local orbitals have collinear spin only', {
      place: 'system.basis',
      remedy: 'Remove it, or noncolin',
    });
  const { cell, electrons, spins, moment, smearing } = input;
  // An isolated molecule may be listed across the faces of its cell.
  const whole = (fractions: Vector3): Vector3 =>
    input.isolated
      ? vector((axis) => fractions[axis] - Math.round(fractions[axis] - input.atoms[0].fractions[axis]))
      : fractions;
  const geometry = {
    labels: input.species.map(({ label, pseudopotential: { element } }) =>
      speciesOf(/^[a-z]+/i.exec(label)?.[0] ?? '') === speciesOf(element) ? label : speciesOf(element),
    ),
    atoms: input.atoms.map(({ species, fractions }) => ({ species, position: toCartesian(whole(fractions), cell) })),
    cell: input.isolated ? undefined : cell,
  };
  const ions = input.species.map(({ pseudopotential }) => pseudopotential);
  const orbitals = withBackend(backend, () => orbitalsOf(system, geometry, ions, input.functional, context));
  return {
    ...orbitals,
    ...{ electrons, spins, moment, smearing },
    atoms: geometry.atoms,
    cell: geometry.cell,
    // In a pw.x input each point stands for its star.
    kpoints:
      input.symmetry === 'none'
        ? input.kpoints
        : symmetricPoints(input.kpoints, latticeRotations(cell), noSymmetry(input)),
    species: orbitals.species.map((kind, s) => ({ ...kind, polarisation: input.species[s].polarisation })),
    scf: scfOf(system),
  };
}

/** Call it before the first `await` of a plan, while the job's back end is in force. */
export async function loadOrbitals(system: OrbitalInput, context: JobContext): Promise<OrbitalProblem> {
  const problem = 'atoms' in system ? loadAtomsForm(system, context) : await loadFileForm(system, context);
  if (system.restart === undefined) return problem;
  return { ...problem, restart: readOrbitalState(context.resolve(system.restart), problem) };
}

export interface SolvedOrbitals {
  model: OrbitalModel;
  state: OrbitalState;
  options: ScanOptions;
  /** Runs synchronous work on the job's back end. */
  on<T>(work: () => T): T;
}

/** Between iterations the loop reports, gives the caller's event loop a turn, and heeds an abort. */
export function solveOptionsOf({ backend, signal, onProgress }: ScanOptions): SolveOptions {
  return {
    backend: resolveBackend(backend),
    async onIteration(done, total): Promise<void> {
      onProgress?.({ done, failed: 0, total });
      await setImmediate();
      if (signal?.aborted) throw aborted(signal.reason, 'the SCF loop was aborted');
    },
  };
}

/** Solves the system, and frees it after `work`. */
export async function withOrbitalState<T>(
  problem: OrbitalProblem,
  given: ScanOptions,
  work: (solved: SolvedOrbitals) => T | Promise<T>,
  parts?: ModelParts,
): Promise<T> {
  const solving = solveOptionsOf(given);
  const on = <R>(step: () => R): R => withBackend(solving.backend, step);
  // The records are named by the problem, which says nothing of another Poisson solver.
  const log = parts?.poisson ? undefined : await scfLog(problem, given);
  const model = on(() => new OrbitalModel(problem, parts));
  try {
    const state = await solveOrbitals(model, { ...solving, log });
    given.onProgress?.({ done: state.history.length, failed: 0, total: state.history.length });
    return await work({ model, state, options: { ...given, backend: solving.backend }, on });
  } finally {
    model.dispose();
  }
}
