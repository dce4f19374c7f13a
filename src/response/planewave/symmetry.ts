// The operations of a crystal that keep a perturbation, the k-points that they leave distinct, and their average.
import type { Field, Waves } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import { irreduciblePoints, type Rotation, rotateWave, starsOf, type WeightedPoint } from '../../dft/symmetry.js';
import { dot, latticeOf, moved, norm, scaled, type Vector3, vector, vectorAt } from '../../model/structure.js';
import { type Drive, shiftOf } from './perturbation.js';

/** It takes the wave K of a response to `rotation` K, times `sign` exp(i (K - q)·t), conjugated if time is reversed. */
interface Invariance {
  rotation: Rotation;
  translation: Vector3;
  sign: number;
  reversed: boolean;
}

function invariances({ operations, problem: { cell } }: KohnSham, drive: Drive): Invariance[] {
  const wave = 'q' in drive ? drive.q : vector((axis) => dot(drive.directions[0], cell[axis]));
  return operations.flatMap(({ rotation, translation }) => {
    const sign = [1, -1].find((s) => norm(moved(rotateWave(rotation, wave), wave, -s)) < 1e-9 * norm(wave));
    if (sign === undefined) return [];
    const turned = (reversed: boolean): Omit<Invariance, 'sign'> => ({
      rotation: latticeOf((row) => scaled(rotation[row], reversed ? -1 : 1)),
      translation,
      reversed,
    });
    // Time reversal turns q round. It keeps e·r, which an operation may change in sign.
    return 'q' in drive ? [{ ...turned(sign < 0), sign: 1 }] : [false, true].map((flag) => ({ ...turned(flag), sign }));
  });
}

/** The k-points of the ground state, unfolded and then reduced by what keeps the drive. */
export function responsePoints(model: KohnSham, drive: Drive): WeightedPoint[] {
  const reversed = model.problem.kpoints.flatMap(({ k, weight }) =>
    [1, -1].map((sign) => ({ k: scaled(k, sign), weight: weight / 2 })),
  );
  const all = starsOf(reversed, model.latticeRotations);
  const rotations = invariances(model, drive).map(({ rotation }) => rotation);
  return irreduciblePoints(all, rotations, [1]);
}

/** The orthogonal projection of a complex field on those with the symmetry of the drive, in place. */
export function responseSymmetriser(model: KohnSham, drive: Drive, { miller }: Waves): (field: Field) => Field {
  const [group, shift, size] = [invariances(model, drive), shiftOf(drive), miller.length / 3];
  const key = ([h, k, l]: Vector3): number => Math.round(h) + 2 ** 10 * Math.round(k) + 2 ** 20 * Math.round(l);
  const places = new Map(Array.from({ length: size }, (_, g) => [key(vectorAt(miller, 3 * g)), g]));
  const seen = new Uint8Array(size);
  const [members, cos, sin, broken]: number[][] = [[], [], [], []];
  for (let g = 0; g < size; g++) {
    if (seen[g]) continue;
    const wave = moved(vectorAt(miller, 3 * g), shift);
    const star = group.map(({ rotation }) => places.get(key(moved(rotateWave(rotation, wave), shift, -1))) ?? -1);
    for (const image of star) seen[image] = 1;
    // In a cell that is only nearly symmetric, a star can straddle the cutoff.
    if (star.includes(-1)) {
      broken.push(...star.filter((image) => image >= 0));
      continue;
    }
    members.push(...star);
    for (const { translation, sign } of group) {
      const angle = 2 * Math.PI * dot('q' in drive ? moved(wave, drive.q, -1) : wave, translation);
      cos.push(sign * Math.cos(angle));
      sin.push(sign * Math.sin(angle));
    }
  }
  const [order, flips] = [group.length, group.map(({ reversed }) => (reversed ? -1 : 1))];
  return (field) => {
    for (let first = 0; first < members.length; first += order) {
      let re = 0;
      let im = 0;
      for (let n = first; n < first + order; n++) {
        const y = flips[n - first] * field[2 * members[n] + 1];
        re += (field[2 * members[n]] * cos[n] + y * sin[n]) / order;
        im += (y * cos[n] - field[2 * members[n]] * sin[n]) / order;
      }
      for (let n = first; n < first + order; n++) {
        field[2 * members[n]] = re * cos[n] - im * sin[n];
        field[2 * members[n] + 1] = flips[n - first] * (re * sin[n] + im * cos[n]);
      }
    }
    for (const g of broken) field.fill(0, 2 * g, 2 * g + 2);
    return field;
  };
}
