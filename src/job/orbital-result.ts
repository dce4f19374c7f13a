// A ground state in local orbitals as users see it, in eV and Å.
import { dipoleOf, populationsOf } from '../dft/orbitals/analysis.js';
import { edgesOf, type OrbitalState } from '../dft/orbitals/ground-state.js';
import { type OrbitalEnergies, type OrbitalModel, totalOf } from '../dft/orbitals/model.js';
import { forcesOf } from '../dft/orbitals/states.js';
import { range } from '../linalg/matrix.js';
import { scaled, type Vector3 } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import { type KpointLevels, kpointLevels } from './ground-state-result.js';

export interface OrbitalSummary {
  totalEnergy: number;
  /** Absent where the basis has no empty level. */
  gap?: number;
  forces: Vector3[];
  energyTerms: OrbitalEnergies & { smearing: number };
  highestOccupied?: number;
  lowestEmpty?: number;
  fermiLevel?: number;
  fermiLevels?: number[];
  moment?: number;
  /** Mulliken's, for each atom. */
  charges: number[];
  moments?: number[];
  /** Of a molecule, in e Å about the origin. */
  dipole?: Vector3;
  /** `occupations` go from 0 to 1, for each spin. */
  kpoints: (KpointLevels & { weight: number; occupations: number[][] })[];
  scfErrors: number[];
  orbitals: number;
  /** The most nearly dependent combinations at any k-point. */
  dropped: number;
  grid?: Vector3;
  points: number;
  settings: OrbitalSettings;
}

/** What the engine chose. All but `radii` are fields of a system. */
export interface OrbitalSettings {
  mesh?: { grid: Vector3 } | { spacing: number };
  quadrature?: string;
  dependence: number;
  /** In Å, of the shells of each label in the order of the matrices. */
  radii: Record<string, { l: number; radius: number }[]>;
}

export function orbitalSettings({ mesh, problem }: OrbitalModel): OrbitalSettings {
  const { cell, integration, dependence, species } = problem;
  return {
    ...(mesh && { mesh: cell ? { grid: mesh.shape } : { spacing: BOHR * mesh.steps[0][0] } }),
    ...(integration.kind === 'atomic' && { quadrature: integration.level }),
    dependence,
    radii: Object.fromEntries(
      species.map(({ label, shells }) => [label, shells.map(({ l, cutoff }) => ({ l, radius: BOHR * cutoff }))]),
    ),
  };
}

export function summariseOrbitals(
  model: OrbitalModel,
  state: OrbitalState,
  warn: (message: string) => void,
): OrbitalSummary {
  const { problem } = model;
  const { spins, atoms, species, smearing, moment } = problem;
  const { channels, field, occupied } = state;
  const { highest, lowest, gap } = edgesOf(problem, state);
  if (!smearing && !problem.occupations && moment === undefined && lowest - highest < 1e-4)
    warn('there is no gap, so fixed occupations do not give the ground state. Set "smearing"');
  const dropped = channels.reduce((most, { space }) => Math.max(most, space.dropped), 0);
  if (dropped > 0)
    warn(`${dropped} of ${model.pairs.orbitals} combinations of orbitals are nearly dependent, and were dropped`);
  const terms = { ...field.terms, smearing: occupied.smearingEnergy };
  const [up, down] = field.densityMatrices.map((matrix) => populationsOf(model, matrix));
  const moments = down && up.map((electrons, a) => electrons - down[a]);
  const fermiLevels = occupied.fermiLevels?.map((level) => HARTREE * level);
  return {
    totalEnergy: HARTREE * state.energy,
    ...(Number.isFinite(gap) && { gap: HARTREE * gap }),
    forces: forcesOf(model, channels, field).map((force) => scaled(force, HARTREE / BOHR)),
    energyTerms: { ...terms, ...Object.fromEntries(Object.entries(terms).map(([name, e]) => [name, HARTREE * e + 0])) },
    ...(Number.isFinite(highest) && { highestOccupied: HARTREE * highest }),
    ...(Number.isFinite(lowest) && { lowestEmpty: HARTREE * lowest }),
    ...(fermiLevels && (moment === undefined ? { fermiLevel: fermiLevels[0] } : { fermiLevels })),
    ...(moments && { moment: sumOf(moments, (part) => part), moments }),
    charges: atoms.map((atom, a) => species[atom.species].charge - up[a] - (down?.[a] ?? 0)),
    ...(!problem.cell && { dipole: scaled(dipoleOf(model, totalOf(field.densities)), BOHR) }),
    kpoints: range(channels.length / spins).map((n) => {
      const own = channels.slice(n * spins, (n + 1) * spins);
      return {
        ...kpointLevels(
          own[0].space.k,
          own.map(({ values }) => values),
        ),
        weight: (own[0].weight * spins) / 2,
        occupations: own.map(({ occupations }) => [...occupations]),
      };
    }),
    scfErrors: state.history.map((error) => HARTREE * error),
    orbitals: model.pairs.orbitals,
    dropped,
    ...(model.mesh && { grid: model.mesh.shape }),
    points: model.points.weights.length,
    settings: orbitalSettings(model),
  };
}
