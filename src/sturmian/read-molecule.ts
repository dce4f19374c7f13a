// Turns a request for states into a checked molecule.

import { range } from '../linalg/matrix.js';
import { scaled } from '../model/structure.js';
import { requireChoice, requireFields, requireInteger } from '../options.js';
import type { Axis } from '../scan/points.js';
import type { Orbital } from './basis.js';
import {
  type Atom,
  badArgument,
  readAtoms,
  readMethod,
  requireBetween,
  requireList,
  requireShell,
  scalesOf,
  type Units,
} from './input.js';
import { namesIn } from './labels.js';
import { type Configuration, FORMS, type Molecule } from './molecule.js';
import { type Shape, shapeOf } from './point-group.js';
import { requireWithinScheme } from './repulsion.js';
import { bytesOf, countText, determinantCount, requireRoom } from './size.js';
import { distance } from './vectors.js';

export const MOLECULE_SCHEMES = ['auto', 'gaussians', 'ten-gaussians'] as const;

export interface StatesRequest {
  system: {
    atoms: readonly Atom[];
    /** The largest n, l and |m| on every atom. m counts about the axis of a linear molecule. */
    basis: { n: number; l?: number; m?: number };
    /** Default: 0. */
    charge?: number;
  };
  /** Between the first two atoms. The whole molecule is scaled to each. Default: the geometry as given. */
  distances?: Axis;
  /** How many of the lowest states. Default: 1. */
  roots?: number;
  /** Only states with this 2S + 1. */
  multiplicity?: number;
  /** Only states with this label, such as "Sigma_g+", "Po" or "B1". */
  symmetry?: string;
  /** Default: that of the configurations, or else S of the multiplicity, or else the lowest. */
  spinProjection?: number;
  /** Default: all determinants. */
  configurations?: readonly { up: readonly number[]; down: readonly number[] }[];
  /** Default: "attraction". "koga" is for one electron. */
  form?: (typeof FORMS)[number];
  /** For densities on two centres. Default: "auto". */
  scheme?: (typeof MOLECULE_SCHEMES)[number];
  /** Of Gaussian expansions. Default: 1e-6. */
  tolerance?: number;
  /** Of input and results. Default: "eV-angstrom". */
  units?: Units;
}

/** In bohr. */
export const CLOSEST = 1e-4;
/** The search for symmetry grows steeply, and no few-electron molecule comes near. */
const MOST_ATOMS = 20;

function readBasis(basis: StatesRequest['system']['basis'], shape: Shape): { orbitals: Orbital[]; cut: boolean } {
  requireFields(basis, ['n', 'l', 'm'], 'system.basis');
  const mostN = requireShell(basis.n, 'system.basis.n');
  const mostL = requireBetween(basis.l ?? mostN - 1, 'system.basis.l', 0, mostN - 1);
  const mostM = requireBetween(basis.m ?? mostL, 'system.basis.m', 0, mostL);
  if (mostM < mostL && shape.kind === 'general')
    throw badArgument('system.basis.m', 'the molecule is not linear, so m has no axis', 'Remove it, or limit l');
  const onAtom = range(mostN).flatMap((i) =>
    range(Math.min(i, mostL) + 1).flatMap((l) => range(2 * l + 1).map((at) => ({ n: i + 1, l, m: at - l }))),
  );
  const kept = onAtom.filter(({ m }) => Math.abs(m) <= mostM);
  return {
    orbitals: shape.positions.flatMap((_, centre) => kept.map((orbital) => ({ ...orbital, centre }))),
    cut: mostM < mostL,
  };
}

function readConfigurations(list: unknown, orbitals: number, electrons: number): Configuration[] {
  const seen = new Map<string, number>();
  let ups: number | undefined;
  return requireList(list, 'configurations', 'a list of { up, down }').map((entry, i) => {
    const place = `configurations[${i}]`;
    requireFields(entry, ['up', 'down'], place);
    const [up, down] = (['up', 'down'] as const).map((spin) => {
      const given = (entry as Configuration)[spin];
      if (!Array.isArray(given))
        throw badArgument(`${place}.${spin}`, 'expected a list of orbitals', 'Give [] for none');
      const sorted = Array.from(given, (orbital) => requireBetween(orbital, `${place}.${spin}`, 0, orbitals - 1)).sort(
        (a, b) => a - b,
      );
      if (new Set(sorted).size < sorted.length)
        throw badArgument(`${place}.${spin}`, 'an orbital occurs twice', 'List it once for each spin');
      return sorted;
    });
    if (up.length + down.length !== electrons)
      throw badArgument(
        place,
        `it holds ${up.length + down.length} electrons, and the molecule ${electrons}`,
        'Change it or the charge',
      );
    ups ??= up.length;
    if (up.length !== ups)
      throw badArgument(place, 'its spin projection is not that of the first', 'Run each projection by itself');
    const key = `${up}|${down}`;
    if (seen.has(key)) throw badArgument(place, `it repeats configurations[${seen.get(key)}]`, 'Remove it');
    seen.set(key, i);
    return { up, down };
  });
}

function readSpin(
  { multiplicity, spinProjection }: StatesRequest,
  electrons: number,
  first?: Configuration,
): { up: number; down: number } {
  if (
    multiplicity !== undefined &&
    (requireBetween(multiplicity, 'multiplicity', 1, electrons + 1) + electrons) % 2 === 0
  )
    throw badArgument('multiplicity', `${electrons} electrons cannot have ${multiplicity}`, 'Change it or the charge');
  const implied = first ? first.up.length - first.down.length : multiplicity ? multiplicity - 1 : electrons % 2;
  const excess = spinProjection === undefined ? implied : 2 * spinProjection;
  const up = (electrons + excess) / 2;
  if (
    (spinProjection !== undefined && typeof spinProjection !== 'number') ||
    !Number.isInteger(up) ||
    up < 0 ||
    up > electrons
  )
    throw badArgument(
      'spinProjection',
      `${electrons} electrons cannot have ${spinProjection}`,
      `Give ${-electrons / 2} to ${electrons / 2}, in steps of 1`,
    );
  if (first && excess !== implied)
    throw badArgument('spinProjection', `the configurations have ${implied / 2}`, 'Remove it');
  if (multiplicity && Math.abs(excess) >= multiplicity)
    throw badArgument('multiplicity', `${multiplicity} has no spin projection ${excess / 2}`, 'Change one of the two');
  return { up, down: electrons - up };
}

function readShape(atoms: unknown, bohr: number): { charges: number[]; shape: Shape } {
  const { charges, positions } = readAtoms(atoms, 'system.atoms');
  if (charges.length > MOST_ATOMS)
    throw badArgument(
      'system.atoms',
      `${charges.length} atoms are too many for a few-electron method`,
      `Give ${MOST_ATOMS} or fewer`,
    );
  for (const [i, position] of positions.entries()) {
    const other = positions.findIndex((earlier) => distance(earlier, position) < CLOSEST * bohr);
    if (other < i)
      throw badArgument(
        `system.atoms[${i}]`,
        `it lies on atom ${other}`,
        'Move it, or give one atom of their joint charge',
      );
  }
  return {
    charges,
    shape: shapeOf(
      positions.map((position) => scaled(position, 1 / bohr)),
      charges,
    ),
  };
}

export function readMolecule(request: StatesRequest): Molecule {
  const { system, multiplicity, symmetry } = request;
  requireFields(system, ['atoms', 'basis', 'charge'], 'system');
  const { charges, shape } = readShape(system.atoms, scalesOf(request.units).bohr);
  const { orbitals, cut } = readBasis(system.basis, shape);
  // A limit on m leaves an atom only the symmetry of its z axis.
  if (cut) shape.kind = 'linear';
  const protons = charges.reduce((sum, charge) => sum + charge);
  const electrons =
    protons - requireBetween(system.charge ?? 0, 'system.charge', Number.NEGATIVE_INFINITY, protons - 1);
  const configurations =
    request.configurations === undefined
      ? undefined
      : readConfigurations(request.configurations, orbitals.length, electrons);
  const { up, down } = readSpin(request, electrons, configurations?.[0]);
  if (Math.max(up, down) > orbitals.length)
    throw badArgument(
      'system.basis',
      `${orbitals.length} orbitals cannot hold ${Math.max(up, down)} electrons of one spin`,
      'Raise n',
    );
  const form = requireChoice(request.form ?? 'attraction', FORMS, 'form');
  if (form === 'koga' && electrons > 1)
    throw badArgument('form', `"koga" is for one electron, not ${electrons}`, 'Remove it');
  if (symmetry !== undefined)
    requireChoice(
      symmetry,
      [...new Set(Object.keys(shape.group.irreps).flatMap((irrep) => namesIn(shape, irrep)))],
      'symmetry',
    );
  const method = readMethod(request, MOLECULE_SCHEMES);
  requireWithinScheme(orbitals, method.scheme);
  const roots = requireInteger(request.roots ?? 1, 'roots', 1);
  const molecule = {
    shape,
    charges,
    orbitals,
    up,
    down,
    form,
    method,
    configurations,
    roots,
    multiplicity,
    symmetry,
    interpolate: false,
  };
  const count = determinantCount(molecule);
  requireRoom(
    bytesOf(molecule),
    `${countText(count)} determinants over ${orbitals.length} orbitals`,
    'system.basis',
    'This is a few-electron method: lower n, l or m, or list the configurations',
  );
  if (roots > count)
    throw badArgument('roots', `there are only ${count} determinants`, 'Ask for fewer, or enlarge the basis');
  return molecule;
}
