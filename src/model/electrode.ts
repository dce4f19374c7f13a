// Finds where an electrode lies in its device.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { type Hamiltonian, required, type Sites } from './hamiltonian.js';
import type { LayerOptions } from './principal-layer.js';
import {
  AXES,
  dot,
  dualOf,
  type LatticeVectors,
  moved,
  norm,
  scaled,
  toCartesian,
  toFractions,
  type Vector3,
  vector,
} from './structure.js';
import { diagonal, reachOf, supercell } from './supercell.js';

export interface Electrode extends LayerOptions {
  name: string;
  /** With its Fermi level at the lead's chemical potential. */
  hamiltonian: Hamiltonian;
  /** The lead runs away from the device along `sign` times this lattice vector of the electrode. */
  axis: number;
  sign: 1 | -1;
  /** An atom of the device, from 0. A negative index counts back from the end. */
  position: { first: number } | { last: number };
  /** Copies along each lattice vector of the electrode. Default: as many as fill the device's cell. */
  repeat?: Vector3;
  /** How many of the electrode's atoms the device holds: its first for a positive sign, and else its last. */
  usedAtoms?: number;
  /** False keeps the device's own matrix elements on the electrode's atoms. */
  bulk?: boolean;
  broadening?: number;
}

/** An atom of the device. It lies `wrap` lattice vectors of the device beyond the electrode's atom. */
export interface Match {
  atom: number;
  wrap: Vector3;
  distance: number;
}

export interface Placement {
  /** The electrode with its copies. */
  hamiltonian: Hamiltonian;
  repeat: Vector3;
  /** For each translation of it, the sideways part as one of the device. */
  sideways: Vector3[];
  /** The device's atoms that belong to the lead. */
  atoms: number[];
  /** For each atom of the electrode that the device holds. */
  matches: Map<number, Match>;
  /** The one of `candidates` that stands where an atom of the electrode would, `depth` cells into the lead. */
  find(atom: number, depth: number, candidates: number[]): Match | undefined;
}

/** The device, as far as its geometry goes. */
export interface Frame {
  cell: LatticeVectors;
  sites: Sites;
  /** The lattice vectors along which a lead leaves, and which therefore do not repeat. */
  open: boolean[];
  /** In Å. */
  tolerance: number;
}

const MAX_REPEAT = 100;
const ATOMS_NAMED = 12;

export function nameAtoms(atoms: number[]): string {
  const more = atoms.length > ATOMS_NAMED ? ` and ${atoms.length - ATOMS_NAMED} more` : '';
  return `atom${atoms.length > 1 ? 's' : ''} ${atoms.slice(0, ATOMS_NAMED).join(', ')}${more} (from 0)`;
}

/** The lattice vector of the device that contributes most to the lead's direction. */
export function exitAxis(cell: LatticeVectors, { hamiltonian, axis }: Electrode): number {
  const own = required(hamiltonian, 'cell');
  const shares = toFractions(own[axis], cell).map((fraction, i) =>
    Math.abs(fraction * dot(cell[i], dualOf(own)[axis])),
  );
  return shares.indexOf(Math.max(...shares));
}

/** Splits a vector into whole sideways translations of the device, and the length of what is left. */
function wrapped({ cell, open }: Frame, dual: LatticeVectors, offset: Vector3): Omit<Match, 'atom'> {
  const wrap = vector((i) => (open[i] ? 0 : Math.round(dot(offset, dual[i]))));
  return { wrap, distance: norm(moved(offset, toCartesian(wrap, cell), -1)) };
}

/** The copies along each vector of the electrode, and the translation of the device that they span. */
function tiling(frame: Frame, { hamiltonian, axis, repeat }: Electrode): { repeat: Vector3; spans: LatticeVectors } {
  if (repeat && repeat[axis] !== 1)
    throw new GreenwaveError('BAD_ARGUMENT', 'an electrode cannot be repeated along its own direction', {
      place: 'repeat',
    });
  const [own, reach, dual] = [required(hamiltonian, 'cell'), reachOf(hamiltonian), dualOf(frame.cell)];
  const [a, b, c] = AXES.map((i): { copies: number; span: Vector3 } => {
    if (i === axis || reach[i] === 0) return { copies: repeat?.[i] ?? 1, span: [0, 0, 0] };
    for (const copies of repeat ? [repeat[i]] : range(MAX_REPEAT, 1)) {
      const { wrap, distance } = wrapped(frame, dual, scaled(own[i], copies));
      if (distance <= frame.tolerance) return { copies, span: wrap };
    }
    const multiple = repeat ? `${repeat[i]} times that vector is not` : 'no multiple of that vector is';
    throw new GreenwaveError(
      'SIZE_MISMATCH',
      `the electrode repeats along its a${i + 1}, but ${multiple} a sideways period of the device`,
      {
        remedy: 'Check the two cells, the direction and "repeat"',
      },
    );
  });
  return { repeat: [a.copies, b.copies, c.copies], spans: [a.span, b.span, c.span] };
}

function atomsTaken(total: number, count: number, position: Electrode['position']): number[] {
  const index = 'first' in position ? position.first : position.last;
  const first = (index < 0 ? total + index : index) - ('first' in position ? 0 : count - 1);
  if (first >= 0 && first + count <= total) return range(count, first);
  throw new GreenwaveError(
    'INDEX_OUT_OF_RANGE',
    `its ${count} atoms would begin at atom ${first} (from 0), in a device of ${total}`,
    {
      remedy: 'Check its position and "repeat"',
    },
  );
}

/** Atoms are paired by position, so that their order in the device does not matter. */
export function place(frame: Frame, electrode: Electrode): Placement {
  const { axis, sign } = electrode;
  const inOneCell = required(electrode.hamiltonian, 'sites').positions.length;
  const { usedAtoms = inOneCell } = electrode;
  if (usedAtoms > inOneCell)
    throw new GreenwaveError('BAD_ARGUMENT', `the electrode has only ${inOneCell} atoms`, { place: 'usedAtoms' });
  const { repeat, spans } = tiling(frame, electrode);
  const atoms = atomsTaken(
    frame.sites.positions.length,
    usedAtoms * repeat[0] * repeat[1] * repeat[2],
    electrode.position,
  );
  const hamiltonian = supercell(electrode.hamiltonian, diagonal(repeat));
  const [sites, step, dual] = [required(hamiltonian, 'sites'), required(hamiltonian, 'cell')[axis], dualOf(frame.cell)];
  const used = range(sites.positions.length).filter((atom) =>
    sign > 0 ? atom % inOneCell < usedAtoms : atom % inOneCell >= inOneCell - usedAtoms,
  );
  const orbitals = ({ firstOrbital }: Sites, atom: number): number => firstOrbital[atom + 1] - firstOrbital[atom];

  function nearest(position: Vector3, candidates: Iterable<number>): Match | undefined {
    let best: Match | undefined;
    for (const atom of candidates) {
      const match = { atom, ...wrapped(frame, dual, moved(frame.sites.positions[atom], position, -1)) };
      if (!best || match.distance < best.distance) best = match;
      if (best.distance <= frame.tolerance) break;
    }
    return best;
  }
  /** Gives up once `most` atoms have found no partner. */
  function pair(
    offset: Vector3,
    most: number,
  ): { offset: Vector3; matches: Map<number, Match>; misses: Vector3[]; left: Set<number> } {
    const result = { offset, matches: new Map<number, Match>(), misses: [] as Vector3[], left: new Set(atoms) };
    for (const atom of used) {
      const position = moved(sites.positions[atom], offset);
      const match = nearest(position, result.left) as Match;
      if (match.distance <= frame.tolerance) {
        result.matches.set(atom, match);
        result.left.delete(match.atom);
      } else if (result.misses.push(position) >= most) break;
    }
    return result;
  }
  let best: ReturnType<typeof pair> | undefined;
  // Two anchors, because the first atom may be the one that is out of place.
  for (const anchor of [atoms[0], atoms[atoms.length - 1]]) {
    for (const atom of used) {
      const most = best?.misses.length ?? Number.POSITIVE_INFINITY;
      const attempt =
        most > 0 ? pair(moved(frame.sites.positions[anchor], sites.positions[atom], -1), most) : undefined;
      if (attempt && attempt.misses.length < most) best = attempt;
    }
  }
  const { offset, matches, misses, left } = best as ReturnType<typeof pair>;
  if (misses.length > 0) {
    const gap = misses.reduce((most, position) => Math.max(most, nearest(position, left)?.distance ?? 0), 0);
    throw new GreenwaveError(
      'SIZE_MISMATCH',
      `the electrode does not match the device's ${nameAtoms([...left])}, by up to ${gap.toPrecision(2)} Å`,
      {
        remedy: `Check its position and "repeat", or raise "tolerance" from ${frame.tolerance} Å`,
      },
    );
  }
  const unlike = [...matches].filter(([atom, match]) => orbitals(sites, atom) !== orbitals(frame.sites, match.atom));
  if (unlike.length > 0) {
    const reason = `the electrode has other numbers of orbitals than the device's ${nameAtoms(unlike.map(([, match]) => match.atom))}`;
    throw new GreenwaveError('SIZE_MISMATCH', reason, {
      remedy: 'Use the same basis and the same kind of spin for both',
    });
  }
  return {
    hamiltonian,
    repeat,
    atoms,
    matches,
    sideways: hamiltonian.translations.map((translation) => toCartesian(translation, spans)),
    find(atom, depth, candidates) {
      const match = nearest(moved(moved(sites.positions[atom], offset), step, sign * depth), candidates);
      const fits =
        match && match.distance <= frame.tolerance && orbitals(sites, atom) === orbitals(frame.sites, match.atom);
      return fits ? match : undefined;
    },
  };
}
