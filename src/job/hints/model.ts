import { z } from 'zod';
import {
  type BondTerm,
  DIRECTIONS,
  LATTICE_NAMES,
  type LeadDescription,
  type ModelDescription,
  type Region,
  type SiteTerm,
  type Term,
} from '../../model/builder/description.js';
import { constant, constants, hintOf, index, oneOf, oneOrList, pairOf, parameters, scalar } from './parts.js';

const latticeName = z.enum(LATTICE_NAMES);
const sites = z.array(constants).describe('[name, x, y, z] for each site');
const file = { file: z.string() };

const regions = oneOrList(
  hintOf<Region>({
    cells: constants.describe('So many along each lattice vector'),
    box: z.array(constants).describe('[least, largest] for each axis'),
    circle: z.strictObject({ center: constants.optional(), radius: constant }),
    polygon: z.array(constants),
    where: scalar,
  }),
);

const rows = z.array(z.array(z.union([z.number(), pairOf(z.number())])));
const term: Record<keyof Term, z.ZodType> = {
  value: z.union([scalar, pairOf(scalar)]),
  matrix: rows.describe('Over the orbitals'),
  spin: z.union([z.enum(['x', 'y', 'z']), rows]),
  where: scalar,
  in: z.union([z.enum(['device', 'leads']), index]),
};
const on = z.string().describe('A sublattice or species');
const bond = {
  shell: z.int().describe('1 for nearest neighbours'),
  distance: z.union([constant, pairOf(constant)]).describe('The longest bond, or [shortest, longest]'),
  between: pairOf(z.string()).describe('[from, to]: sublattices or species'),
};
const offset = z.array(z.int()).describe('The cell of the target less that of the source');

const termsOf = (one: z.ZodType): z.ZodType => oneOrList(z.union([scalar, one]));
const siteTerms = termsOf(hintOf<SiteTerm>({ ...term, on }));
const bondTerms = termsOf(hintOf<BondTerm>({ ...term, ...bond, offset }));
const strength = oneOrList(constant);

export const model = hintOf<ModelDescription>({
  lattice: z.union([
    latticeName,
    oneOf(
      { name: latticeName, constant: constant.optional() },
      { vectors: z.array(constants), basis: sites.optional() },
      file,
    ),
  ]),
  atoms: z.union([sites, oneOf(file)]),
  shape: regions,
  holes: regions,
  periodic: z.array(constants).describe('Vectors by which the system repeats sideways'),
  orbitals: z.union([z.int(), z.record(z.string(), z.int())]),
  spin: z.boolean(),
  spinDegeneracy: z.literal([1, 2]),
  onsite: siteTerms,
  hoppings: bondTerms,
  overlaps: bondTerms,
  disorder: siteTerms,
  seed: z.int(),
  pairing: termsOf(hintOf<SiteTerm & Omit<BondTerm, 'offset'>>({ ...term, ...bond, on })),
  chemicalPotential: constant,
  field: oneOf({ flux: strength }, { tesla: strength }),
  broadening: constant,
  leads: z.array(
    hintOf<LeadDescription>({
      direction: z.union([z.enum(DIRECTIONS), constants]).describe('Away from the device'),
      period: constant,
      where: scalar,
    }),
  ),
  parameters,
  units: hintOf<NonNullable<ModelDescription['units']>>({
    energy: z.enum(['eV', 'meV']),
    length: z.enum(['nm', 'angstrom']),
  }),
});
