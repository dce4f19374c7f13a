import { z } from 'zod';
import { STARTS } from '../../transient/density/settings.js';
import type { TransientInput } from '../../transient/input.js';
import { kSampling, triple } from '../kpoints.js';
import { matrix } from '../schema.js';
import { hintOf, index, numbers, oneOf, oneOrList, pairOf, parameters } from './parts.js';

const [number, whole, flag] = [z.number(), z.int(), z.boolean()];
const indices = z.array(index);
const orbitals = z.union([indices, z.literal('all')]);
const bonds = z.array(pairOf(index)).describe('[from, to] for each bond');
const signal = z
  .union([number, z.string(), oneOf({ times: numbers, values: numbers })])
  .describe('A number, a formula of t, or a table');
const since = number.optional();

/** The task has its own schema for these. */
type Checked = 'system' | 'method' | 'times' | 'restart';

export const transient = hintOf<Omit<TransientInput, Checked>>({
  chemicalPotential: number,
  kT: number.describe('As an energy'),
  temperature: number.describe('In kelvin'),
  packet: oneOf(
    { amplitudes: z.array(numbers).describe('[orbital, re, im]') },
    { center: oneOrList(number), width: number, momentum: oneOrList(number).optional() },
  ),
  drive: z.array(
    oneOf(
      { lead: index, potential: signal },
      { orbitals, potential: signal, profile: z.union([numbers, z.string()]).optional() },
      { bonds, hopping: signal },
      { bonds, phase: signal },
    ),
  ),
  interaction: z.array(oneOf({ orbitals, potential: z.string().describe('A formula of n, n0 and t') })),
  holes: oneOf({ device: indices, leads: z.array(indices) }),
  observe: z.record(
    z.string(),
    oneOf(
      { current: bonds },
      { leadCurrent: index },
      ...['occupation', 'density', 'entropy'].map((name) => ({ [name]: orbitals })),
      { mutualInformation: pairOf(indices) },
      ...['lesser', 'greater', 'retarded'].map((name) => ({ [name]: pairOf(index), since })),
    ),
  ),
  tolerance: number,
  k: triple,
  kpoints: kSampling,
  spin: z.literal([0, 1]),
  parameters,
  seed: whole,
  timeStep: number,
  krylovVectors: whole,
  absorberCells: whole,
  bufferCells: whole,
  lorentzians: whole,
  fermiPoles: whole,
  energyWindow: number,
  start: z.enum(STARTS),
  hubbard: z.array(oneOf({ pairs: z.array(pairOf(index)), U: number })),
  chargeResponse: matrix,
  chargeDerivatives: z.array(oneOf({ orbitals: indices, h: matrix })),
  damping: number,
  meanField: z.never().describe('A function, so only for programs'),
  showFit: z.union([flag, z.literal('transmission')]),
  keepState: flag,
  leadCells: whole,
  rate: number,
  reservoirs: z.array(
    z.strictObject({ chemicalPotential: number, kT: number, rate: number, size: whole, h: matrix }).partial(),
  ),
  initialDensity: oneOf({ size: whole.optional(), rho: matrix }),
  showStates: flag,
  steadyState: flag,
  contactCells: whole,
  krylovOrder: whole,
  shift: pairOf(number).describe('[re, im]'),
});
