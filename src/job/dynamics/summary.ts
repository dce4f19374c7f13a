// What the last result says of the whole run, and the warnings that the run earns on its way.
import { moved, scaled, type Vector3, volumeOf } from '../../model/structure.js';
import { HARTREE, TIME_UNIT } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { exponentialFit, RunningSpectrum } from '../../realtime/orbitals/analysis.js';
import type { Sample } from '../../realtime/orbitals/run.js';
import { unstable } from '../orbital-propagation.js';
import type { DynamicsResult, Source } from './rows.js';

/** Above it the run warns. */
const PROBABILITY = 0.1;
/** In eV for each atom, and as a share of the most energy that the field or the ions have exchanged. */
const DRIFT = { least: 2e-3, share: 0.05 };
/** From this many times that drift the run has gone unstable. */
const UNSTABLE = 20;
/** Of the rows, for the fits. */
const MOST_KEPT = 2000;

export class Summary {
  readonly #source: Source;
  readonly #warn: (message: string) => void;
  readonly #spectrum: RunningSpectrum;
  readonly #transfers: Pick<DynamicsResult, 'time' | 'fragments'>[] = [];
  #rows = 0;
  #builds = 0;
  #drift = 0;
  #exchanged = 0;
  #mixed = false;

  constructor(source: Source, frequencies: number[], warn: (message: string) => void) {
    this.#source = source;
    this.#warn = warn;
    this.#spectrum = new RunningSpectrum(frequencies, source.run.stepping.timeStep, source.run.steps);
  }

  addSample({ step, builds, ions, velocity, dipole }: Sample): void {
    const { job, run, first } = this.#source;
    this.#builds += builds;
    if (job.spectrum?.kind === 'vibrations')
      this.#spectrum.add(step, ions?.velocities.flatMap((v, a) => scaled(v, Math.sqrt(run.masses?.[a] ?? 0))) ?? []);
    else if (job.spectrum) this.#spectrum.add(step, velocity ?? moved(dipole as Vector3, first.dipole as Vector3, -1));
  }

  addRow({ time = 0, fragments, drift = 0, work = 0, kineticEnergy = 0, mixing }: DynamicsResult): void {
    const { steps, wanted } = this.#source.run;
    if (fragments && this.#rows++ % Math.ceil(steps / (wanted?.every ?? 1) / MOST_KEPT) === 0)
      this.#transfers.push({ time, fragments });
    this.#drift = Math.max(this.#drift, Math.abs(drift));
    this.#exchanged = Math.max(this.#exchanged, Math.abs(work), kineticEnergy);
    if (this.#drift > UNSTABLE * this.#allowedDrift()) throw unstable(this.#drift);
    if (this.#mixed || !mixing?.probability || mixing.probability < PROBABILITY) return;
    this.#mixed = true;
    this.#warn(
      `at ${time.toFixed(2)} fs the two orbitals mix with a Landau-Zener probability of ${mixing.probability.toFixed(2)}: from here on one mean-field path may stand for several`,
    );
  }

  finish(): DynamicsResult {
    const { job, run } = this.#source;
    const { timeStep, order, substeps, tolerance } = run.stepping;
    if (this.#drift > this.#allowedDrift())
      this.#warn(`the energy drifted by ${this.#drift.toPrecision(2)} eV: shorten timeStep, or lower tolerance`);
    const times = this.#transfers.map(({ time }) => time ?? 0);
    const fits = Object.keys(job.fragments ?? {}).map((name) => [
      name,
      exponentialFit(
        times,
        this.#transfers.map(({ fragments }) => fragments?.[name] ?? 0),
      ) ?? null,
    ]);
    return {
      settings: {
        ...{ timeStep: timeStep * TIME_UNIT, every: run.wanted?.every, gauge: run.gauge, order, substeps, tolerance },
        ...(job.ions?.temperature !== undefined && { seed: job.ions.seed ?? 1 }),
      },
      builds: this.#builds,
      ...(job.spectrum && { spectrum: this.#spectrumOf(job.spectrum.kind === 'harmonics') }),
      ...(job.fragments && { fits: Object.fromEntries(fits) }),
    };
  }

  #allowedDrift(): number {
    return DRIFT.least * this.#source.run.problem.atoms.length + DRIFT.share * this.#exchanged;
  }

  /** ω² |J(ω)|² or Σ m |v(ω)|², in atomic units. */
  #spectrumOf(harmonics: boolean): DynamicsResult['spectrum'] {
    const { problem, gauge } = this.#source.run;
    const { frequencies } = this.#spectrum;
    const volume = problem.cell ? volumeOf(problem.cell) : 1;
    const parts = this.#spectrum.powers().map((powers, n) => {
      const factor = harmonics ? frequencies[n] ** (gauge === 'length' ? 4 : 2) / volume ** 2 : 1;
      return powers.map((power) => factor * power);
    });
    return {
      frequencies: frequencies.map((frequency) => HARTREE * frequency),
      intensities: parts.map((list) => sumOf(list, (x) => x)),
      ...(harmonics && { parts }),
    };
  }
}
