// The fields of a charging job, and the problem and states that they describe.
import { z } from 'zod';
import { CHARGING_MESH, type ChargingProblem, defaultRefinement } from '../dft/charging/problem.js';
import { checkSurroundings, transistorAround } from '../dft/charging/surroundings.js';
import type { Filling } from '../dft/occupations.js';
import type { EnvironmentDescription } from '../electrostatics/fem/description.js';
import { byPotential, readEnvironment, requireGround } from '../electrostatics/fem/environment.js';
import { GreenwaveError } from '../errors.js';
import { BOHR, HARTREE } from '../model/units.js';
import { environmentField, parametersField, paraviewFields } from './environment-fields.js';
import { orbitalAtomsFields } from './orbital-fields.js';
import { loadOrbitals } from './orbital-system.js';
import { anyObject, axis, fields, hinted } from './schema.js';
import type { JobContext } from './task.js';

const length = z.number().positive().optional();
const { atoms, basis, xc, pseudopotentials, smearing, dependence, scf } = orbitalAtomsFields;

export const chargingFields = {
  system: fields({ atoms, basis, xc, pseudopotentials, smearing, dependence, scf }),
  environment: environmentField.optional(),
  transistor: fields({
    oxide: length,
    permittivity: length,
    height: length,
    distance: length,
    electrodeHeight: length,
    electrodeWidth: length,
    mesh: hinted(anyObject, 'environment', 'mesh').optional(),
  }).optional(),
  charges: z
    .array(
      z.union([z.number(), fields({ charge: z.number(), moment: z.number().min(0) })], {
        error: 'a charge, or { charge, moment }',
      }),
    )
    .min(1)
    .default([-1, 0, 1]),
  spin: z.boolean().default(true),
  /** That of gold, as in J. Avery, PhD thesis (2011), section 7.6. */
  workFunction: z.number().default(5.28),
  parameters: parametersField,
  vacuum: z.boolean().default(true),
  refinement: fields({
    cell: z.number().min(0.05).max(3).optional(),
    order: z.int().min(3).max(12).optional(),
    charge: z.number().min(1e-4).optional(),
    derivative: z.number().min(1e-8).optional(),
    passes: z.int().min(0).max(5).optional(),
  }).optional(),
  diamonds: fields({ gate: axis.optional(), bias: axis.optional() }).optional(),
  paraview: fields({ ...paraviewFields, charge: z.number().optional() }).optional(),
};
export type ChargingJob = z.infer<z.ZodObject<typeof chargingFields>>;

export interface StateInput {
  charge: number;
  filling: Filling;
}

/** kT in eV. It shares the electrons of a degenerate level, and adds at most 2.3 kT of entropy for each such pair. */
const SMEARING = 0.01;

function refuse(place: string, reason: string, remedy: string): never {
  throw new GreenwaveError('BAD_JOB', reason, { place, remedy });
}

function statesOf({ charges, spin }: ChargingJob, { electrons: valence, smearing }: Filling): StateInput[] {
  const states = charges.map((entry, n) => {
    const { charge, moment: given } = typeof entry === 'number' ? { charge: entry, moment: undefined } : entry;
    const electrons = valence - charge;
    if (!(electrons > 0))
      refuse(`charges[${n}]`, `the neutral molecule has only ${valence} electrons`, 'Give a smaller charge');
    // A part of an electron goes into the spin that the next whole one would fill.
    const moment = given ?? (spin ? Math.abs(electrons - 2 * Math.round(electrons / 2)) : 0);
    if (moment > electrons)
      refuse(`charges[${n}]`, `${electrons} electrons cannot have a moment of ${moment}`, 'Give a smaller one');
    const filling: Filling = moment > 0 ? { electrons, spins: 2, moment, smearing } : { electrons, spins: 1, smearing };
    return { charge, filling };
  });
  const twice = states.findIndex(({ charge }, n) => states.findIndex((other) => other.charge === charge) < n);
  if (twice >= 0) refuse(`charges[${twice}]`, 'this charge is listed twice', 'Give each one once');
  return states;
}

export async function loadCharging(
  job: ChargingJob,
  context: JobContext,
): Promise<{ problem: ChargingProblem; states: StateInput[] }> {
  if (!job.environment === !job.transistor)
    refuse('environment', 'the molecule needs one surrounding', 'Give either "environment" or "transistor"');
  const neutral = await loadOrbitals({ ...job.system, smearing: job.system.smearing ?? SMEARING, mesh: {} }, context);
  if (neutral.cell) refuse('system.atoms', 'this structure is periodic', 'Give a molecule, in a file without a cell');
  const place = job.transistor ? 'transistor' : 'environment';
  const description = job.transistor
    ? transistorAround(neutral, job.transistor)
    : (job.environment as unknown as EnvironmentDescription);
  const given = readEnvironment(description, place, CHARGING_MESH);
  const states = statesOf(job, neutral);
  for (const { charge } of states) requireGround(given, charge, 'a molecule with a charge', place);
  if (given.conductors.length === 0)
    refuse(place, 'no potential is fixed anywhere, so nothing sets its zero', 'Set "walls" to "grounded"');
  checkSurroundings(neutral, given, place, context.warn);
  const { cell, ...rest } = job.refinement ?? {};
  const { filling } = states.reduce((best, state) => (Math.abs(state.charge) < Math.abs(best.charge) ? state : best));
  const defaults = defaultRefinement(given.mesh.degree);
  return {
    states,
    problem: {
      molecule: { ...neutral, ...filling },
      environment: byPotential(given),
      refinement: { ...defaults, ...rest, ...(cell && { cell: cell / BOHR }) },
    },
  };
}

export const inHartree = (volts: number[]): number[] => volts.map((value) => value / HARTREE);
