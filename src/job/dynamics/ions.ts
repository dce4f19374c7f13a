// The masses and first velocities of the ions, in atomic units.
import { atomicNumberOf } from '../../dft/orbitals/atom/configuration.js';
import type { OrbitalProblem } from '../../dft/orbitals/problem.js';
import { massOf } from '../../model/masses.js';
import { dot, moved, scaled, type Vector3, vector, vectorAt } from '../../model/structure.js';
import { BOHR, BOLTZMANN, DALTON, HARTREE, TIME_UNIT } from '../../model/units.js';
import { scrambled, seededUniform } from '../../numerics/random.js';
import { sumOf } from '../../numerics/vectors.js';
import { suggestion } from '../../options.js';
import { badField, type DynamicsJob, requireAtoms } from './fields.js';

export interface Ions {
  /** 0 for an atom that is held, and for a ghost. */
  masses: number[];
  velocities: Vector3[];
  /** For the temperature. The centre of mass does not count, unless an atom is held. */
  freedoms: number;
}

/** Maxwell-Boltzmann velocities without drift, scaled to the exact temperature. */
function thermal({ masses, freedoms }: Omit<Ions, 'velocities'>, temperature: number, seed: number): Vector3[] {
  const next = seededUniform(scrambled(seed));
  const normal = (): number => Math.sqrt(-2 * Math.log(0.5 - next())) * Math.cos(2 * Math.PI * next());
  const drawn = masses.map((mass) => vector(() => (mass > 0 ? normal() / Math.sqrt(mass) : 0)));
  const drift = vector((axis) => sumOf(masses, (mass, a) => mass * drawn[a][axis]) / sumOf(masses, (mass) => mass));
  const free = freedoms < 3 * masses.filter((mass) => mass > 0).length;
  const velocities = drawn.map((v, a) => (free && masses[a] > 0 ? moved(v, drift, -1) : v));
  const twice = sumOf(masses, (mass, a) => mass * dot(velocities[a], velocities[a]));
  return velocities.map((v) => scaled(v, Math.sqrt((freedoms * BOLTZMANN * temperature) / (HARTREE * twice))));
}

export function ionsOf(given: NonNullable<DynamicsJob['ions']>, { atoms, species }: OrbitalProblem): Ions {
  const { fixed = [], velocities, temperature, seed } = given;
  requireAtoms(fixed, atoms.length, 'ions.fixed');
  const labels = species.map(({ label }) => label);
  const weights = new Map(Object.entries(given.masses ?? {}));
  for (const label of weights.keys())
    if (!labels.includes(label)) throw badField('ions.masses', `there is no atom ${label}`, suggestion(label, labels));
  const masses = atoms.map((atom, a) => {
    const { label, element, charge } = species[atom.species];
    if (charge === 0 || fixed.includes(a)) return 0;
    const mass = weights.get(label) ?? massOf(atomicNumberOf(element));
    if (mass === undefined) throw badField('ions.masses', `the mass of ${label} is not known`, 'Give it in daltons');
    return DALTON * mass;
  });
  const moving = masses.filter((mass) => mass > 0).length;
  if (moving === 0) throw badField('ions.fixed', 'no atom is left to move', 'Remove "ions"');
  const ions = { masses, freedoms: 3 * moving - (fixed.length === 0 && moving > 1 ? 3 : 0) };
  if (seed !== undefined && temperature === undefined) throw badField('ions.seed', 'it goes with a temperature');
  if (temperature !== undefined && velocities)
    throw badField('ions.temperature', 'the velocities already fix it', 'Remove one of the two');
  if (temperature !== undefined) return { ...ions, velocities: thermal(ions, temperature, seed ?? 1) };
  if (velocities && velocities.length !== atoms.length)
    throw badField('ions.velocities', `there are ${velocities.length} for ${atoms.length} atoms`);
  return { ...ions, velocities: atoms.map((_, a) => vectorAt(velocities?.[a] ?? [0, 0, 0], 0, TIME_UNIT / BOHR)) };
}
