// The self-consistent ground state in plane waves.
import { range } from '../../linalg/matrix.js';
import { addScaled, joinVectors, splitVector } from '../../numerics/vectors.js';
import type { ScanOptions } from '../../scan/scan.js';
import { symmetricPoints } from '../symmetry.js';
import { type Channel, iterateBands, type LoopHooks, type LoopState } from './band-loop.js';
import { STARTING_NOISE, solveBands, startingBlock } from './bands.js';
import type { Basis } from './basis.js';
import type { Field } from './grid.js';
import type { Interaction, KohnSham, Screening } from './model.js';
import { symmetriser } from './symmetrise.js';

export { type Channel, EMPTY_TOLERANCE } from './band-loop.js';
export { STARTING_NOISE } from './bands.js';

interface Hamiltonian {
  /** For each spin, the density whose Hamiltonian the bands solve. */
  input: Field[];
  interaction: Interaction;
  screening: Screening[];
}

export type GroundState = Hamiltonian & LoopState;

function packed(densities: Field[]): Float64Array {
  const [up, down] = densities;
  return down ? joinVectors([1, -1].map((sign) => addScaled(up.slice(), sign, down))) : up;
}

function unpacked(vector: Float64Array, spins: number): Field[] {
  const [charge, moment] = splitVector(vector, spins);
  return moment
    ? [1, -1].map((sign) => addScaled(addScaled(new Float64Array(charge.length), 0.5, charge), sign / 2, moment))
    : [charge];
}

/** The density of the free atoms, scaled to the number of electrons, with a further factor for each species. */
export function atomicDensity({ ions, grid, problem }: KohnSham, share: (species: number) => number): Field {
  const charge = grid.volume * ions.field('density')[0];
  // Some files hold no atomic density.
  const scale = charge > 0 ? problem.electrons / charge : 0;
  return ions.field('density', (s) => scale * share(s));
}

function startingChannels(model: KohnSham): Channel[] {
  const { problem } = model;
  return symmetricPoints(problem.kpoints, model.latticeRotations, model.operations).flatMap(({ k, weight }) => {
    const basis: Basis = model.basis(k);
    const psi = startingBlock(basis, model.orbitals(basis), problem.bands, STARTING_NOISE);
    const [values, weights] = [new Float64Array(0), new Float64Array(0)];
    return range(problem.spins).map((spin) => ({
      k,
      basis,
      spin,
      weight: (2 * weight) / problem.spins,
      psi,
      values,
      weights,
    }));
  });
}

export function solveGroundState(model: KohnSham, options: ScanOptions, hooks: LoopHooks = {}): Promise<GroundState> {
  const { species, spins } = model.problem;
  const share = (spin: number, s: number): number =>
    spins === 1 ? 1 : (1 + (spin === 0 ? 1 : -1) * species[s].polarisation) / 2;
  let symmetrise: ReturnType<typeof symmetriser> | undefined;
  return iterateBands<Hamiltonian>(
    {
      model,
      grid: model.smooth,
      filling: model.problem,
      channels: () => startingChannels(model),
      atomicDensities: () => range(spins).map((spin) => atomicDensity(model, (s) => share(spin, s))),
      packed,
      hamiltonianOf(vector) {
        const input = unpacked(vector, spins);
        const interaction = model.interaction(input);
        return { input, interaction, screening: model.screening(interaction.potentials) };
      },
      solve: ({ screening }, requests, given) => solveBands(model, screening, requests, 100, given),
      densities(box, channels) {
        const output = model.densities(box, channels);
        symmetrise ??= symmetriser(model.grid, model.operations);
        for (const density of output) symmetrise(density);
        return output;
      },
    },
    options,
    hooks,
  );
}
