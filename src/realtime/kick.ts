// The position operator of a molecule in its cell, and the kick exp(i κ·r).
import { addCombination, overlaps } from '../dft/planewave/basis.js';
import type { Field } from '../dft/planewave/grid.js';
import type { KohnSham } from '../dft/planewave/model.js';
import type { Crystal } from '../dft/pseudopotential.js';
import { AXES, dot, type Vector3, vector } from '../model/structure.js';
import { addComplex } from '../numerics/cocg.js';
import { addScaled, innerProduct, sumOf } from '../numerics/vectors.js';
import { Planes } from './planes.js';
import type { Orbital, Propagator } from './propagator.js';

/** Along each lattice vector, the middle of the widest gap between atoms. The position jumps there. */
export function cutsOf({ atoms }: Crystal): Vector3 {
  return vector((axis) => {
    const places = atoms.map(({ fractions }) => fractions[axis] - Math.floor(fractions[axis])).sort((a, b) => a - b);
    const gaps = places.map((place, n) => (places[n + 1] ?? places[0] + 1) - place);
    const widest = gaps.indexOf(Math.max(...gaps));
    return places[widest] + gaps[widest] / 2;
  });
}

/** direction·r as a field. Its integral with an augmented density is the dipole. */
export function positionField({ grid, problem }: KohnSham, direction: Vector3): Field {
  const cuts = cutsOf(problem);
  const field = new Float64Array(grid.length);
  for (const axis of AXES)
    addScaled(field, dot(direction, grid.cell[axis]), new Planes(grid, axis).sawtooth(cuts[axis]));
  return field;
}

/**
 * In a periodic cell, r is either a sawtooth that jumps in the vacuum, or known between full and empty states from its
 * commutator with the Hamiltonian. The two differ by what reaches the images.
 */
export const POSITIONS = ['commutator', 'sawtooth'] as const;
export type PositionKind = (typeof POSITIONS)[number];

/** One component of the position operator X, with the augmentation charges. */
export interface Position {
  /** X ψ */
  force(orbital: Orbital): Float64Array;
  /** Summed over the electrons of orbitals that have the given density, up to a constant. */
  mean(orbitals: readonly Orbital[], density: Field): number;
}

/** X = e·r + Σ |β_i⟩ (∫ e·r Q_ij) ⟨β_j| */
export function sawtoothPosition(propagator: Propagator, direction: Vector3): Position {
  const { model, basis } = propagator;
  const field = positionField(model, direction);
  return {
    force({ psi }) {
      const position = { values: model.smooth.values([field]), couplings: model.nonlocal.integrals(field) };
      return propagator.apply(position, psi, new Float64Array(basis.kinetic.length)).h;
    },
    mean: (_, density) => model.grid.integral(field, density),
  };
}

/** For one spin: its full bands φ, and the empty part of X φ. */
export interface Dipoles {
  bands: Float64Array;
  forces: Float64Array;
}

/** X = Σ |X φ⟩⟨φ| S and its adjoint, which is all of X that a weak kick feels. */
export function commutatorPosition({ model, basis }: Propagator, spins: readonly Dipoles[]): Position {
  const duals = spins.map(({ bands }) => model.nonlocal.overlapped(basis, bands));
  const force = ({ spin, psi }: Orbital): Float64Array => {
    const [dual, { forces }, result] = [duals[spin], spins[spin], new Float64Array(psi.length)];
    addCombination(basis, result, 1, forces, overlaps(basis, dual, psi));
    return addCombination(basis, result, 1, dual, overlaps(basis, forces, psi));
  };
  return {
    force,
    mean: (orbitals) => sumOf(orbitals, (orbital) => orbital.electrons * innerProduct(orbital.psi, force(orbital))),
  };
}

/** ψ + i S⁻¹ κ·X ψ, from X along each axis. It keeps the overlaps to first order in κ. */
export function kicked(
  { model, basis }: Propagator,
  orbitals: readonly Orbital[],
  positions: readonly Position[],
  kick: Vector3,
): Orbital[] {
  const inverse = model.nonlocal.inverseOverlap(basis);
  return orbitals.map((orbital) => {
    const force = new Float64Array(orbital.psi.length);
    for (const [axis, position] of positions.entries()) addScaled(force, kick[axis], position.force(orbital));
    return { ...orbital, psi: addComplex(orbital.psi.slice(), [0, 1], inverse(force)) };
  });
}
