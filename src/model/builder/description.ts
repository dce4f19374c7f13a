// How users describe a tight-binding model.
import type { Complex } from '../../linalg/complex.js';
import type { Constant, ParameterValues, Scalar } from '../scalar.js';
import type { Structure } from '../structure.js';

export interface Position {
  x: number;
  y: number;
  z: number;
}

/** The middle of a bond, the step (dx, dy, dz) of the hop, and its length. On a site the step is zero. */
export interface Bond extends Position {
  dx: number;
  dy: number;
  dz: number;
  r: number;
}

export const POSITION_NAMES = ['x', 'y', 'z'] as const;
export const BOND_NAMES = [...POSITION_NAMES, 'dx', 'dy', 'dz', 'r'] as const;

export const LATTICE_NAMES = ['chain', 'square', 'cubic', 'triangular', 'honeycomb', 'kagome'] as const;
export type LatticeName = (typeof LATTICE_NAMES)[number];

export const DIRECTIONS = ['+x', '-x', '+y', '-y', '+z', '-z'] as const;

/** [name, x, y, z]. Missing coordinates are zero. */
export type NamedSite = readonly [string, ...Constant[]];

export type LatticeInput =
  | LatticeName
  | { name: LatticeName; constant?: Constant }
  | { vectors: readonly (readonly Constant[])[]; basis?: readonly NamedSite[] }
  | Structure;

/** At most one outline, whose edge counts as inside, narrowed by `where`. */
export interface Region {
  /** So many cells along each lattice vector, from the origin. */
  cells?: readonly Constant[];
  /** [least, largest] for each axis. */
  box?: readonly (readonly Constant[])[];
  /** A disc, or in three dimensions a ball. */
  circle?: { center?: readonly Constant[]; radius: Constant };
  /** Corners [x, y]. */
  polygon?: readonly (readonly Constant[])[];
  where?: Scalar<Position>;
}

export type MatrixRows = readonly (readonly (number | Complex)[])[];

/** value × matrix ⊗ spin */
export interface Term {
  /** Real, or [re, im]. */
  value: Scalar<Bond> | readonly [Scalar<Bond>, Scalar<Bond>];
  /** Over the orbitals. Default: the identity. */
  matrix?: MatrixRows;
  /** A Pauli matrix, or any 2 × 2 one. Default: the identity. */
  spin?: 'x' | 'y' | 'z' | MatrixRows;
  where?: Scalar<Bond>;
  /** A number means that lead alone. Default: everywhere. */
  in?: 'device' | 'leads' | number;
}

export interface SiteTerm extends Term {
  /** A sublattice or species. Default: all. */
  on?: string;
}

/** ⟨to|H|from⟩. Where `offset` or two different names give the hop a direction, the way back is its adjoint. */
export interface BondTerm extends Term {
  /** 1 for nearest neighbours, which is the default of hoppings and overlaps. */
  shell?: number;
  /** The longest bond, or [shortest, longest]. */
  distance?: Constant | readonly [Constant, Constant];
  /** The cell of `to` less that of `from`, in lattice vectors. */
  offset?: readonly number[];
  /** [from, to]: sublattices or species. */
  between?: readonly [string, string];
}

/** A bare value stands for a term that has nothing else. */
export type Terms<T> = Scalar<Bond> | T | readonly (Scalar<Bond> | T)[];

export interface LeadDescription {
  /** Away from the device. */
  direction: (typeof DIRECTIONS)[number] | readonly Constant[];
  /** The length after which it repeats. Default: the shortest that the lattice allows. */
  period?: Constant;
  /** The sites whose lines it continues. Default: the outermost. */
  where?: Scalar<Position>;
}

export interface ModelDescription {
  lattice?: LatticeInput;
  /** In place of a lattice. */
  atoms?: Structure | readonly NamedSite[];
  /** A list is a union. Atoms need none. */
  shape?: Region | readonly Region[];
  holes?: Region | readonly Region[];
  /** Vectors by which the whole system repeats sideways. Each takes the k of its largest component. */
  periodic?: readonly (readonly Constant[])[];
  /** On each site, or by sublattice or species. Default: 1. */
  orbitals?: number | Readonly<Record<string, number>>;
  /** Gives each orbital two spins. */
  spin?: boolean;
  /** 2 counts both spins in currents and occupations, where the matrices hold one. Default: 1. */
  spinDegeneracy?: 1 | 2;
  onsite?: Terms<SiteTerm>;
  hoppings: Terms<BondTerm>;
  overlaps?: Terms<BondTerm>;
  /** On-site terms of the device, each times a number drawn from [-1/2, 1/2) for each site. */
  disorder?: Terms<SiteTerm>;
  /** Default: 1. */
  seed?: number;
  /** Δ, on the sites unless a term names bonds. It adds a hole to each orbital. */
  pairing?: Terms<SiteTerm & Omit<BondTerm, 'offset'>>;
  /** With `pairing`: that of the condensate, from which energies then count. */
  chemicalPotential?: Constant;
  /** Uniform, along z or as a vector: in flux quanta h/e for each unit of area, or in tesla. */
  field?: { flux: Constant | readonly Constant[] } | { tesla: Constant | readonly Constant[] };
  /** η in E + iη on the device. */
  broadening?: Constant;
  leads: readonly LeadDescription[];
  /** Names for formulas, with their default values. */
  parameters?: ParameterValues;
  /** For the axes of plots, and for tesla, kelvin and amperes. */
  units?: { energy?: 'eV' | 'meV'; length?: 'nm' | 'angstrom' };
}

export const MODEL_FIELDS = [
  'lattice',
  'atoms',
  'shape',
  'holes',
  'periodic',
  'orbitals',
  'spin',
  'spinDegeneracy',
  'onsite',
  'hoppings',
  'overlaps',
  'disorder',
  'seed',
  'pairing',
  'chemicalPotential',
  'field',
  'broadening',
  'leads',
  'parameters',
  'units',
] as const satisfies (keyof ModelDescription)[];
