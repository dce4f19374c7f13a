// An ab initio `system` that lists its atoms: the fields that plane waves and local orbitals share, and their checks.
import type { z } from 'zod';
import type { Functional } from '../dft/functional.js';
import { gthPseudopotential } from '../dft/gth.js';
import { builtInGth } from '../dft/gth-library.js';
import { forPointsWithin } from '../dft/lattice-points.js';
import type { Filling } from '../dft/occupations.js';
import type { Pseudopotential } from '../dft/pseudopotential.js';
import type { WeightedPoint } from '../dft/symmetry.js';
import { at, GreenwaveError } from '../errors.js';
import { parseGth } from '../io/gth-file.js';
import { readStructure } from '../io/structure-file.js';
import { readText } from '../io/text.js';
import { parseUpf } from '../io/upf.js';
import { isElement, speciesOf } from '../model/elements.js';
import { sampleK } from '../model/kpoints.js';
import {
  isFlat,
  type LatticeVectors,
  latticeOf,
  moved,
  norm,
  ORIGIN,
  scaled,
  toFractions,
  type Vector3,
  vectorAt,
} from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { sumOf } from '../numerics/vectors.js';
import { suggestion } from '../options.js';
import { atomsFields } from './atoms-fields.js';
import { fields } from './schema.js';
import type { JobContext } from './task.js';

export { atomsFields };
export const atomsSystem = fields(atomsFields);
export type AtomsInput = z.infer<typeof atomsSystem>;

/** In bohr. */
export interface Geometry {
  /** The label of each species. */
  labels: string[];
  atoms: { species: number; position: Vector3 }[];
  /** Absent for a molecule. */
  cell?: LatticeVectors;
}

/** In atomic units. */
export interface Atoms extends Geometry, Filling {
  /** `polarisation` is that of the start, from -1 to 1. */
  species: { label: string; pseudopotential: Pseudopotential; polarisation: number }[];
  functional: Functional;
  /** Before symmetry and time reversal. The weights add up to 1. */
  kpoints: WeightedPoint[];
  /** What the job sets; each engine has its own defaults. */
  scf: { threshold?: number; maxIterations?: number; mixing?: number; history?: number };
}

export function badSystem(field: string, reason: string, remedy?: string): GreenwaveError {
  return new GreenwaveError('BAD_JOB', reason, { place: `system.${field}`, remedy });
}

/** A label is an element's symbol, perhaps with a mark that begins with no letter, such as Fe2 or C_cap. */
export function elementOfLabel(label: string): string {
  const symbol = speciesOf(/^[a-z]+/i.exec(label)?.[0] ?? label);
  if (isElement(symbol) && symbol !== 'X') return symbol;
  throw badSystem(
    'atoms',
    `${JSON.stringify(label)} names no element`,
    'Give a symbol, or one with a mark, such as Fe2',
  );
}

/** In Å. Half the shortest bond there is. */
const CLOSEST = 0.35;

function requireApart({ atoms, cell }: Geometry): void {
  for (const [a, atom] of atoms.entries()) {
    for (const [b, other] of atoms.slice(0, a + 1).entries()) {
      const refuse = (distance: number): never => {
        const pair = a === b ? `atom ${a} and its image` : `atoms ${b} and ${a}`;
        const remedy = 'Positions are Cartesian, in Å, and each atom of the cell is listed once';
        throw badSystem('atoms', `${pair} are only ${(distance * BOHR).toFixed(3)} Å apart`, remedy);
      };
      const gap = moved(atom.position, other.position, -1);
      if (cell) {
        forPointsWithin(cell, toFractions(gap, cell), CLOSEST / BOHR, (_i, _j, _k, _x, _y, _z, square) => {
          if (a !== b || square > 0) refuse(Math.sqrt(square));
        });
      } else if (a !== b && norm(gap) < CLOSEST / BOHR) refuse(norm(gap));
    }
  }
}

/** In bohr. No calculation here could hold a grid that wide. */
const FARTHEST = 1e5;

export function loadGeometry(system: Pick<AtomsInput, 'atoms' | 'cell'>, context: JobContext): Geometry {
  const { atoms: given, cell: rows } = system;
  const structure =
    typeof given === 'string'
      ? readStructure(context.resolve(given))
      : {
          species: given.map(([label]) => label),
          positions: given.map(([, ...r]) => r),
          cell: undefined,
          periodic: [],
        };
  const inAngstrom = rows ?? (structure.periodic.some(Boolean) ? structure.cell : undefined);
  const cell = inAngstrom && latticeOf((axis) => vectorAt(inAngstrom[axis], 0, 1 / BOHR));
  if (cell && (isFlat(cell) || cell.some((row) => norm(row) < CLOSEST / BOHR || norm(row) > FARTHEST)))
    throw badSystem('cell', 'the three vectors span no usable volume', 'Give one lattice vector in each row, in Å');
  const labels = [...new Set(structure.species)];
  for (const label of labels) elementOfLabel(label);
  const atoms = structure.species.map((label, a) => ({
    species: labels.indexOf(label),
    position: scaled(structure.positions[a], 1 / BOHR),
  }));
  const far = atoms.findIndex(({ position }) => norm(position) > FARTHEST);
  if (far >= 0) throw badSystem(`atoms[${far}]`, 'the atom lies too far from the origin', 'Give positions in Å');
  const geometry = { labels, atoms, cell };
  requireApart(geometry);
  return geometry;
}

/** Looks up a species in a table of the job: by its label, or else by its element. Refuses keys that fit no atom. */
export function byLabel<T>(
  table: Record<string, T> | undefined,
  labels: string[],
  field: string,
): (label: string) => T | undefined {
  const entries = new Map(Object.entries(table ?? {}));
  const known = [...new Set([...labels, ...labels.map(elementOfLabel)])];
  for (const key of entries.keys())
    if (!known.includes(key)) throw badSystem(`${field}.${key}`, 'no atom has this label', suggestion(key, known));
  return (label) => entries.get(label) ?? entries.get(elementOfLabel(label));
}

/** Without a `name`, the built-in GTH potential for the functional. */
export function loadPseudopotential(
  label: string,
  name: string | undefined,
  functional: Functional,
  context: JobContext,
): Pseudopotential {
  const [element, isPbe] = [elementOfLabel(label), functional === 'pbe'];
  const field = `pseudopotentials.${label}`;
  const builtIn = /^gth-(lda|pbe)(?:-q(\d+))?$/i.exec(name ?? (isPbe ? 'gth-pbe' : 'gth-lda'));
  const read = (): { functional: string; pseudopotential: Pseudopotential } => {
    if (builtIn) {
      const family = builtIn[1].toLowerCase() as 'lda' | 'pbe';
      const valence = builtIn[2] ? Number(builtIn[2]) : undefined;
      const parameters = at(`system.${field}`, () => builtInGth(element, family, valence));
      return { functional: family, pseudopotential: gthPseudopotential(parameters) };
    }
    const path = context.resolve(name ?? '');
    return (/\.gth(\.gz)?$/i.test(path) ? parseGth : parseUpf)(readText(path), path);
  };
  const { functional: madeFor, pseudopotential } = read();
  if (speciesOf(pseudopotential.element) !== element)
    throw badSystem(field, `the file describes ${pseudopotential.element}, not ${element}`, 'Give the right file');
  if (/PB[EX]/i.test(madeFor) !== isPbe)
    context.warn(`the pseudopotential of ${label} was made for ${madeFor.trim()}, and the functional is ${functional}`);
  return pseudopotential;
}

/** `valence` counts the electrons of the neutral system. An odd number of them brings in spin. */
export function fillingOf(
  system: Pick<AtomsInput, 'charge' | 'smearing' | 'moment' | 'moments'>,
  valence: number,
): Filling {
  const electrons = valence - (system.charge ?? 0);
  if (!(electrons > 0))
    throw badSystem('charge', `the neutral system has only ${valence} electrons`, 'Give a smaller charge');
  const given =
    typeof system.smearing === 'number' ? { kind: 'fermi-dirac' as const, width: system.smearing } : system.smearing;
  const smearing = given && { kind: given.kind, width: given.width / HARTREE };
  const odd = Math.round(electrons) % 2;
  const polarised = system.moment !== undefined || system.moments !== undefined || (!smearing && odd === 1);
  const moment = system.moment ?? (polarised && !smearing ? odd : undefined);
  if (Math.abs(moment ?? 0) > electrons)
    throw badSystem('moment', `${electrons} electrons cannot have a moment of ${moment}`, 'Give a smaller one');
  const whole = (x: number): boolean => Math.abs(x - Math.round(x)) < 1e-9;
  if (!smearing && !whole(electrons))
    throw badSystem('charge', `${electrons} electrons do not fill whole levels`, 'Set "smearing"');
  if (!smearing && !whole((electrons + (moment ?? 0)) / 2)) {
    const remedy = `Give an ${odd ? 'odd' : 'even'} number, or set "smearing"`;
    throw badSystem('moment', `${electrons} electrons in whole levels cannot have a moment of ${moment}`, remedy);
  }
  return { electrons, spins: polarised ? 2 : 1, moment, smearing };
}

/** The starting polarisation of each species, from `moments`, or else the fixed moment spread evenly. */
export function polarisationsOf(
  system: Pick<AtomsInput, 'moments'>,
  labels: string[],
  valences: number[],
  { moment = 0, electrons }: Filling,
): number[] {
  const momentOf = byLabel(system.moments, labels, 'moments');
  return labels.map((label, s) => {
    if (!system.moments) return moment / electrons;
    const given = momentOf(label) ?? 0;
    if (Math.abs(given) > valences[s])
      throw badSystem(`moments.${label}`, `${label} has only ${valences[s]} electrons`, 'Give a smaller moment');
    return given === 0 ? 0 : given / valences[s];
  });
}

export function kpointsOf({ kpoints }: Pick<AtomsInput, 'kpoints'>, { cell }: Geometry): WeightedPoint[] {
  if (!kpoints) return [{ k: ORIGIN, weight: 1 }];
  if (!cell) throw badSystem('kpoints', 'a molecule has no k-points', 'Remove them, or give a "cell"');
  return sampleK(kpoints, false, 'system.kpoints');
}

export function scfOf({ scf = {} }: Pick<AtomsInput, 'scf'>): Atoms['scf'] {
  const { tolerance, ...rest } = scf;
  return { ...rest, ...(tolerance && { threshold: tolerance / HARTREE }) };
}

export function loadAtoms(system: AtomsInput, context: JobContext): Atoms {
  const geometry = loadGeometry(system, context);
  const { labels, atoms } = geometry;
  const functional = system.xc ?? 'lda';
  const nameOf = byLabel(system.pseudopotentials, labels, 'pseudopotentials');
  const potentials = labels.map((label) => loadPseudopotential(label, nameOf(label), functional, context));
  const valences = potentials.map(({ valence }) => valence);
  const filling = fillingOf(
    system,
    sumOf(atoms, ({ species }) => valences[species]),
  );
  const polarisations = polarisationsOf(system, labels, valences, filling);
  return {
    ...geometry,
    ...filling,
    species: labels.map((label, s) => ({ label, pseudopotential: potentials[s], polarisation: polarisations[s] })),
    functional,
    kpoints: kpointsOf(system, geometry),
    scf: scfOf(system),
  };
}
