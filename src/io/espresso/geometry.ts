// The cell, positions and k-points of a pw.x input, in bohr and fractions.
import type { Atom } from '../../dft/pseudopotential.js';
import { uniformMesh, type WeightedPoint } from '../../dft/symmetry.js';
import { range } from '../../linalg/matrix.js';
import {
  dot,
  folded,
  isFlat,
  type LatticeVectors,
  latticeOf,
  moved,
  norm,
  ORIGIN,
  scaled,
  toCartesian,
  toFractions,
  type Vector3,
  vector,
  vectorAt,
} from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import { quoted, toNumber } from '../numbers.js';
import { badFile } from '../text.js';
import type { Card, PwInput } from './namelists.js';

export interface PwCell {
  cell: LatticeVectors;
  alat: number;
}

const MAX_KPOINTS = 1_000_000;

/** Nine components in units of a, from b/a, c/a and the cosines celldm(4) to celldm(6). */
function bravais(ibrav: number, b: number, c: number, [p, q, r]: number[]): number[] | undefined {
  const sine = (cosine: number): number => Math.sqrt(1 - cosine * cosine);
  const half = (...components: number[]): number[] => components.map((x) => x / 2);
  const [x, y, z] = [(1 - p) / 2, (1 - p) / 6, (1 + 2 * p) / 3].map(Math.sqrt);
  const [u, v] = [(z - 2 * Math.SQRT2 * y) / Math.sqrt(3), (z + Math.SQRT2 * y) / Math.sqrt(3)];
  const height = Math.sqrt(1 + 2 * p * q * r - p * p - q * q - r * r) / sine(r);
  const lattices: Record<string, number[]> = {
    1: [1, 0, 0, 0, 1, 0, 0, 0, 1],
    2: half(-1, 0, 1, 0, 1, 1, -1, 1, 0),
    3: half(1, 1, 1, -1, 1, 1, -1, -1, 1),
    '-3': half(-1, 1, 1, 1, -1, 1, 1, 1, -1),
    4: [1, 0, 0, -0.5, Math.sqrt(0.75), 0, 0, 0, c],
    5: [x, -y, z, 0, 2 * y, z, -x, -y, z],
    '-5': [u, v, v, v, u, v, v, v, u],
    6: [1, 0, 0, 0, 1, 0, 0, 0, c],
    7: half(1, -1, c, 1, 1, c, -1, -1, c),
    8: [1, 0, 0, 0, b, 0, 0, 0, c],
    9: half(1, b, 0, -1, b, 0, 0, 0, 2 * c),
    '-9': half(1, -b, 0, 1, b, 0, 0, 0, 2 * c),
    91: half(2, 0, 0, 0, b, -c, 0, b, c),
    10: half(1, 0, c, 1, b, 0, 0, b, c),
    11: half(1, b, c, -1, b, c, -1, -b, c),
    12: [1, 0, 0, b * p, b * sine(p), 0, 0, 0, c],
    '-12': [1, 0, 0, 0, b, 0, c * q, 0, c * sine(q)],
    13: [0.5, 0, -c / 2, b * p, b * sine(p), 0, 0.5, 0, c / 2],
    '-13': [0.5, b / 2, 0, -0.5, b / 2, 0, c * q, 0, c * sine(q)],
    14: [1, 0, 0, b * r, b * sine(r), 0, c * q, (c * (p - q * r)) / sine(r), c * height],
  };
  return lattices[ibrav];
}

function unitOf<T>(input: PwInput, card: Card, units: Record<string, T>, usual: string): T {
  // pw.x writes "(alat= 10.2)" in its output, and ignores the number when it reads it.
  const name = card.option.replace(/\s*=.*/, '') || usual;
  if (Object.hasOwn(units, name)) return units[name];
  throw input.unsupported(card.line, `${card.name} ${quoted(name)}`, `Give one of ${Object.keys(units).join(', ')}`);
}

export function readCell(input: PwInput): PwCell {
  const ibrav = input.need('ibrav', input.number('ibrav'));
  const dimension = (n: number): number =>
    input.number(`celldm(${n})`, (x) => n > 3 || x >= 0, 'a positive number') ?? 0;
  const [a, b, c] = ['a', 'b', 'c'].map((key) => input.number(key, (x) => x >= 0, 'a positive length') ?? 0);
  if (a > 0 && dimension(1) > 0) throw input.refuse('a', 'both A and celldm(1) are given', 'Keep one');
  const alat = a / BOHR || dimension(1);
  const card = input.cards.get('CELL_PARAMETERS');
  let cell: LatticeVectors;
  if (ibrav === 0) {
    const given = input.need('CELL_PARAMETERS', card);
    const unit = unitOf(input, given, { alat, bohr: 1, angstrom: 1 / BOHR }, alat ? 'alat' : 'bohr');
    if (alat && unit !== alat)
      throw badFile(
        input.path,
        given.line,
        'the lattice parameter is given twice',
        'Leave celldm(1) or A out, or give the cell in alat',
      );
    const rows = input.rows(given, 3, 'a cell');
    cell = latticeOf((axis) => vectorAt(input.numbers(rows[axis], 0, 3), 0, unit));
  } else {
    if (card)
      throw badFile(
        input.path,
        card.line,
        `both ibrav = ${ibrav} and CELL_PARAMETERS are given`,
        'Set ibrav = 0, or leave the card out',
      );
    const [ab, ac, bc] = ['cosab', 'cosac', 'cosbc'].map((key) => input.number(key) ?? 0);
    const components =
      a > 0
        ? bravais(ibrav, b / a, c / a, ibrav === 14 ? [bc, ac, ab] : [ab, ac, 0])
        : bravais(ibrav, dimension(2), dimension(3), [4, 5, 6].map(dimension));
    if (!components)
      throw input.refuse('ibrav', `there is no ibrav = ${ibrav}`, 'Give 0 to 14, -3, -5, -9, 91, -12 or -13');
    cell = latticeOf((axis) => vectorAt(components, 3 * axis, alat));
  }
  if (isFlat(cell))
    throw input.refuse(
      'ibrav',
      'the cell has no volume',
      `Give all the lengths and angles that ibrav = ${ibrav} needs`,
    );
  return { cell, alat: alat || norm(cell[0]) };
}

/** pw.x allows arithmetic in a position, such as 1/3 or 0.5*3^(-1/2). */
function arithmetic(word: string): number {
  const tokens = word.length < 200 ? (word.match(/[\d.]+(?:[ed][+-]?\d+)?|./gi) ?? []) : [];
  const take = (symbol: string): boolean => tokens[0] === symbol && tokens.shift() !== undefined;
  const factor = (): number => {
    if (take('-')) return -factor();
    if (take('+')) return factor();
    const base = take('(') ? sum() + (take(')') ? 0 : Number.NaN) : toNumber(tokens.shift() ?? '');
    return take('^') ? base ** factor() : base;
  };
  const product = (left = factor()): number =>
    take('*') ? product(left * factor()) : take('/') ? product(left / factor()) : left;
  const sum = (left = product()): number =>
    take('+') ? sum(left + product()) : take('-') ? sum(left - product()) : left;
  const value = sum();
  return tokens.length === 0 ? value : Number.NaN;
}

export function readAtoms(input: PwInput, { cell, alat }: PwCell, labels: string[]): Atom[] {
  const card = input.need('ATOMIC_POSITIONS', input.cards.get('ATOMIC_POSITIONS'));
  const unit = unitOf(input, card, { alat, bohr: 1, angstrom: 1 / BOHR, crystal: 0 }, 'alat');
  const rows = input.rows(card, input.need('nat', input.count('nat')), 'nat');
  const atoms = rows.map((row): Atom => {
    const exact = labels.indexOf(row.words[0]);
    const species =
      exact >= 0 ? exact : labels.findIndex((label) => label.toLowerCase() === row.words[0].toLowerCase());
    if (species < 0)
      throw badFile(
        input.path,
        row.line,
        `${quoted(row.words[0])} is not in ATOMIC_SPECIES`,
        `Give one of ${labels.join(', ')}`,
      );
    const position = vectorAt(input.numbers(row, 1, 3, arithmetic));
    return { species, fractions: unit ? toFractions(scaled(position, unit), cell) : position };
  });
  for (const [n, { fractions }] of atoms.entries()) {
    const twin = atoms.slice(0, n).findIndex((other) => {
      const apart = moved(fractions, other.fractions, -1);
      return norm(toCartesian(folded(apart), cell)) < 0.01;
    });
    if (twin >= 0)
      throw badFile(
        input.path,
        rows[n].line,
        `this atom lies on that of line ${rows[twin].line}, or on its image`,
        'Remove one',
      );
  }
  return atoms;
}

/** The weights add up to 1. */
export function readKpoints(input: PwInput, { cell, alat }: PwCell): WeightedPoint[] {
  const card = input.cards.get('K_POINTS');
  const forms = Object.fromEntries(
    ['tpiba', 'crystal', 'automatic', 'gamma', 'tpiba_b', 'crystal_b'].map((name) => [name, name]),
  );
  const form = card && unitOf(input, card, forms, 'tpiba');
  if (card && form === 'gamma') input.rows(card, 0, 'gamma');
  if (!card || !form || form === 'gamma') return [{ k: ORIGIN, weight: 1 }];
  const [head = { words: [], line: card.line }, ...rest] = card.rows;
  const require = (holds: boolean, line: number, reason: string): void => {
    if (!holds) throw badFile(input.path, line, reason);
  };
  const isCount = (n: number): boolean => Number.isInteger(n) && n > 0 && n <= MAX_KPOINTS;
  if (form === 'automatic') {
    const mesh = input.numbers({ ...head, words: card.rows.flatMap(({ words }) => words) }, 0, 6);
    const valid =
      card.rows.flatMap(({ words }) => words).length === 6 &&
      mesh.every((n, i) => (i < 3 ? isCount(n) : n === 0 || n === 1)) &&
      isCount(mesh[0] * mesh[1] * mesh[2]);
    require(valid, head.line, `expected three counts, of ${MAX_KPOINTS} points at most, and three shifts of 0 or 1`);
    return uniformMesh(vectorAt(mesh), vectorAt(mesh, 3));
  }
  const rows = input.rows({ ...card, rows: rest }, input.numbers(head, 0, 1)[0], 'its count');
  let points = rows.map((row): WeightedPoint => {
    const numbers = input.numbers(row, 0, 4);
    const given: Vector3 = vectorAt(numbers);
    require(numbers[3] >= 0, row.line, 'the weight is negative');
    return {
      k: form.startsWith('crystal') ? given : vector((axis) => dot(given, cell[axis]) / alat),
      weight: numbers[3],
    };
  });
  if (form.endsWith('_b')) {
    // Each weight counts the steps to the next corner; 0 is a jump.
    points = points.flatMap(({ k, weight }, n, corners) => {
      const steps = n + 1 < corners.length ? weight || 1 : 1;
      require(isCount(steps), rows[n].line, 'the number of steps is not a whole number in range');
      return range(steps).map((step) => ({
        k: step ? moved(k, moved(corners[n + 1].k, k, -1), step / steps) : k,
        weight: 1,
      }));
    });
  }
  const total = points.reduce((sum, { weight }) => sum + weight, 0);
  require(total > 0, card.line, 'the k-points have no weight');
  return points.map(({ k, weight }) => ({ k, weight: weight / total }));
}
