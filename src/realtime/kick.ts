// The position operator of a molecule in its cell, and the kick exp(i κ·r).
import type { Field } from '../dft/planewave/grid.js';
import type { KohnSham } from '../dft/planewave/model.js';
import type { Crystal } from '../dft/pseudopotential.js';
import { AXES, dot, type Vector3, vector } from '../model/structure.js';
import { addComplex } from '../numerics/cocg.js';
import { addScaled, joinVectors, splitVector } from '../numerics/vectors.js';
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

/** ψ + i S⁻¹ X ψ, with X = κ·r + Σ |β_i⟩ (∫ κ·r Q_ij) ⟨β_j|. It keeps the overlaps to first order in κ. */
export function kicked(propagator: Propagator, orbitals: readonly Orbital[], kick: Vector3): Orbital[] {
  const { model, basis } = propagator;
  const field = positionField(model, kick);
  const position = { values: model.smooth.values([field]), couplings: model.nonlocal.integrals(field) };
  const noKinetic = new Float64Array(basis.kinetic.length);
  const images = model.nonlocal.inverseOverlap(basis)(
    propagator.apply(position, joinVectors(orbitals.map(({ psi }) => psi)), noKinetic).h,
  );
  return splitVector(images, orbitals.length).map((image, n) => ({
    ...orbitals[n],
    psi: addComplex(orbitals[n].psi.slice(), [0, 1], image),
  }));
}
