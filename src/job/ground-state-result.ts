// A ground state as users see it, in eV and Å.
import type { Functional } from '../dft/functional.js';
import { bandEdges, occupy } from '../dft/occupations.js';
import { type EnergyTerms, energyAndForces } from '../dft/planewave/energy.js';
import type { Field } from '../dft/planewave/grid.js';
import { refinedLevels } from '../dft/planewave/levels.js';
import { totalOf } from '../dft/planewave/model.js';
import { spinorEnergyAndForces } from '../dft/spinor/energy.js';
import { spinorFilling } from '../dft/spinor/ground-state.js';
import { range } from '../linalg/matrix.js';
import { scaled, type Vector3, vectorAt } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { addScaled, splitVector, sumOf } from '../numerics/vectors.js';
import { type AnySolved, solverOf } from './planewave-system.js';

export interface KpointLevels {
  k: Vector3;
  /** Ascending. With two spins, those of both. */
  energies: number[];
  spins?: { energies: number[] }[];
}

export interface GroundStateSummary {
  totalEnergy: number;
  gap: number;
  forces: Vector3[];
  energyTerms: EnergyTerms;
  /** Absent where smearing leaves no level more than half full. */
  highestOccupied?: number;
  lowestEmpty: number;
  fermiLevel?: number;
  /** Up and down, where smearing meets a fixed moment. */
  fermiLevels?: number[];
  moment?: number;
  /** With spinors. `moment` is then its length. */
  momentVector?: Vector3;
  absoluteMoment?: number;
  kpoints: (KpointLevels & { weight: number })[];
  /** The estimated error of the energy after each iteration. */
  scfErrors: number[];
  grid: Vector3;
  symmetries: number;
  settings: { cutoff: number; densityCutoff: number; bands: number; xc: Functional; scf: Record<string, number> };
}

export function kpointLevels(k: Vector3, bySpin: Float64Array[]): KpointLevels {
  const lists = bySpin.map((levels) => Array.from(levels, (level) => HARTREE * level));
  return {
    k,
    energies: lists.flat().sort((a, b) => a - b),
    ...(lists.length > 1 && { spins: lists.map((energies) => ({ energies })) }),
  };
}

/** The magnetisation has no component, one along the axis of the spins, or three. */
export function chargeAndMagnetisation({ state: { output } }: AnySolved): { charge: Field; magnetisation: Field[] } {
  if (output.length !== 2) return { charge: output[0], magnetisation: output.slice(1) };
  return { charge: totalOf(output), magnetisation: [addScaled(output[0].slice(), -1, output[1])] };
}

/** On the grid: its one component, or the length of its three. */
export function magnetisationValues(solved: AnySolved): Float64Array {
  const { magnetisation } = chargeAndMagnetisation(solved);
  const [x, y, z] = splitVector(
    solved.on(() => solved.model.grid.values(magnetisation)),
    magnetisation.length,
  );
  return y ? x.map((value, i) => Math.hypot(value, y[i], z[i])) : x;
}

function momentsOf(solved: AnySolved): Pick<GroundStateSummary, 'moment' | 'momentVector' | 'absoluteMoment'> {
  const { volume, points } = solved.model.grid;
  const sums = chargeAndMagnetisation(solved).magnetisation.map((part) => volume * part[0]);
  if (sums.length === 0) return {};
  return {
    ...(sums.length === 1 ? { moment: sums[0] } : { moment: Math.hypot(...sums), momentVector: vectorAt(sums) }),
    absoluteMoment: (sumOf(magnetisationValues(solved), Math.abs) * volume) / points,
  };
}

export async function summarise(solved: AnySolved, warn: (message: string) => void): Promise<GroundStateSummary> {
  const { model, state, options, on } = solved;
  const { problem, grid } = model;
  const { spins, bands, smearing } = problem;
  const { threshold, ...loop } = problem.scf;
  const { terms, forces } = on(() =>
    'screening' in state ? energyAndForces(model, state) : spinorEnergyAndForces(model, state),
  );
  const levels = await refinedLevels(problem, solverOf(solved), state, options);
  const lists = state.channels.map((channel, c) => ({ ...channel, values: levels[c] }));
  const { highest, lowest, gap } = bandEdges(
    lists,
    on(() => occupy(lists, problem.spinors ? spinorFilling(problem) : problem)),
    problem,
  );
  const { fermiLevels, occupations } = state.occupied;
  if (!smearing && problem.moment === undefined && lowest - highest < 1e-4)
    warn("there is no gap, so fixed occupations do not give the ground state. Set occupations = 'smearing'");
  if (smearing && occupations.some((list) => Math.abs(list[bands - 1]) > 1e-3))
    warn(`the highest of the ${bands} bands is partly occupied. Raise nbnd`);
  const inEv = Object.fromEntries(Object.entries(terms).map(([name, value]) => [name, HARTREE * value + 0]));
  return {
    totalEnergy: sumOf(Object.values(inEv), (term) => term),
    gap: HARTREE * gap,
    forces: forces.map((force) => scaled(force, HARTREE / BOHR)),
    energyTerms: { ...terms, ...inEv },
    ...(Number.isFinite(highest) && { highestOccupied: HARTREE * highest }),
    lowestEmpty: HARTREE * lowest,
    ...(fermiLevels &&
      (problem.moment === undefined
        ? { fermiLevel: HARTREE * fermiLevels[0] }
        : { fermiLevels: fermiLevels.map((level) => HARTREE * level) })),
    ...momentsOf(solved),
    kpoints: range(lists.length / spins).map((n) => {
      const { k, weight } = lists[n * spins];
      return {
        ...kpointLevels(
          k,
          levels.slice(n * spins, (n + 1) * spins).map((values) => values.subarray(0, bands)),
        ),
        weight: problem.spinors ? weight : (weight * spins) / 2,
      };
    }),
    scfErrors: state.history.map((error) => HARTREE * error),
    grid: grid.shape,
    symmetries: problem.spinors ? 1 : model.operations.length,
    settings: {
      cutoff: HARTREE * problem.cutoff,
      densityCutoff: HARTREE * problem.densityCutoff,
      bands,
      xc: problem.functional,
      scf: { tolerance: HARTREE * threshold, ...loop },
    },
  };
}
