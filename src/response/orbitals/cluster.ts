// A molecule in a periodic cell, taken as a cluster.
import { overlappingPairs } from '../../dft/orbitals/pairs.js';
import type { Sites } from '../../dft/orbitals/problem.js';
import { radialValue, reachOf } from '../../dft/orbitals/radial-table.js';
import { AXES, moved, norm, toCartesian, toFractions, type Vector3, vector } from '../../model/structure.js';
import type { MoleculeGround } from './ground.js';

/** The atoms, moved by lattice vectors so that the widest gaps lie between the cells. States at Γ do not notice. */
export function gathered({ atoms, cell }: Sites): Sites['atoms'] {
  if (!cell) return atoms;
  const nearest = (position: Vector3, to: Vector3): Vector3 => {
    const fractions = toFractions(moved(position, to, -1), cell);
    return moved(
      position,
      toCartesian(
        vector((n) => Math.round(fractions[n])),
        cell,
      ),
      -1,
    );
  };
  const waiting = atoms.map(({ position }, a) => ({ a, position, distance: a === 0 ? 0 : Number.POSITIVE_INFINITY }));
  const placed = [...atoms];
  while (waiting.length > 0) {
    const [next] = waiting.splice(
      waiting.reduce((best, { distance }, n) => (distance < waiting[best].distance ? n : best), 0),
      1,
    );
    placed[next.a] = { ...atoms[next.a], position: next.position };
    for (const other of waiting) {
      const position = nearest(other.position, next.position);
      const distance = norm(moved(position, next.position, -1));
      if (distance < other.distance) Object.assign(other, { position, distance });
    }
  }
  return placed;
}

/** In atomic units: a product of two radial functions that is smaller midway between their atoms does not count as touching. */
const TOUCHING = 2e-3;

/** The lattice vectors along which the orbitals touch those of an image. */
export function touchingAxes(ground: MoleculeGround): number[] {
  const { atoms, species } = ground;
  const shells = species.map((kind) => kind.shells);
  const sizeAt = (atom: number, r: number): number =>
    Math.max(...shells[atoms[atom].species].map((shell) => Math.abs(radialValue(shell, r))));
  const touching = overlappingPairs(ground, shells).list.filter(({ first, second, bond }) => {
    const [own, other] = [first, second].map((atom) => reachOf(shells[atoms[atom].species]));
    const share = own / (own + other);
    return sizeAt(first, share * norm(bond)) * sizeAt(second, (1 - share) * norm(bond)) > TOUCHING;
  });
  return AXES.filter((axis) => touching.some(({ cell }) => cell[axis] !== 0));
}
