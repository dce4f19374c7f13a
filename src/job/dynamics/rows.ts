// The results of a run, in eV, Å, fs and e, from its samples.
import type { ErrorRecord } from '../../errors.js';
import type { Complex } from '../../linalg/complex.js';
import { scale, toRows } from '../../linalg/matrix.js';
import { dot, moved, scaled, type Vector3, vectorAt, volumeOf } from '../../model/structure.js';
import { BOHR, BOLTZMANN, HARTREE, TIME_UNIT } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { landauZener, type Relaxation, twoLevels } from '../../realtime/orbitals/analysis.js';
import { gainOver, lowestFilling } from '../../realtime/orbitals/excitation.js';
import { FIELD_UNIT } from '../../realtime/orbitals/pulse.js';
import type { Detail, Orbitals, Run, Sample } from '../../realtime/orbitals/run.js';
import { badField, type DynamicsJob } from './fields.js';

export interface DynamicsResult {
  time?: number;
  field?: Vector3;
  /** In atomic units. */
  vectorPotential?: Vector3;
  energy?: number;
  work?: number;
  /** The change of the energy, less the work. */
  drift?: number;
  normError?: number;
  dipole?: Vector3;
  /** Of the electrons: in e/(fs Å²) for a cell, and in e Å/fs for a molecule. */
  current?: Vector3;
  positions?: Vector3[];
  velocities?: Vector3[];
  forces?: Vector3[];
  kineticEnergy?: number;
  potentialEnergy?: number;
  temperature?: number;
  /** The root mean square over the atoms. */
  displacement?: number;
  debyeWaller?: number[];
  charges?: number[];
  fragments?: Record<string, number>;
  /** The electrons beyond each plane, and their rate of change since the row before. */
  planes?: { electrons: number; rate?: number }[];
  /** The share of the electrons that the levels hold beyond their filling in the ground state. Promoted ones count. */
  excited?: number;
  populations?: { k: Vector3; spin: number; levels: number[]; electrons: number[] }[];
  levels?: { k: Vector3; spin: number; electrons: number[]; matrix: Complex[][] }[];
  mixing?: { gap: number; angle: number; massey?: number; probability?: number };
  /** The last row has these. */
  settings?: object;
  /** Of the Hamiltonian, in the whole run. */
  builds?: number;
  spectrum?: { frequencies: number[]; intensities: number[]; parts?: number[][] };
  fits?: Record<string, Relaxation | null>;
  error?: ErrorRecord;
}

export type Recorded = Sample & { detail: Detail };

export interface Source {
  job: DynamicsJob;
  run: Run;
  channels: Orbitals[];
  freedoms: number;
  /** The sample of t = 0. */
  first: Sample;
}

/** Which channel holds the pair of `mixing`. */
export function mixingChannel({ mixing }: DynamicsJob, channels: Orbitals[]): number {
  if (!mixing) return -1;
  const c = channels.findIndex(({ spin }) => spin === Number(mixing.spin === 'down'));
  const occupations = channels[c]?.occupations ?? [];
  const [first, second] = mixing.orbitals.map((n) => occupations[n]);
  if (first === undefined || second === undefined)
    throw badField(
      'mixing.orbitals',
      `${occupations.length} orbitals of this spin hold electrons`,
      'Count those from 0',
    );
  if (Math.abs(first - second) < 1e-6)
    throw badField('mixing.orbitals', 'the two are equally occupied, so their mixing changes nothing', 'Choose others');
  return c;
}

function ionFields({ job, run, first, freedoms }: Source, { ions, energy }: Sample): DynamicsResult {
  if (!ions || !first.ions) return {};
  const { atoms, species } = run.problem;
  // A ghost neither moves nor scatters, and would only dilute the mean.
  const shifts = first.ions.positions
    .map((start, a) => moved(ions.positions[a], start, -1))
    .filter((_, a) => species[atoms[a].species].charge !== 0);
  const square = (BOHR ** 2 * sumOf(shifts, (shift) => dot(shift, shift))) / shifts.length;
  const reflections = job.ions?.reflections?.map((q) => vectorAt(q));
  return {
    positions: ions.positions.map((r) => scaled(r, BOHR)),
    velocities: ions.velocities.map((v) => scaled(v, BOHR / TIME_UNIT)),
    forces: ions.forces.map((force) => scaled(force, HARTREE / BOHR)),
    kineticEnergy: HARTREE * ions.kineticEnergy,
    potentialEnergy: HARTREE * (energy - ions.kineticEnergy),
    temperature: (2 * HARTREE * ions.kineticEnergy) / (freedoms * BOLTZMANN),
    displacement: Math.sqrt(square),
    ...(reflections && { debyeWaller: reflections.map((q) => Math.exp((-dot(q, q) * square) / 3)) }),
  };
}

function populationFields({ job, run, channels, first }: Source, { populations }: Detail): DynamicsResult {
  if (!populations) return {};
  const start = first.detail?.populations ?? populations;
  const gained = sumOf(channels, ({ weight, occupations }, c) => {
    const ground = run.problem.occupations ? lowestFilling(occupations) : occupations;
    return weight * gainOver(ground, start[c].levels, populations[c].occupations);
  });
  const bands = channels.map(({ k, spin }, c) => ({
    ...{ k, spin },
    levels: Array.from(populations[c].levels, (level) => HARTREE * level),
    electrons: Array.from(populations[c].occupations, (q) => (2 * q) / run.problem.spins),
  }));
  return { excited: gained / run.problem.electrons, ...(job.populations === 'bands' && { populations: bands }) };
}

function mixingFields(
  { job, channels }: Source,
  now: Detail,
  before: Detail | undefined,
  time: number,
): DynamicsResult {
  if (!job.mixing) return {};
  const [c, [i, j]] = [mixingChannel(job, channels), job.mixing.orbitals];
  const [earlier, later] = [before, now].map((detail) => detail?.levels && twoLevels(detail.levels[c], i, j));
  if (!later) return {};
  return {
    mixing: { gap: HARTREE * later.gap, angle: later.angle, ...(earlier && landauZener(earlier, later, time)) },
  };
}

export function rowOf(source: Source, sample: Recorded, before?: Recorded): DynamicsResult {
  const { job, run, channels, first } = source;
  const { step, field, potential, energy, work, dipole, velocity, detail } = sample;
  const { charges, levels, beyond } = detail;
  const { cell, spins } = run.problem;
  const since = (step - (before?.step ?? 0)) * run.stepping.timeStep;
  const volume = cell ? Math.abs(volumeOf(cell)) * BOHR ** 3 : 1;
  const earlier = before?.detail.beyond;
  const chargeOf = (atoms: number[]): number => sumOf(atoms, (a) => charges?.[a] ?? 0);
  return {
    time: step * run.stepping.timeStep * TIME_UNIT,
    ...(run.pulses.length > 0 && { field: scaled(field, FIELD_UNIT) }),
    ...(velocity && { vectorPotential: potential, current: scaled(velocity, -BOHR / (TIME_UNIT * volume)) }),
    ...(dipole && { dipole: scaled(dipole, BOHR) }),
    energy: HARTREE * energy,
    work: HARTREE * work,
    drift: HARTREE * (energy - first.energy - work),
    normError: detail.normError,
    ...ionFields(source, sample),
    ...(job.charges && { charges }),
    ...(job.fragments && {
      fragments: Object.fromEntries(Object.entries(job.fragments).map(([name, atoms]) => [name, chargeOf(atoms)])),
    }),
    ...(beyond && {
      planes: beyond.map((electrons, n) => ({
        electrons,
        ...(earlier && { rate: (electrons - earlier[n]) / (since * TIME_UNIT) }),
      })),
    }),
    ...populationFields(source, detail),
    ...(job.levels && {
      levels: levels?.map((matrix, c) => ({
        ...{ k: channels[c].k, spin: channels[c].spin },
        electrons: Array.from(channels[c].occupations, (f) => (2 * f) / spins),
        matrix: toRows(scale(matrix, HARTREE)),
      })),
    }),
    ...mixingFields(source, detail, before?.detail, since),
  };
}
