// A ground state as users see it, in eV and Å.
import { bandEdges, occupy } from '../dft/occupations.js';
import { type EnergyTerms, energyAndForces } from '../dft/planewave/energy.js';
import { refinedLevels } from '../dft/planewave/levels.js';
import { range } from '../linalg/matrix.js';
import { scaled, type Vector3 } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { addScaled, sumOf } from '../numerics/vectors.js';
import type { Solved } from './planewave-system.js';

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
  absoluteMoment?: number;
  kpoints: (KpointLevels & { weight: number })[];
  /** The estimated error of the energy after each iteration. */
  scfErrors: number[];
  grid: Vector3;
  symmetries: number;
}

export function kpointLevels(k: Vector3, bySpin: Float64Array[]): KpointLevels {
  const lists = bySpin.map((levels) => Array.from(levels, (level) => HARTREE * level));
  return {
    k,
    energies: lists.flat().sort((a, b) => a - b),
    ...(lists.length > 1 && { spins: lists.map((energies) => ({ energies })) }),
  };
}

export async function summarise(
  { model, state, options, on }: Solved,
  warn: (message: string) => void,
): Promise<GroundStateSummary> {
  const { problem, grid } = model;
  const { spins, bands, smearing } = problem;
  const { terms, forces } = on(() => energyAndForces(model, state));
  const levels = await refinedLevels(model, state, options);
  const lists = state.channels.map((channel, c) => ({ ...channel, values: levels[c] }));
  const { highest, lowest, gap } = bandEdges(
    lists,
    on(() => occupy(lists, problem)),
    problem,
  );
  const { fermiLevels, occupations } = state.occupied;
  if (!smearing && problem.moment === undefined && lowest - highest < 1e-4)
    warn("there is no gap, so fixed occupations do not give the ground state. Set occupations = 'smearing'");
  if (smearing && occupations.some((list) => Math.abs(list[bands - 1]) > 1e-3))
    warn(`the highest of the ${bands} bands is partly occupied. Raise nbnd`);
  const [up, down] = state.output;
  const magnetisation = down && addScaled(up.slice(), -1, down);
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
    ...(magnetisation && {
      moment: grid.volume * magnetisation[0],
      absoluteMoment:
        (sumOf(
          on(() => grid.values([magnetisation])),
          Math.abs,
        ) *
          grid.volume) /
        grid.points,
    }),
    kpoints: range(lists.length / spins).map((n) => {
      const { k, weight } = lists[n * spins];
      return {
        ...kpointLevels(
          k,
          levels.slice(n * spins, (n + 1) * spins).map((values) => values.subarray(0, bands)),
        ),
        weight: (weight * spins) / 2,
      };
    }),
    scfErrors: state.history.map((error) => HARTREE * error),
    grid: grid.shape,
    symmetries: model.operations.length,
  };
}
