// The fields of every method that grows Lanczos chains.
import { z } from 'zod';
import { RECURSIONS } from '../numerics/chain.js';
import { TAILS } from '../numerics/chain-spectrum.js';

const length = z.int().min(2).max(1_000_000).optional();

export const chainFields = {
  recursion: z.enum(RECURSIONS).optional(),
  tail: z.enum(TAILS).optional(),
  steps: length,
  maxSteps: length,
  tolerance: z.number().positive().optional(),
  chain: z.string().optional(),
};
