// What the methods of linear response in local orbitals share: their fields, and the ground state as plain data.
import { z } from 'zod';
import { edgesOf } from '../dft/orbitals/ground-state.js';
import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import { starsOf } from '../dft/symmetry.js';
import type { Mesh } from '../electrostatics/mesh.js';
import { GreenwaveError } from '../errors.js';
import { latticeOf, norm, vector } from '../model/structure.js';
import { HARTREE } from '../model/units.js';
import type { GmresSettings } from '../numerics/gmres.js';
import { addScaled } from '../numerics/vectors.js';
import type { CrystalGround, MoleculeGround } from '../response/orbitals/ground.js';
import type { ProductSettings } from '../response/products/dominant.js';
import type { ScanOptions } from '../scan/scan.js';
import { unsupported } from './failures.js';
import { type SolvedOrbitals, withOrbitalState } from './orbital-system.js';
import { fields } from './schema.js';

export const gmresFields = {
  tolerance: z.number().min(1e-14).max(1e-2).optional(),
  maxIterations: z.int().min(1).max(2000).optional(),
};

export function gmresSettings({ tolerance = 1e-5, maxIterations = 200 }: Partial<GmresSettings>): GmresSettings {
  return { tolerance, maxIterations };
}

const threshold = z.number().min(1e-10).max(1).optional();
export const productsField = fields({
  onSite: threshold,
  twoCentre: threshold,
  centres: z.int().min(2).max(40).optional(),
}).optional();

/** As a job gives them, with the thresholds in eV. */
export function productsOf({
  onSite = 1e-5,
  twoCentre = 1e-5,
  centres = 8,
}: Partial<ProductSettings> = {}): ProductSettings {
  return { onSite, twoCentre, centres };
}

export function inHartree({ onSite, twoCentre, centres }: ProductSettings): ProductSettings {
  return { onSite: onSite / HARTREE, twoCentre: twoCentre / HARTREE, centres };
}

export function requireUnpolarised({ spins }: OrbitalProblem): void {
  if (spins !== 1)
    throw unsupported(
      'this method has no spin, and the system has',
      'Remove its moments, or take the method real-time',
    );
}

export function requireGamma({ kpoints }: OrbitalProblem): void {
  if (kpoints.some(({ k }) => norm(k) > 0))
    throw unsupported('a molecule has no k-points', 'Remove them, or for a crystal take the task dielectric');
}

function speciesOf({ model: { problem, tables } }: SolvedOrbitals): MoleculeGround['species'] {
  return problem.species.map(({ element, charge, shells }, s) => ({ element, charge, shells, cores: tables.cores[s] }));
}

export function moleculeGround(problem: OrbitalProblem, options: ScanOptions): Promise<MoleculeGround> {
  return withOrbitalState(problem, options, (solved) => {
    const [{ values, vectors, occupations }] = solved.state.channels;
    const { atoms, cell, functional } = problem;
    return {
      atoms,
      cell,
      functional,
      species: speciesOf(solved),
      states: { values, vectors, occupations: occupations.map((f) => 2 * f) },
    };
  });
}

/** Occupations that are this close to 0 or 1 are those of an insulator. */
const WHOLE = 1e-5;

function fillingOf({ model: { problem }, state }: SolvedOrbitals): CrystalGround['filling'] {
  const [{ smearing }, { occupations, fermiLevels }] = [problem, state.occupied];
  const bands = Math.round(problem.electrons / 2);
  const whole = occupations.every((list) => list.every((f, n) => Math.abs(f - Number(n < bands)) < WHOLE));
  if (!whole && smearing && fermiLevels) return { fermiLevel: fermiLevels[0], smearing };
  if (whole && edgesOf(problem, state).gap > 0) return { bands };
  throw new GreenwaveError('UNSUPPORTED', 'the crystal has no gap, and its levels are filled without smearing', {
    place: 'system',
    remedy: 'Give it a smearing, and no occupations',
  });
}

export function crystalGround(
  problem: OrbitalProblem & Pick<CrystalGround, 'cell'>,
  options: ScanOptions,
): Promise<CrystalGround> {
  const withOpposites = [1, -1].map((sign) => latticeOf((row) => vector((axis) => sign * Number(axis === row))));
  return withOrbitalState(problem, options, (solved) => {
    const { model, state } = solved;
    const { atoms, cell, functional, dependence } = problem;
    const count = model.points.weights.length;
    const density = state.field.densities[0].slice(0, count);
    return {
      ...{ atoms, cell, functional, dependence },
      species: speciesOf(solved),
      layout: model.pairs.layout(),
      hamiltonian: state.hamiltonians[0],
      overlap: model.fixed.overlap,
      kpoints: starsOf(problem.kpoints, withOpposites),
      filling: fillingOf(solved),
      mesh: model.mesh as Mesh,
      density: model.core ? addScaled(density, 1, model.core.subarray(0, count)) : density,
    };
  });
}
