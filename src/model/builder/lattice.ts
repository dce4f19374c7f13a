// Lattices: their sites, neighbour shells and translations.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { describeValue, requireChoice, requireFields } from '../../options.js';
import { requireList, type Scope } from '../scalar.js';
import {
  AXES,
  cross,
  dot,
  dualOf,
  isFlat,
  type LatticeVectors,
  moved,
  norm,
  type Structure,
  scaled,
  UNIT_VECTORS,
  type Vector3,
  vector,
} from '../structure.js';
import { LATTICE_NAMES, type LatticeInput, type LatticeName, type NamedSite } from './description.js';

/** Named sites. Several may share a name. */
export interface Basis {
  names: string[];
  /** For each site, its place in `names`. */
  kinds: number[];
  positions: Vector3[];
}

export interface Lattice {
  vectors: Vector3[];
  /** duals[i] · vectors[j] = δ */
  duals: Vector3[];
  basis: Basis;
}

const HEIGHT = Math.sqrt(3) / 2;
const HEXAGONAL = [
  [1, 0],
  [0.5, HEIGHT],
];

const NAMED: Record<LatticeName, { vectors: readonly (readonly number[])[]; basis?: NamedSite[] }> = {
  chain: { vectors: UNIT_VECTORS.slice(0, 1) },
  square: { vectors: UNIT_VECTORS.slice(0, 2) },
  cubic: { vectors: UNIT_VECTORS },
  triangular: { vectors: HEXAGONAL },
  honeycomb: {
    vectors: HEXAGONAL,
    basis: [
      ['A', 0],
      ['B', 0.5, HEIGHT / 3],
    ],
  },
  kagome: {
    vectors: HEXAGONAL,
    basis: [
      ['A', 0],
      ['B', 0.5],
      ['C', 0.25, HEIGHT / 2],
    ],
  },
};

/** Distances this close are one shell, so that coordinates of three digits will do. */
const SHELL_WIDTH = 0.01;
/** The most cells along one lattice vector that a lead's own period may span. */
const MAX_STEPS = 60;

const isStructure = (input: unknown): input is Structure => Object.hasOwn(Object(input), 'species');

export function toBasis(input: Structure | readonly NamedSite[], scope: Scope, place: string): Basis {
  const list = isStructure(input) ? input.species.map((name, i): NamedSite => [name, ...input.positions[i]]) : input;
  const labels = requireList(list, place).map((site, i) => {
    if (typeof site?.[0] === 'string' && Array.isArray(site)) return site[0];
    throw new GreenwaveError('BAD_ARGUMENT', `expected [name, x, y, z], not ${describeValue(site)}`, {
      place: `${place}[${i}]`,
    });
  });
  const names = [...new Set(labels)];
  return {
    names,
    kinds: labels.map((label) => names.indexOf(label)),
    positions: list.map(([, ...position], i) => scope.vector(position, `${place}[${i}]`)),
  };
}

/** Within the span of up to three independent vectors. */
export function dualsOf(vectors: readonly Vector3[], place: string): Vector3[] {
  const [a] = vectors;
  const b = vectors[1] ?? UNIT_VECTORS.map((axis) => cross(a, axis)).reduce((p, q) => (norm(q) > norm(p) ? q : p));
  const cell: LatticeVectors = [a, b, vectors[2] ?? cross(a, b)];
  if (!isFlat(cell)) return dualOf(cell).slice(0, vectors.length);
  throw new GreenwaveError('BAD_ARGUMENT', 'the vectors are not independent', { place, remedy: 'Check each of them' });
}

export function toLattice(input: LatticeInput, scope: Scope, place: string): Lattice {
  if (typeof input === 'string') return toLattice({ name: input }, scope, place);
  if (isStructure(input)) {
    const vectors = (input.cell ?? []).filter((_, axis) => input.periodic[axis]);
    if (vectors.length > 0) return { vectors, duals: dualsOf(vectors, place), basis: toBasis(input, scope, place) };
    throw new GreenwaveError('BAD_ARGUMENT', 'this structure does not repeat', { place, remedy: 'Give it as "atoms"' });
  }
  if (Object.hasOwn(Object(input), 'name')) {
    requireFields(input, ['name', 'constant'], place);
    const { name, constant = 1 } = input as { name: string; constant?: number };
    const unit = toLattice(NAMED[requireChoice(name, LATTICE_NAMES, place)], scope, place);
    const stretch = (list: Vector3[], factor: number): Vector3[] => list.map((item) => scaled(item, factor));
    const length = scope.positive(constant, `${place}.constant`);
    return {
      vectors: stretch(unit.vectors, length),
      duals: stretch(unit.duals, 1 / length),
      basis: { ...unit.basis, positions: stretch(unit.basis.positions, length) },
    };
  }
  requireFields(input, ['vectors', 'basis', 'name'], place);
  const { vectors: rows, basis = [['A', 0]] } = input as (typeof NAMED)['chain'];
  const vectors = requireList(rows, `${place}.vectors`, 1, 3).map((row, i) =>
    scope.vector(row, `${place}.vectors[${i}]`),
  );
  return { vectors, duals: dualsOf(vectors, `${place}.vectors`), basis: toBasis(basis, scope, `${place}.basis`) };
}

/** Σ steps[i] vectors[i] */
export function translation(vectors: readonly Vector3[], steps: readonly number[]): Vector3 {
  return vector((axis) => vectors.reduce((sum, item, i) => sum + steps[i] * item[axis], 0));
}

/** Every list of whole numbers whose entry i lies in ±most[i]. */
export function stepsWithin(most: readonly number[]): number[][] {
  return most.reduce<number[][]>(
    (lists, n) => lists.flatMap((list) => range(2 * n + 1, -n).map((step) => [...list, step])),
    [[]],
  );
}

/** The shortest and longest distance in a shell of neighbours. The nearest are shell 1. */
export function shellOf({ vectors, duals, basis: { positions } }: Lattice, shell: number): [number, number] {
  for (let reach = Math.min(...vectors.map(norm)); ; reach *= 1.5) {
    const shifts = stepsWithin(duals.map((dual) => Math.ceil(reach * norm(dual)) + 1)).map((steps) =>
      translation(vectors, steps),
    );
    const distances = new Set<number>();
    for (const from of positions) {
      for (const to of positions) {
        const step = moved(to, from, -1);
        const nearest = moved(
          step,
          translation(
            vectors,
            duals.map((dual) => Math.round(dot(dual, step))),
          ),
          -1,
        );
        for (const shift of shifts) distances.add(norm(moved(nearest, shift)));
      }
    }
    const shells: [number, number][] = [];
    for (const distance of Float64Array.from(distances).sort()) {
      if (distance < 1e-9 * reach || distance > reach) continue;
      const last = shells.at(-1);
      if (last && distance < last[0] * (1 + SHELL_WIDTH)) last[1] = distance;
      else shells.push([distance, distance]);
    }
    if (shells.length > shell) return shells[shell - 1];
  }
}

/** The lattice vector that `step` is, to the digits that people type. */
export function snapped({ vectors, duals }: Lattice, step: Vector3): Vector3 | undefined {
  const exact = translation(
    vectors,
    duals.map((dual) => Math.round(dot(dual, step))),
  );
  const gap = norm(moved(exact, step, -1));
  return gap < 1e-3 * Math.min(norm(step), 10 * Math.min(...vectors.map(norm))) ? exact : undefined;
}

/** The shortest lattice vector along a direction. */
export function periodAlong(lattice: Lattice, direction: Vector3): Vector3 | undefined {
  const largest = Math.max(...lattice.duals.map((dual) => Math.abs(dot(dual, direction))));
  if (!(largest > 0)) return undefined;
  return range(MAX_STEPS, 1)
    .map((steps) => snapped(lattice, scaled(direction, steps / largest)))
    .find(Boolean);
}

export function largestAxis(step: Vector3): number {
  return AXES.reduce<number>((best, axis) => (Math.abs(step[axis]) > Math.abs(step[best]) ? axis : best), 0);
}
