// The self-consistent state of spinors, with a magnetisation in any direction and spin-orbit coupling.
// Its densities are the charge and the three components of the magnetisation. No symmetry reduces the k-points.
import { kernels } from '../../linalg/backend.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { AXES, type Vector3 } from '../../model/structure.js';
import { joinVectors, splitVector } from '../../numerics/vectors.js';
import type { ScanOptions } from '../../scan/scan.js';
import type { Filling } from '../occupations.js';
import { type Channel, iterateBands, type LoopHooks, type LoopState } from '../planewave/band-loop.js';
import type { Field } from '../planewave/grid.js';
import { atomicDensity } from '../planewave/ground-state.js';
import type { KohnSham } from '../planewave/model.js';
import type { PlaneWaveProblem } from '../planewave/problem.js';
import { starsOf } from '../symmetry.js';
import { complexBasis, type SpinorHamiltonian, solveSpinors, spinorHamiltonian, startingSpinors } from './bands.js';
import { alongAxis, commonAxis } from './collinear.js';
import { type SpinorInteraction, spinorInteraction } from './local-spin.js';
import { pauliTraces } from './spin-matrix.js';

interface Frozen {
  /** The densities whose Hamiltonian the bands solve. */
  input: Field[];
  interaction: SpinorInteraction;
  hamiltonian: SpinorHamiltonian;
}

export type SpinorState = Frozen & LoopState;

/** Each band holds one electron, as if all had the same spin. */
export function spinorFilling({ electrons, smearing }: PlaneWaveProblem): Filling {
  return { electrons, spins: 1, smearing, moment: smearing ? undefined : electrons };
}

function startingChannels(model: KohnSham): Channel[] {
  const { problem, latticeRotations } = model;
  return starsOf(problem.kpoints, latticeRotations).map(({ k, weight }) => {
    const basis = complexBasis(model, k);
    const [values, weights] = [new Float64Array(0), new Float64Array(0)];
    return { k, basis, spin: 0, weight, psi: startingSpinors(model, basis, problem.bands), values, weights };
  });
}

function densitiesOf({ grid, problem }: KohnSham, box: KernelObject<'FftBox'>, channels: Channel[]): Field[] {
  const matrix = new Float64Array(8 * grid.points);
  for (const { basis, psi, weights } of channels) {
    const shares = weights.map((weight) => weight / grid.volume);
    kernels().addSpinDensity(box, basis.miller, psi, basis.miller, psi, shares, matrix);
  }
  const fields = grid.fields(pauliTraces(matrix).filter((_, i) => i % 2 === 0));
  // As in pw.x, what starts without moments keeps time reversal.
  if (problem.species.every(({ polarisation }) => polarisation === 0)) for (const part of fields.slice(1)) part.fill(0);
  return fields;
}

export function solveSpinorState(model: KohnSham, options: ScanOptions, hooks: LoopHooks = {}): Promise<SpinorState> {
  const { species, spinors } = model.problem;
  const moment = (s: number, axis: number): number =>
    species[s].polarisation * (species[s].direction ?? [0, 0, 1])[axis];
  const coupled = spinors?.spinOrbit !== 0 && species.some(({ pseudopotential }) => pseudopotential.spinOrbit);
  let common: Vector3 | undefined;
  return iterateBands<Frozen>(
    {
      model,
      grid: model.grid,
      filling: spinorFilling(model.problem),
      channels: () => startingChannels(model),
      atomicDensities: () => [
        atomicDensity(model, () => 1),
        ...AXES.map((axis) => atomicDensity(model, (s) => moment(s, axis))),
      ],
      packed: joinVectors,
      hamiltonianOf(vector) {
        const input = splitVector(vector, 4);
        common = coupled ? undefined : commonAxis(input.slice(1));
        const interaction = spinorInteraction(model, input);
        return { input, interaction, hamiltonian: spinorHamiltonian(model, interaction.potentials) };
      },
      solve: ({ hamiltonian }, requests, given) => solveSpinors(hamiltonian, requests, 100, given),
      densities(box, channels) {
        const [charge, ...moments] = densitiesOf(model, box, channels);
        return [charge, ...(common ? alongAxis(moments, common) : moments)];
      },
    },
    options,
    hooks,
  );
}
