// Point charges in a neutralising background.
import { kernels } from '../linalg/backend.js';
import { moved, ORIGIN, type Vector3, volumeOf } from '../model/structure.js';
import { sumOf } from '../numerics/vectors.js';
import { forPointsWithin, reciprocalOf } from './lattice-points.js';
import type { Crystal } from './pseudopotential.js';

/** Both sums end where their terms have fallen by exp(-REACH²). */
const REACH = 5.8;

export function ewald({ cell, atoms }: Crystal, charges: number[]): { energy: number; forces: Vector3[] } {
  const volume = Math.abs(volumeOf(cell));
  const eta = Math.sqrt(Math.PI) * (atoms.length / volume ** 2) ** (1 / 6);
  const forces = atoms.map(() => ORIGIN);
  let energy =
    (-eta / Math.sqrt(Math.PI)) * sumOf(charges, (z) => z * z) -
    (Math.PI * sumOf(charges, (z) => z) ** 2) / (2 * volume * eta * eta);
  for (const [a, atom] of atoms.entries()) {
    for (const [b, other] of atoms.entries()) {
      forPointsWithin(cell, moved(atom.fractions, other.fractions, -1), REACH / eta, (_i, _j, _k, x, y, z, square) => {
        if (square === 0) return;
        const [r, strength] = [Math.sqrt(square), charges[a] * charges[b]];
        const screened = kernels().complementaryError(eta * r) / r;
        energy += (strength * screened) / 2;
        const slope = screened + ((2 * eta) / Math.sqrt(Math.PI)) * Math.exp(-eta * eta * square);
        forces[a] = moved(forces[a], [x, y, z], (strength * slope) / square);
      });
    }
  }
  forPointsWithin(reciprocalOf(cell), ORIGIN, 2 * eta * REACH, (i, j, k, x, y, z, square) => {
    if (square === 0) return;
    const weight = (4 * Math.PI * Math.exp(-square / (4 * eta * eta))) / (volume * square);
    const angles = atoms.map(({ fractions: [u, v, w] }) => 2 * Math.PI * (i * u + j * v + k * w));
    const [re, im] = [Math.cos, Math.sin].map((part) => sumOf(angles, (angle, a) => charges[a] * part(angle)));
    energy += (weight * (re * re + im * im)) / 2;
    for (const [a, angle] of angles.entries())
      forces[a] = moved(forces[a], [x, y, z], weight * charges[a] * (Math.sin(angle) * re - Math.cos(angle) * im));
  });
  return { energy, forces };
}
