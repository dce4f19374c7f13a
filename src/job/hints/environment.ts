import { z } from 'zod';
import { type EnvironmentDescription, type MeshInput, WALL_NAMES } from '../../electrostatics/fem/description.js';
import { constant, hintOf, numbers, oneOf, pairOf, parameters } from './parts.js';

const box = z
  .array(pairOf(z.number().nullable()).nullable())
  .describe('[least, largest] along x, y and z; null ends at the wall');
const wall = z.union([z.enum(['insulating', 'grounded']), constant]);

export const environment = hintOf<EnvironmentDescription>({
  box: z.array(pairOf(z.number())).describe('[least, largest] along x, y and z'),
  walls: z.union([wall, z.strictObject(Object.fromEntries(WALL_NAMES.map((name) => [name, wall.optional()])))]),
  permittivity: z.number(),
  dielectrics: z.array(oneOf({ box, permittivity: z.number() })),
  electrodes: z.array(oneOf({ name: z.string().optional(), box, potential: constant })),
  charges: z.array(oneOf({ charge: z.number(), center: numbers, width: z.number() }, { charge: z.number(), box })),
  parameters,
  unit: z.enum(['angstrom', 'nm', 'bohr']),
  mesh: hintOf<MeshInput>({ degree: z.int(), tolerance: z.number(), maxUnknowns: z.number() }),
});
