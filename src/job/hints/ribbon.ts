import { z } from 'zod';
import type { RibbonDescription } from '../../model/curved/description.js';
import { constant, constants, hintOf, oneOf, parameters, scalar } from './parts.js';

const lines = z.union([constants, oneOf({ from: constant, to: constant, count: constant })]);

export const ribbon = hintOf<RibbonDescription>({
  surface: oneOf(
    { cylinder: oneOf({ radius: constant }) },
    { helix: oneOf({ radius: constant, pitch: constant, width: constant }) },
    { torus: oneOf({ majorRadius: constant, minorRadius: constant }) },
    { map: z.array(scalar).length(3).describe('x, y and z, as formulas of u and v') },
  ),
  u: lines.describe('The slices'),
  v: lines.describe('The lines across'),
  closed: z.boolean(),
  where: scalar,
  mass: constant.describe('In electron masses'),
  potential: scalar,
  geometricPotential: z.boolean(),
  field: hintOf<NonNullable<RibbonDescription['field']>>({
    tesla: constants,
    scheme: z.enum(['peierls', 'finite-difference']),
    gauge: z.enum(['local', 'lead']),
  }),
  parameters,
});
