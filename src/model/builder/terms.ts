// Checks the terms of a description, and works out which pairs of sites each joins.
import { GreenwaveError } from '../../errors.js';
import { type Complex, complex, times } from '../../linalg/complex.js';
import { multiply } from '../../linalg/dense.js';
import { adjoint, entry, equal, identity, type Matrix, tabulate } from '../../linalg/matrix.js';
import { requireChoice, requireFields, requireInteger, requireNumber } from '../../options.js';
import { itemsOf, requireList, type Scalar, Scope, soleField } from '../scalar.js';
import { moved, norm, type Vector3 } from '../structure.js';
import {
  BOND_NAMES,
  type Bond,
  type BondTerm,
  type MatrixRows,
  type ModelDescription,
  type SiteTerm,
} from './description.js';
import { type Lattice, shellOf, translation } from './lattice.js';
import { DEVICE } from './site-set.js';

const PARTS = ['onsite', 'hoppings', 'overlaps', 'disorder', 'pairing'] as const;
export type Part = (typeof PARTS)[number];

/** What assembly needs of a term. */
export interface TermShape {
  part: Part;
  place: string;
  /** matrix ⊗ spin. Absent for the identity. */
  block?: Matrix;
  /** The block repeats along the diagonal, once for each orbital. */
  repeats: boolean;
}

export interface CheckedTerm extends TermShape {
  /** The real part, the imaginary part and the condition. */
  scalars: Scalar<Bond>[];
  /** Both are 0 on a site. */
  shortest: number;
  longest: number;
  /** Kinds of site, or -1 for any. */
  from: number;
  to: number;
  /** The hops that an `offset` names. */
  steps?: Vector3[];
  /** The way back is the adjoint, not another value of the term. */
  directed: boolean;
  within: BondTerm['in'];
  /** It is Hermitian whatever the parameters are. */
  hermitian: boolean;
}

export interface TermContext {
  lattice: Lattice | undefined;
  names: string[];
  spins: 1 | 2;
  scope: Scope;
  parameters: Readonly<Record<string, number>>;
}

const PAULI: Record<string, MatrixRows> = {
  x: [
    [0, 1],
    [1, 0],
  ],
  y: [
    [0, [0, -1]],
    [[0, 1], 0],
  ],
  z: [
    [1, 0],
    [0, -1],
  ],
};
/** iσ_y */
const SINGLET: MatrixRows = [
  [0, 1],
  [-1, 0],
];
/** Rounding must not decide whether a bond exists. */
const SLACK = 1e-8;

function toBlock(rows: MatrixRows, place: string, size?: number): Matrix {
  const width = size ?? requireList(requireList(rows, place)[0], `${place}[0]`).length;
  for (const [i, row] of requireList(rows, place, size, size).entries())
    requireList(row, `${place}[${i}]`, width, width);
  return tabulate(rows.length, width, (i, j): Complex => {
    const [value, where] = [rows[i][j], `${place}[${i}][${j}]`];
    if (!Array.isArray(value)) return complex(requireNumber(value, where));
    const [re, im] = requireList(value, where, 2, 2).map((part) => requireNumber(part, where));
    return [re, im];
  });
}

/** The term's matrix over orbitals and spin. Without `matrix` it holds spin alone, and repeats for each orbital. */
function blockOf({ matrix, spin }: BondTerm, part: Part, spins: number, place: string): Matrix | undefined {
  const orbital = matrix === undefined ? undefined : toBlock(matrix, `${place}.matrix`);
  if (spins === 1) {
    if (spin === undefined) return orbital;
    throw new GreenwaveError('BAD_ARGUMENT', 'the model has no spin', {
      place: `${place}.spin`,
      remedy: 'Set "spin" of the model to true',
    });
  }
  if (!orbital && spin === undefined && part !== 'pairing') return undefined;
  const rows = typeof spin === 'string' ? PAULI[requireChoice(spin, Object.keys(PAULI), `${place}.spin`)] : spin;
  const own = rows === undefined ? identity(2) : toBlock(rows, `${place}.spin`, 2);
  const inner = part === 'pairing' ? multiply(own, toBlock(SINGLET, place)) : own;
  if (!orbital) return inner;
  return tabulate(2 * orbital.rows, 2 * orbital.cols, (i, j) =>
    times(entry(orbital, i >> 1, j >> 1), entry(inner, i % 2, j % 2)),
  );
}

type Reach = Pick<CheckedTerm, 'shortest' | 'longest' | 'from' | 'to' | 'steps' | 'directed'>;

function reachOf(term: SiteTerm & BondTerm, part: Part, { lattice, names, scope }: TermContext, place: string): Reach {
  const kindOf = (name: string, where: string): number =>
    names.indexOf(requireChoice(name, names, `${place}.${where}`));
  const chosen = soleField(term, ['on', 'shell', 'distance', 'offset'], place);
  soleField(term, ['on', 'between'], place);
  if (part !== 'hoppings' && part !== 'overlaps' && (chosen ?? 'on') === 'on' && !term.between) {
    const kind = term.on === undefined ? -1 : kindOf(term.on, 'on');
    return { shortest: 0, longest: 0, from: kind, to: kind, directed: false };
  }
  const pair = term.between && requireList(term.between, `${place}.between`, 2, 2);
  const [from, to] = pair?.map((name) => kindOf(name, 'between')) ?? [-1, -1];
  const within = (low: number, high: number): Reach => ({
    shortest: Math.max(low * (1 - SLACK), SLACK * high),
    longest: high * (1 + SLACK),
    from,
    to,
    directed: from !== to,
  });
  if (term.distance !== undefined) {
    const where = `${place}.distance`;
    const [low, high] = Array.isArray(term.distance) ? requireList(term.distance, where, 2, 2) : [0, term.distance];
    return within(scope.number(low, where), scope.positive(high, where));
  }
  if (!lattice)
    throw new GreenwaveError('BAD_ARGUMENT', 'atoms have neither shells nor cells', {
      place,
      remedy: 'Give a term with "value" and "distance"',
    });
  if (term.offset === undefined)
    return within(...shellOf(lattice, requireInteger(term.shell ?? 1, `${place}.shell`, 1)));
  const { vectors, basis } = lattice;
  const cells = requireList(term.offset, `${place}.offset`, vectors.length, vectors.length);
  const shift = translation(
    vectors,
    cells.map((count) => requireInteger(count, `${place}.offset`, Number.NEGATIVE_INFINITY)),
  );
  const named = (kind: number): Vector3[] => basis.positions.filter((_, i) => basis.kinds[i] === kind);
  const steps =
    from === to ? [shift] : named(from).flatMap((start) => named(to).map((end) => moved(moved(end, start, -1), shift)));
  const lengths = steps.map(norm);
  if (Math.min(...lengths) > 0) return { ...within(Math.min(...lengths), Math.max(...lengths)), steps, directed: true };
  throw new GreenwaveError('BAD_ARGUMENT', 'this hop ends where it starts', {
    place: `${place}.offset`,
    remedy: 'Name two sublattices in "between", or use "onsite"',
  });
}

function fieldsOf(part: Part): string[] {
  const common = ['value', 'matrix', 'spin', 'where'];
  if (part === 'onsite') return [...common, 'in', 'on'];
  if (part === 'disorder') return [...common, 'on'];
  return [...common, 'in', 'shell', 'distance', 'between', part === 'pairing' ? 'on' : 'offset'];
}

export const SCALAR_PLACES = ['value', 'value[1]', 'where'];

export function termsOf(description: ModelDescription, context: TermContext): CheckedTerm[] {
  return PARTS.flatMap((part) =>
    itemsOf<unknown>(description[part], part).map(([input, place]): CheckedTerm => {
      const term = (typeof input === 'object' ? input : { value: input }) as SiteTerm & BondTerm;
      requireFields(term, fieldsOf(part), place);
      if (typeof input !== 'object' && typeof input !== 'string' && place !== part && typeof input !== 'function')
        throw new GreenwaveError('BAD_ARGUMENT', 'a bare number in a list could mean several things', {
          place,
          remedy: 'Write { value }, with [re, im] for a complex one',
        });
      const [re, im = 0] = Array.isArray(term.value) ? requireList(term.value, `${place}.value`, 2, 2) : [term.value];
      const scalars: Scalar<Bond>[] = [re, im, term.where ?? 1];
      const names = new Scope(context.parameters);
      for (const [i, scalar] of scalars.entries()) names.field(scalar, BOND_NAMES, `${place}.${SCALAR_PLACES[i]}`);
      if (typeof term.in === 'number' ? !description.leads[term.in] : term.in !== undefined)
        requireChoice(term.in, ['device', 'leads'], `${place}.in`);
      const block = blockOf(term, part, context.spins, place);
      const reach = reachOf(term, part, context, place);
      const even =
        im === 0 &&
        !scalars.some((scalar) => typeof scalar === 'function') &&
        !['dx', 'dy', 'dz'].some((name) => names.used.has(name));
      return {
        part,
        place,
        block,
        repeats: term.matrix === undefined,
        scalars,
        ...reach,
        within: part === 'disorder' ? 'device' : term.in,
        hermitian: part === 'pairing' || reach.directed || (even && (!block || equal(block, adjoint(block)))),
      };
    }),
  );
}

/** Whether the term holds a hop of the right length between two kinds of site. A bond of a lead's site is the lead's. */
export function joins(
  term: CheckedTerm,
  owner: number,
  to: number,
  from: number,
  dx: number,
  dy: number,
  dz: number,
): boolean {
  if (term.from >= 0 && (term.from !== from || term.to !== to)) return false;
  const { within, steps } = term;
  if (
    within !== undefined &&
    (within === 'leads' ? owner === DEVICE : owner !== (within === 'device' ? DEVICE : within))
  )
    return false;
  return !steps || isAmong(steps, [dx, dy, dz], SLACK * term.longest);
}

function isAmong(steps: Vector3[], hop: Vector3, tolerance: number): boolean {
  return steps.some((step) => norm(moved(step, hop, -1)) < tolerance);
}
