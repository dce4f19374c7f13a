// Sums evolved states over the Fermi sea, and refines everything until the observables meet the tolerance.
//
// Three errors are measured apart: the quadrature's, by Gauss-Kronrod at every output time; the propagator's, by a
// second run with finer settings; and that of missed states, by a census against a contour integral.
import { errorOf, GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { forEachEntry } from '../../linalg/sparse.js';
import { energyScale } from '../../model/cell.js';
import { integrateBatches } from '../../numerics/quadrature.js';
import { type ScanOptions, scan } from '../../scan/scan.js';
import { BandEdges } from '../../transport/band-edges.js';
import { nearSystemOf } from '../near-system.js';
import { type Evolution, scalesOf, stopsOf, type TransientMethod, type TransientProblem } from '../problem.js';
import { type Sample, type WavePoint, type WaveProblem, type WaveValue, waveEvaluator } from './evaluator.js';
import { flatEnergies } from './flat-bands.js';
import type { Levels } from './levels.js';
import type { Propagator } from './propagator.js';
import { type Numerics, PROPAGATORS, type PropagatorName } from './propagators.js';

/** The shares of the tolerance. */
const SHARE = { quadrature: 0.5, propagation: 0.4, census: 0.1 };
/** The finer run has at most half the error, so the difference is at least half of it. */
const SAFETY = 2;
const MAX_REFINEMENTS = 7;
/** Relative to the hopping. Closer to a flat band, the leads cannot be solved well. */
const NARROWEST_WINDOW = 1e-8;
/** The nodes of one Gauss-Kronrod panel. */
const PANEL = 15;
const MAX_ENERGIES = 60_000;
/** Energies in one point of the scan. */
const GROUP = 16;
/** Grids from which levels are sought, one after the other. */
const SEARCHES = [16, 128, 1024];
/** Doubles that are kept to spare states a second run. */
const CACHE = 3e7;

function sum(parts: Float64Array[], factors: number[], length: number): Float64Array {
  const total = new Float64Array(length);
  for (const [j, part] of parts.entries()) for (let i = 0; i < length; i++) total[i] += factors[j] * part[i];
  return total;
}

/** Above every state. With an overlap the bound is generous, and the census would show if it were not. */
function spectrumTop(problem: TransientProblem): number {
  const { h, orthonormal, system } = nearSystemOf(problem);
  const reach = new Float64Array(h.rows);
  for (const matrix of [h, ...system.leads.flatMap(({ coupling }) => [coupling, coupling])]) {
    forEachEntry(matrix, (row, _, re, im) => {
      reach[row] += Math.hypot(re, im);
    });
  }
  return (orthonormal ? 1.5 : 50) * reach.reduce((most, value) => Math.max(most, value));
}

interface Rule {
  samples: Sample[];
  values: Float64Array;
  errors: Float64Array;
}

class FermiSea {
  readonly #problem: TransientProblem;
  readonly #job: WaveProblem;
  /** Without the interaction, so that each state can run on its own. */
  readonly #free: WaveProblem;
  readonly #options: ScanOptions;
  readonly #propagator: Propagator<Numerics>;
  /** Of each observable, and last of the census. */
  readonly #scales: number[];
  readonly #top: number;
  readonly #cache = new Map<string, Float64Array>();
  #levels: Levels = { bound: [], resonances: [] };
  #numerics: Numerics;
  #refinements = 0;
  /** Where states count as degenerate, and those states. The quadrature leaves these windows out. */
  readonly #windows = { radius: 0, centres: [] as number[], states: [] as Levels['bound'] };

  constructor(method: PropagatorName, problem: TransientProblem, options: ScanOptions) {
    const { chemicalPotential, kT, tolerance, probes } = problem;
    const empties = probes.some(({ kind }) => kind === 'greater' || kind === 'retarded');
    this.#top = empties ? spectrumTop(problem) : chemicalPotential + kT * Math.log(1000 / tolerance);
    this.#job = { problem, method, census: empties ? { level: this.#top, kT: 0 } : { level: chemicalPotential, kT } };
    this.#free = { ...this.#job, problem: { ...problem, interactions: [] } };
    this.#problem = problem;
    this.#options = options;
    this.#propagator = PROPAGATORS[method];
    this.#scales = [...scalesOf(problem), 1];
    this.#numerics = this.#propagator.start(problem);
  }

  async evolve(): Promise<Evolution> {
    const problem = this.#problem;
    const census = problem.packet ? undefined : ((await this.#run([{ kind: 'census' }]))[0] as number);
    const searches = [...SEARCHES];
    const cells = problem.system.leads.map(({ cell }) => cell);
    const duration = stopsOf(problem).at(-1) ?? 0;
    const hopping = Math.max(...cells.map(energyScale));
    this.#windows.radius = Math.max(
      NARROWEST_WINDOW * hopping,
      (0.05 * problem.tolerance) / Math.max(duration, 1 / hopping),
    );
    if (!problem.packet) await this.#addWindows(flatEnergies(cells));
    for (;;) {
      const rule = await this.#integrate();
      const missed = census === undefined ? 0 : Math.abs(census - rule.values[rule.values.length - 1]);
      if (missed > SHARE.census * problem.tolerance) {
        const points = searches.shift();
        // A zero mode that symmetry pins to a pole of Σ leaves no step in the count.
        if (searches.length === 1) await this.#addWindows([0]);
        if (!points) {
          throw new GreenwaveError(
            'NOT_CONVERGED',
            `the scattering and bound states miss ${missed.toExponential(1)} of a particle`,
            {
              remedy: 'Move the chemical potential slightly, or raise the tolerance',
            },
          );
        }
        // The search reaches a little further, so that a level on the Fermi level lies inside it.
        [this.#levels] = (await this.#run([
          { kind: 'levels', top: this.#top + 1e-6 * problem.currentScale, points },
        ])) as Levels[];
        continue;
      }
      const settled = this.#numerics;
      const drift = await this.#settle(rule);
      if (this.#numerics !== settled) continue;
      const detuned = this.#windows.states.length > 0 ? this.#windows.radius * duration : 0;
      const errors = drift.map((error, i) => error + rule.errors[i] + (missed + detuned) * this.#scales[i]);
      const boundStates = this.#boundStates().length;
      const counts = problem.packet ? undefined : { energies: rule.samples.length - boundStates, boundStates };
      const settings = { ...(this.#propagator.reported?.(problem, settled) ?? settled), ...counts };
      return { values: rule.values.slice(0, -1), errors: errors.slice(0, -1), settings };
    }
  }

  #inWindow(energy: number): boolean {
    return this.#windows.centres.some((centre) => Math.abs(energy - centre) < this.#windows.radius);
  }

  async #addWindows(energies: number[]): Promise<void> {
    const { radius, centres, states } = this.#windows;
    const fresh = energies.filter((energy) => energy - radius < this.#top && !this.#inWindow(energy));
    const found = (await this.#run(fresh.map((centre) => ({ kind: 'window', centre, radius })))) as Levels[];
    centres.push(...fresh);
    states.push(...found.flatMap(({ bound }) => bound));
  }

  #boundStates(): Levels['bound'] {
    return [...this.#levels.bound.filter(({ energy }) => !this.#inWindow(energy)), ...this.#windows.states];
  }

  /** Refines the propagator's settings until its error is small enough, or the user has fixed them. Returns that error. */
  async #settle(rule: Rule): Promise<Float64Array> {
    const problem = this.#problem;
    for (;;) {
      const drift = await this.#propagationErrors(rule);
      const excess = drift.reduce(
        (most, error, i) => Math.max(most, error / (SHARE.propagation * problem.tolerance * this.#scales[i])),
        0,
      );
      const refined = excess > 1 ? this.#propagator.refined(this.#numerics, excess, problem) : undefined;
      if (!refined) return drift;
      if (++this.#refinements > MAX_REFINEMENTS) {
        throw new GreenwaveError(
          'NOT_CONVERGED',
          `the propagation's error stays at ${excess.toPrecision(2)} times its share of the tolerance`,
          { remedy: 'Raise the tolerance, or shorten the run' },
        );
      }
      this.#numerics = refined;
    }
  }

  async #run(points: WavePoint[], job: WaveProblem = this.#free): Promise<WaveValue[]> {
    const values: WaveValue[] = [];
    for await (const { value, error } of scan(waveEvaluator, job, points, this.#options)) {
      if (error) throw errorOf(error);
      values.push(value);
    }
    return values;
  }

  /** The share of each sample at unit measure. */
  async #shares(samples: Sample[], numerics: Numerics): Promise<Float64Array[]> {
    const keys = samples.map(({ energy, state }) => (state ? undefined : `${Object.values(numerics)} ${energy}`));
    const shares = keys.map((key) => (key === undefined ? undefined : this.#cache.get(key)));
    for (const [i, { energy, state }] of samples.entries())
      if (!state && this.#inWindow(energy)) shares[i] = new Float64Array(this.#scales.length);
    const wanted = range(samples.length).filter((i) => !shares[i]);
    const points = range(Math.ceil(wanted.length / GROUP)).map(
      (group): WavePoint => ({
        kind: 'evolve',
        numerics,
        together: false,
        samples: wanted.slice(group * GROUP, (group + 1) * GROUP).map((i) => ({ ...samples[i], measure: 1 })),
      }),
    );
    for (const [j, share] of ((await this.#run(points)) as Float64Array[][]).flat().entries()) {
      const key = keys[wanted[j]];
      shares[wanted[j]] = share;
      if (key !== undefined && this.#cache.size * share.length < CACHE) this.#cache.set(key, share);
    }
    return shares as Float64Array[];
  }

  async #total(samples: Sample[], numerics: Numerics): Promise<Float64Array> {
    if (samples.length > 0 && this.#problem.interactions.length > 0)
      return (
        (
          await this.#run(
            [
              {
                kind: 'evolve',
                numerics,
                samples: samples.filter(({ energy, state }) => state || !this.#inWindow(energy)),
                together: true,
              },
            ],
            this.#job,
          )
        )[0] as Float64Array[]
      )[0];
    return sum(
      await this.#shares(samples, numerics),
      samples.map(({ measure }) => measure),
      this.#scales.length,
    );
  }

  /** Band edges, the Fermi level, and steps that close in on each narrow resonance. */
  #breakpoints(): number[] {
    const { bandBottom, chemicalPotential, kT, system, currentScale } = this.#problem;
    const around = this.#levels.resonances.flatMap(({ energy, width }) =>
      range(12)
        .map((power) => width * 16 ** power)
        .filter((distance) => distance < 0.1 * currentScale)
        .flatMap((distance) => [energy - distance, energy + distance]),
    );
    const { centres, radius } = this.#windows;
    const rims = centres.flatMap((centre) => [centre - radius, centre + radius]);
    const inner = [...new Set([chemicalPotential, chemicalPotential - 8 * kT, ...around, ...rims])].filter(
      (energy) => energy > bandBottom && energy < this.#top,
    );
    if (this.#top <= bandBottom) return [];
    const cells = system.leads.map(({ cell }) => cell);
    return new BandEdges().breakpoints(cells, [bandBottom, ...inner.sort((a, b) => a - b), this.#top]).breakpoints;
  }

  async #integrate(): Promise<Rule> {
    const problem = this.#problem;
    const discrete: Sample[] = problem.packet
      ? [{ energy: problem.chemicalPotential, measure: 1 }]
      : this.#boundStates().map((level) => ({ ...level, measure: 1 }));
    const breakpoints = problem.packet ? [] : this.#breakpoints();
    if (breakpoints.length === 0)
      return {
        samples: discrete,
        values: await this.#total(discrete, this.#numerics),
        errors: new Float64Array(this.#scales.length),
      };
    const allowed = this.#scales.map((scale) => SHARE.quadrature * problem.tolerance * scale);
    const ruleOn = async (points: number[]): Promise<Rule> => {
      const { nodes, weights, value, error } = await integrateBatches(
        (energies) =>
          this.#shares(
            energies.map((energy) => ({ energy, measure: 1 })),
            this.#numerics,
          ),
        {
          breakpoints: points,
          absolute: allowed.map((part) => 2 * Math.PI * part),
          singularEnds: true,
          // A state's phase turns by E t, and one panel resolves about one turn.
          firstWidth: 6 / (stopsOf(problem).at(-1) ?? 0),
          maxEvaluations: MAX_ENERGIES,
        },
      );
      const samples = [...nodes.map((energy, i) => ({ energy, measure: weights[i] / (2 * Math.PI) })), ...discrete];
      const values =
        problem.interactions.length > 0
          ? await this.#total(samples, this.#numerics)
          : sum([value, await this.#total(discrete, this.#numerics)], [1 / (2 * Math.PI), 1], value.length);
      return { samples, values, errors: error.map((part) => part / (2 * Math.PI)) };
    };
    let rule = await ruleOn(breakpoints);
    if (problem.interactions.length === 0) return rule;
    // Interacting states run together, so only whole rules can be compared. Each has more than twice the nodes of the last.
    while (rule.samples.length < MAX_ENERGIES / 10) {
      const { samples, values } = rule;
      const cuts = samples.filter(({ state }, i) => !state && i % PANEL === 7).map(({ energy }) => energy);
      const joints = samples.flatMap(({ state, energy }, i) =>
        !state && i > 0 && i % PANEL === 0 ? (energy + samples[i - 1].energy) / 2 : [],
      );
      const fresh = joints.filter((joint) =>
        breakpoints.every((point, i) => i === 0 || Math.abs(joint - point) > 1e-3 * (point - breakpoints[i - 1])),
      );
      const finer = await ruleOn([...breakpoints, ...cuts, ...fresh].sort((a, b) => a - b));
      rule = { ...finer, errors: finer.values.map((value, i) => Math.abs(value - values[i])) };
      if (rule.errors.every((error, i) => error <= allowed[i])) return rule;
    }
    throw new GreenwaveError('NOT_CONVERGED', 'the sum over the interacting states does not settle', {
      remedy: 'Raise the tolerance, or shorten the run',
    });
  }

  /** An estimate needs few digits, so some nodes of each panel stand for all. */
  async #propagationErrors({ samples }: Rule): Promise<Float64Array> {
    const discrete = samples.filter(({ state }) => state || this.#problem.packet);
    const measureOf = (part: Sample[]): number => part.reduce((total, { measure }) => total + measure, 0);
    const few = range((samples.length - discrete.length) / PANEL)
      .flatMap((index) => {
        const panel = samples.slice(index * PANEL, (index + 1) * PANEL);
        const chosen = this.#propagator.witnesses.map((node) => panel[node]);
        return chosen.map((sample) => ({
          ...sample,
          measure: (sample.measure * measureOf(panel)) / measureOf(chosen),
        }));
      })
      .concat(discrete);
    const [own, finer] = [
      await this.#total(few, this.#numerics),
      await this.#total(few, this.#propagator.finer(this.#numerics, this.#problem)),
    ];
    const errors = own.map((value, i) => SAFETY * Math.abs(value - finer[i]));
    // Where the difference changes sign it understates, so no time counts less than a part of the worst.
    const width = (errors.length - 1) / this.#problem.times.length;
    const worst = new Float64Array(width);
    for (let i = 0; i < errors.length - 1; i++) worst[i % width] = Math.max(worst[i % width], errors[i]);
    return errors.map((error, i) => Math.max(error, worst[i % width] / 4));
  }
}

export function waveMethod(name: PropagatorName): TransientMethod {
  const { defaultTolerance, settings, check } = PROPAGATORS[name];
  return {
    defaultTolerance,
    settings,
    check,
    evolve: (problem, options) => new FermiSea(name, problem, options).evolve(),
  };
}
