// The empty part of r φ. In a periodic cell r has no meaning, but its commutator with the Hamiltonian has:
// (H - ε S) r φ = [H - ε S, r] φ = -∇φ + Σ (D - ε q)_ij (|β_i⟩⟨b_j| - |b_i⟩⟨β_j|) φ, with b = (r - τ) β about the atom at τ.
import { type AtomicColumns, addCombination, type Basis, overlaps, timesI } from '../../dft/planewave/basis.js';
import { derivative, type Waves } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import { Multipoles } from '../../dft/planewave/multipoles.js';
import { Nonlocal } from '../../dft/planewave/nonlocal.js';
import { AXES, scaled, type Vector3 } from '../../model/structure.js';
import { solveSymmetric } from '../../numerics/cocg.js';
import { addScaled, joinVectors, timesEach } from '../../numerics/vectors.js';
import { positionField } from '../../realtime/kick.js';
import type { Channel } from './channel.js';
import type { States } from './perturbation.js';

/** Of the central differences in the wave vector, in 1/bohr. They err by about its square. */
const STEP = 1e-4;

/** The same Miller indices keep the phase of each atom. */
function displaced(waves: Waves, by: Vector3): Waves {
  const vectors = waves.vectors.map((part, i) => part + by[i % 3]);
  const squares = waves.squares.map((_, g) => vectors[3 * g] ** 2 + vectors[3 * g + 1] ** 2 + vectors[3 * g + 2] ** 2);
  return { ...waves, vectors, squares };
}

/** b = i ∂β/∂K along a direction. */
function projectorMoments(projectors: AtomicColumns, basis: Basis, direction: Vector3): Float64Array {
  const [ahead, behind] = [STEP, -STEP].map((step) => projectors(displaced(basis, scaled(direction, step))));
  return timesI(addScaled(ahead, -1, behind)).map((value) => value / (2 * STEP));
}

/** The blocks ∫ e·(r - τ) Q_ij, from the slope of the Fourier transform of Q at 0. */
export function augmentationDipoles({ problem, grid }: KohnSham, direction: Vector3): Float64Array {
  const vectors = Float64Array.from(scaled(direction, STEP));
  const waves = { real: false, miller: new Int32Array(3), vectors, squares: Float64Array.of(STEP ** 2) };
  const near = new Nonlocal(
    { ...problem, densityCutoff: STEP },
    { length: 2, volume: grid.volume },
    new Multipoles({ waves }),
  );
  return near.integrals(Float64Array.of(0, -1 / STEP));
}

export interface Position {
  direction: Vector3;
  /** Of the augmentation charges. */
  dipoles: Float64Array;
}

/** The force of e·r on the bands, among the empty states: S r φ + Σ |β_i⟩ (d_ij ⟨β_j| - q_ij ⟨b_j|) φ. */
export function dipoleForce(
  { nonlocal, projectors, couplings }: { nonlocal: Nonlocal; projectors: AtomicColumns; couplings: Float64Array },
  channel: Channel,
  { psi, levels }: States,
  { direction, dipoles }: Position,
  tolerance: number,
): Float64Array {
  const { basis, length, preconditioner } = channel;
  const moments = projectorMoments(projectors, basis, direction);
  const [onProjectors, onMoments] = [basis.projectors, moments].map((block) => overlaps(basis, block, psi));
  const mixed = (blocks: Float64Array, projections: Float64Array, factors?: Float64Array): Float64Array =>
    nonlocal.addMixed(new Float64Array(projections.length), blocks, projections, factors);
  const coupled = (projections: Float64Array): Float64Array =>
    addScaled(
      mixed(couplings, projections),
      -1,
      nonlocal.ultrasoft ? mixed(nonlocal.charges, projections, levels) : new Float64Array(0),
    );
  const commutator = new Float64Array(length);
  for (const axis of AXES) addScaled(commutator, -direction[axis], derivative(basis, psi, axis));
  addCombination(basis, commutator, 1, basis.projectors, coupled(onMoments));
  addCombination(basis, commutator, -1, moments, coupled(onProjectors));
  // The system is real, so the imaginary half of each vector stays zero.
  const whole = (real: Float64Array): Float64Array => joinVectors([real, new Float64Array(length)]);
  const system = {
    apply(x: Float64Array): Float64Array {
      const force = new Float64Array(2 * length);
      channel.begin(x.subarray(0, length), force.subarray(0, length))();
      return force;
    },
    precondition: (residual: Float64Array): Float64Array => whole(timesEach(preconditioner, residual)),
  };
  const solution = solveSymmetric(system, whole(channel.confine(commutator)), new Float64Array(2 * length), tolerance, {
    remedy: 'Check that the system has a gap',
  });
  const force = nonlocal.overlapped(basis, solution.subarray(0, length));
  if (nonlocal.ultrasoft) {
    const augmented = addScaled(mixed(dipoles, onProjectors), -1, mixed(nonlocal.charges, onMoments));
    addCombination(basis, force, 1, basis.projectors, augmented);
  }
  return channel.confine(force);
}

/** The same with r as a sawtooth, for a molecule. */
export function sawtoothForce(model: KohnSham, channel: Channel, direction: Vector3): Float64Array {
  const field = positionField(model, direction);
  const potential = { values: model.smooth.values([field]), blocks: [model.nonlocal.integrals(field)] };
  return channel.weighted(channel.source(potential), -1);
}
