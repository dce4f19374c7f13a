// The self-consistent time step of the electrons, inside a velocity Verlet step of the ions.
// S. Meng and E. Kaxiras, J. Chem. Phys. 129, 054110 (2008), with the moving basis that its (15) and (21) leave out.
import { type MeanField, OrbitalModel, totalOf } from '../../dft/orbitals/model.js';
import { GreenwaveError } from '../../errors.js';
import { multiply } from '../../linalg/dense.js';
import { dot, moved, norm, scaled, type Vector3 } from '../../model/structure.js';
import { PulayMixer } from '../../numerics/pulay.js';
import { addScaled, joinVectors, splitVector, sumOf } from '../../numerics/vectors.js';
import type { Drive } from './coupling.js';
import { type Arrival, crossing, type Departure } from './crossing.js';
import { detailOf } from './detail.js';
import { Frame, within } from './frame.js';
import { energyNear, type Interaction, interactionOf } from './interaction.js';
import { rotated } from './pade.js';
import { HISTORY, predicted } from './prediction.js';
import { fieldAt, impulseBetween, kickOf, type Pulse } from './pulse.js';
import type { Moment, Run, Sample, Start } from './run.js';

/** The dense work of one pass. Whoever drives a step does it here, or shares its channels among threads. */
export interface Pass {
  departure: Departure;
  guess: Float64Array[];
  here(): Arrival;
}

export type Passes<T> = Generator<Pass, T, Arrival>;

const MOST_BUILDS = 40;
/** In hartree: a smaller residual of H is rounding. */
const NOISE = 1e-11;
/** Thin tails of the density raise the rounding up to this, which shows as a residual that stops falling. */
const STALLED_NOISE = 1e-9;

function sizeOf(entries: Float64Array): number {
  let most = 0;
  for (let at = 0; at < entries.length; at++) most = Math.max(most, Math.abs(entries[at]));
  return most;
}

export class Dynamics {
  readonly #run: Run;
  /** It owns the tables. */
  readonly #first: OrbitalModel;
  readonly #interaction: Interaction;
  #frame: Frame;

  constructor(run: Run) {
    this.#run = run;
    this.#first = new OrbitalModel(run.problem);
    this.#interaction = interactionOf(this.#first, run.frozen);
    this.#frame = new Frame(this.#first, run);
  }

  /** The geometry of the last step. */
  get frame(): Frame {
    return this.#frame;
  }

  /** Just after the kick. */
  begin({ channels: given, positions, velocities }: Start, pulses: Pulse[] = this.#run.pulses): Moment {
    const { problem, masses, gauge } = this.#run;
    const places = positions ?? problem.atoms.map(({ position }) => position);
    this.#settle(this.#frameAt(places));
    const [frame, kick] = [this.#frame, kickOf(pulses)];
    const phase = gauge === 'length' && norm(kick) > 0 ? frame.position?.matrix(kick) : undefined;
    const channels = given.map((channel) => {
      if (!phase) return channel;
      const { basis } = frame.space(channel.k);
      const turned = rotated(frame.components(channel), within(basis, frame.model.pairs.atK(phase, channel.k)));
      return { ...channel, vectors: multiply(basis, turned) };
    });
    const arrival = { channels, densityMatrices: frame.densityMatrices(channels) };
    const field = this.#interaction(frame.model, arrival.densityMatrices);
    const drive = { field: fieldAt(pulses, 0), potential: scaled(kick, -1) };
    const sample = this.#sample(0, arrival, field, drive, 1);
    if (masses) {
      const pushes = problem.atoms.map(({ species }) => scaled(kick, problem.species[species].charge));
      const kicked = this.#accelerated(velocities ?? places.map(() => [0, 0, 0]), pushes, 1);
      this.#addIons(sample, kicked, frame.forces(channels, field, drive));
    }
    return { channels, sample, history: [joinVectors(field.hamiltonians)], signal: 0 };
  }

  *step(
    { channels, sample: last, history: past, signal: before }: Moment,
    pulses: Pulse[] = this.#run.pulses,
  ): Passes<Moment> {
    const { stepping, problem } = this.#run;
    const { timeStep } = stepping;
    const { spins } = problem;
    const time = (last.step + 1) * timeStep;
    const potential = moved(last.potential, impulseBetween(pulses, last.step * timeStep, time), -1);
    const drive = { field: fieldAt(pulses, time), potential };
    if (last.ions) this.#settle(this.#frameAt(last.ions.positions));
    const earlier = this.#frame;
    const halfway = last.ions && this.#accelerated(last.ions.velocities, last.ions.forces, timeStep / 2);
    const places = halfway && last.ions?.positions.map((position, a) => moved(position, halfway[a], timeStep));
    const later = places ? this.#frameAt(places) : earlier;
    this.#settle(later);
    const history = later === earlier ? past : past.map((matrices) => adopted(matrices, earlier, later));
    const drives: [Drive, Drive] = [{ field: last.field, potential: last.potential }, drive];
    const departure = { channels, hamiltonians: splitVector(past[0], spins), drives };
    let cross: ReturnType<typeof crossing> | undefined;
    const pass = (joined: Float64Array): Pass => {
      const guess = splitVector(joined, spins);
      const here = (): Arrival => {
        cross ??= crossing([earlier, later], departure, stepping);
        return cross(guess);
      };
      return { departure, guess, here };
    };

    const mixer = new PulayMixer({ history: 8, metric: (r) => r, precondition: (r) => r });
    let guess = predicted(history);
    let previous = Number.POSITIVE_INFINITY;
    for (let builds = 1; builds <= MOST_BUILDS; builds++) {
      let arrival = yield pass(guess);
      const field = this.#interaction(later.model, arrival.densityMatrices);
      const output = joinVectors(field.hamiltonians);
      const residual = addScaled(output.slice(), -1, guess);
      const signal = Math.max(before, sizeOf(addScaled(output.slice(), -1, history[0])));
      const size = sizeOf(residual);
      const noise = size > previous / 2 ? STALLED_NOISE : NOISE;
      previous = size;
      if (!(size <= Math.max(stepping.tolerance * signal, noise))) {
        guess = mixer.next(guess, residual);
        continue;
      }
      // A last pass needs no new Hamiltonian, and gains as much as any other.
      if (size > 0) arrival = yield pass(output);
      const sample = this.#sample(last.step + 1, arrival, field, drive, builds);
      if (halfway) {
        const forces = later.forces(arrival.channels, field, drive);
        this.#addIons(sample, this.#accelerated(halfway, forces, timeStep / 2), forces);
      }
      sample.work = last.work + this.#workBetween(last, sample);
      return { channels: arrival.channels, sample, history: [output, ...history].slice(0, HISTORY), signal };
    }
    throw new GreenwaveError(
      'NOT_CONVERGED',
      `step ${last.step + 1} was not self-consistent after ${MOST_BUILDS} passes`,
      {
        remedy: 'Shorten timeStep',
      },
    );
  }

  dispose(): void {
    if (this.#frame.model !== this.#first) this.#frame.model.dispose();
    this.#first.dispose();
  }

  #frameAt(positions: Vector3[]): Frame {
    const { problem, tables } = this.#frame.model;
    if (problem.atoms.every(({ position }, a) => norm(moved(position, positions[a], -1)) === 0)) return this.#frame;
    const atoms = problem.atoms.map((atom, a) => ({ ...atom, position: positions[a] }));
    return new Frame(new OrbitalModel({ ...problem, atoms }, { tables }), this.#run);
  }

  /** The frame that is left keeps its matrices, and loses its points. */
  #settle(frame: Frame): void {
    if (frame !== this.#frame && this.#frame.model !== this.#first) this.#frame.model.dispose();
    this.#frame = frame;
  }

  #accelerated(velocities: Vector3[], forces: Vector3[], time: number): Vector3[] {
    const { masses = [] } = this.#run;
    return velocities.map((velocity, a) => (masses[a] > 0 ? moved(velocity, forces[a], time / masses[a]) : [0, 0, 0]));
  }

  #addIons(sample: Sample, velocities: Vector3[], forces: Vector3[]): void {
    const kineticEnergy = sumOf(this.#run.masses ?? [], (mass, a) => (mass * dot(velocities[a], velocities[a])) / 2);
    const positions = this.#frame.model.problem.atoms.map(({ position }) => position);
    sample.ions = { positions, velocities, forces, kineticEnergy };
    sample.energy += kineticEnergy;
  }

  #sample(step: number, arrival: Arrival, field: MeanField, drive: Drive, builds: number): Sample {
    const [frame, { wanted, steps }] = [this.#frame, this.#run];
    const { energy, velocity } = frame.coupling.measure(arrival.channels, drive);
    const dipole = frame.position?.dipole(totalOf(arrival.densityMatrices));
    const recorded = step === steps || (wanted && step % wanted.every === 0);
    return {
      ...{ step, builds, work: 0, ...drive },
      energy: energy + energyNear(field, arrival.densityMatrices),
      ...(dipole && { dipole }),
      ...(velocity && { velocity }),
      ...(recorded && { detail: detailOf(frame, arrival, field.hamiltonians, drive, wanted) }),
    };
  }

  /** ∫ E·dd in the length gauge, and ∫ v·da with the work on the ions in the other. */
  #workBetween(from: Sample, to: Sample): number {
    const { atoms, species } = this.#run.problem;
    const along = (a: Vector3, b: Vector3, start: Vector3, end: Vector3): number =>
      dot(moved(a, b), moved(end, start, -1)) / 2;
    if (!from.velocity || !to.velocity)
      return from.dipole && to.dipole ? along(from.field, to.field, from.dipole, to.dipole) : 0;
    const [start, end] = [from.ions?.positions ?? [], to.ions?.positions ?? []];
    return (
      along(from.velocity, to.velocity, from.potential, to.potential) +
      sumOf(start, (place, a) => species[atoms[a].species].charge * along(from.field, to.field, place, end[a]))
    );
  }
}

function adopted(matrices: Float64Array, earlier: Frame, { model }: Frame): Float64Array {
  const layout = earlier.model.pairs.layout();
  return joinVectors(splitVector(matrices, model.problem.spins).map((matrix) => model.pairs.adopt(layout, matrix)));
}
