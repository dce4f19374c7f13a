// Currents, conductances, thermopower and noise at a bias and a temperature.
import { type ErrorRecord, errorRecord, GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { type Family, membersOf } from '../model/families.js';
import type { Variant } from '../model/family.js';
import { requireList } from '../model/scalar.js';
import type { SystemInput } from '../model/system.js';
import { BOLTZMANN, CONDUCTANCE_QUANTUM, ELEMENTARY_CHARGE } from '../model/units.js';
import { Average, combine, type Numbers } from '../numerics/average.js';
import { FERMI_REACH } from '../numerics/fermi.js';
import { requireChoice } from '../options.js';
import type { Points } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import {
  type LandauerPoint,
  type LandauerProblem,
  landauerEvaluator,
  layoutOf,
  NEGLIGIBLE,
  type Stretch,
} from './landauer-integral.js';
import {
  electronvolts,
  type Filling,
  fermiBreakpoints,
  levelsOf,
  partsOf,
  type ReservoirOptions,
  type Reservoirs,
  reservoirsOf,
  variantAt,
} from './reservoirs.js';
import type { SolverSettings } from './scatterer.js';
import { type Sample, type Sweep, type SweepOptions, variantsOf } from './sweep.js';
import { checkProblem } from './transmission.js';

export const CURRENT_OUTPUTS = ['noise', 'thermopower'] as const;

export interface CurrentRequest extends ReservoirOptions, SweepOptions, SolverSettings {
  outputs?: readonly (typeof CURRENT_OUTPUTS)[number][];
}

export interface CurrentOptions extends CurrentRequest, ScanOptions {
  system: SystemInput | Family;
}

/** In units of e, h, k_B and the system's energy. */
export interface Response {
  /** Of electrons, from each lead into the device. A superconducting lead has none. */
  currents: (number | null)[];
  /** `[a][b]` = ∂I_a/∂μ_b at a fixed Hamiltonian. */
  conductance: (number | null)[][];
  /** dI₀/dV, unless the Hamiltonian depends on the bias. */
  differentialConductance?: number;
  /** The spectral density of each lead's current at zero frequency. Poisson noise is 2eI. */
  noise?: number[];
  /** The Seebeck coefficient of linear response at the chemical potential. */
  thermopower?: number;
}

export interface CurrentResult extends Filling, Pick<Variant, 'parameters'>, Response {
  kT: number;
  /** The same in amperes, siemens, A²/Hz and V/K, where the system has a unit of energy. */
  si?: Response;
  /** Estimates of the quadrature's error. */
  uncertainty: Response;
  /** Energies that were solved for it. Results share them. */
  evaluations: number;
  /** Over the seeds. */
  variance?: Response;
  /** Up and down, where each has a Hamiltonian. */
  spins?: Response[];
  resolved?: (Sample & Response)[];
  error?: undefined;
}

export type FailedFilling = Filling & Pick<Variant, 'parameters'> & { kT: number; error: ErrorRecord };

export interface CurrentPlan {
  problem: LandauerProblem;
  sweep: Sweep;
}

/** The SI value of one unit of each quantity. */
export function siUnits({ family, leads }: LandauerProblem): Response {
  const ones = range(leads).map(() => 1);
  const unit = {
    currents: ones,
    conductance: ones.map(() => ones),
    differentialConductance: 1,
    noise: ones,
    thermopower: 1,
  };
  return inSi(unit, electronvolts(family) ?? 1);
}

export function planCurrent(family: Family, request: CurrentRequest): CurrentPlan {
  const { leadMethod, solver } = request;
  const outputs = requireList(request.outputs ?? [], 'outputs', 0).map((name, i) =>
    requireChoice(name, CURRENT_OUTPUTS, `outputs[${i}]`),
  );
  const base = checkProblem({ family, outputs: [], leadMethod, solver });
  const reservoirs = reservoirsOf(family, base.leads, request, request.onWarning);
  const [withNoise, withThermopower] = CURRENT_OUTPUTS.map((name) => outputs.includes(name));
  const refuse = (reason: string, remedy: string): never => {
    throw new GreenwaveError('UNSUPPORTED', reason, { place: 'outputs', remedy });
  };
  if (family.leadCharges && outputs.length > 0) refuse(`"${outputs[0]}" is not available with a pairing`, 'Remove it');
  if (withThermopower && (base.leads !== 2 || reservoirs.kT === 0))
    refuse('the thermopower needs two leads and a temperature', 'Give "kT" above 0, or remove it');
  if (withNoise) {
    const { broadening, leads } = membersOf(family)({});
    if (broadening > 0 || leads.some((lead) => lead.broadening > 0))
      refuse('noise needs a unitary scattering matrix', 'Set every broadening to 0');
  }
  return {
    problem: { ...base, reservoirs, withNoise, withThermopower },
    sweep: variantsOf(family, request, base.leads === 2),
  };
}

/** Fillings that see one Hamiltonian share their energies. */
function stretchesOf(reservoirs: Reservoirs): Stretch[] {
  const { fillings, kT, biasParameter } = reservoirs;
  const levels = fillings.map((filling) => [filling.chemicalPotential, ...levelsOf(filling, reservoirs)]);
  const windows = levels.map((list) => [Math.min(...list) - FERMI_REACH * kT, Math.max(...list) + FERMI_REACH * kT]);
  const all = range(fillings.length);
  const biases = [...new Set(fillings.map(({ bias }) => bias))];
  const groups =
    biasParameter === undefined ? [all] : biases.map((bias) => all.filter((i) => fillings[i].bias === bias));
  return groups.flatMap((group) => {
    const points = fermiBreakpoints(
      group.flatMap((i) => levels[i]),
      kT,
    );
    const open = points.slice(1).map((to, at) => {
      const from = points[at];
      return { from, to, fillings: group.filter((i) => windows[i][0] < to && windows[i][1] > from) };
    });
    const sharp = (kT > 0 ? [] : points).map((at) => ({
      from: at,
      to: at,
      fillings: group.filter((i) => levels[i].includes(at, 1)),
    }));
    return [...open, ...sharp].filter((stretch) => stretch.fillings.length > 0);
  });
}

/** What the stretches of one filling add up to. */
interface Sums {
  /** For each sample and spin. */
  values: Float64Array[];
  /** Already weighted. */
  uncertainty: Float64Array;
  evaluations: number;
  grounded: number[];
  error?: ErrorRecord;
}

/** `sign` is -1 for values and 1 for their errors, which never cancel. */
function responseOf(
  sums: Float64Array,
  sign: number,
  problem: LandauerProblem,
): Response & { currents: number[]; conductance: number[][] } {
  const { leads, reservoirs, family } = problem;
  const layout = layoutOf(leads);
  const row = (first: number): number[] => Array.from(sums.subarray(first, first + leads));
  const conductance = range(leads).map((a) => row(layout.conductance + a * leads));
  const rigid = reservoirs.biasParameter === undefined && !family.chemicalPotentials;
  const slope = reservoirs.shares.reduce(
    (sum, share, b) => sum + (sign > 0 ? Math.abs(share) : share) * conductance[0][b],
    0,
  );
  return {
    currents: range(leads).map((a) => row(layout.current + a * leads).reduce((sum, term) => sum + term)),
    conductance,
    ...(rigid && { differentialConductance: slope }),
    ...(problem.withNoise && { noise: row(layout.noise) }),
  };
}

function inSi(
  { currents, conductance, differentialConductance, noise, thermopower }: Response,
  volts: number,
): Response {
  const times = <T>(value: T, factor: number): T => (typeof value === 'number' ? value * factor : value) as T;
  return {
    currents: currents.map((value) => times(value, CONDUCTANCE_QUANTUM * volts)),
    conductance: conductance.map((row) => row.map((value) => times(value, CONDUCTANCE_QUANTUM))),
    ...(differentialConductance !== undefined && {
      differentialConductance: differentialConductance * CONDUCTANCE_QUANTUM,
    }),
    ...(noise && { noise: noise.map((value) => value * CONDUCTANCE_QUANTUM * volts * ELEMENTARY_CHARGE) }),
    ...(thermopower !== undefined && { thermopower: thermopower * BOLTZMANN }),
  };
}

function resultOf(
  sums: Sums,
  parts: Sample[],
  { problem, sweep }: CurrentPlan,
): Omit<CurrentResult, keyof Filling | 'kT'> {
  const { family, leads } = problem;
  const layout = layoutOf(leads);
  const weighted = (keep: (part: Sample) => boolean): Float64Array =>
    parts.reduce(
      (sum, part, i) => (keep(part) ? combine<Float64Array>(sum, sums.values[i], (a, b) => a + part.weight * b) : sum),
      new Float64Array(layout.size) as Float64Array,
    );
  const masked = (response: Response): Response => {
    const hide = <T>(value: T, ...among: number[]): T | null =>
      among.some((lead) => sums.grounded.includes(lead)) ? null : value;
    return {
      ...response,
      ...(sums.grounded.includes(0) && { differentialConductance: undefined }),
      currents: response.currents.map((value, a) => hide(value, a)),
      conductance: response.conductance.map((row, a) => row.map((value, b) => hide(value, a, b))),
    };
  };
  const describe = (values: Float64Array): Response => masked(responseOf(values, -1, problem));
  const total = weighted(() => true);
  const [mean, uncertainty] = [describe(total), masked(responseOf(sums.uncertainty, 1, problem))];
  if (problem.withThermopower) {
    const [above, below, linear] = total.subarray(layout.heat);
    if (!(linear > 100 * NEGLIGIBLE))
      throw new GreenwaveError('INACCURATE', 'the conductance is too small to define a thermopower', {
        remedy: 'Raise the temperature, or move the chemical potential',
      });
    const errors = sums.uncertainty.subarray(layout.heat);
    mean.thermopower = (below - above) / linear;
    uncertainty.thermopower = (errors[0] + errors[1] + Math.abs(mean.thermopower) * errors[2]) / linear;
  }
  const spread = new Average<Numbers>(true);
  if (sweep.variance) for (const values of sums.values) spread.add({ ...responseOf(values, -1, problem) }, 1);
  const volts = electronvolts(family);
  return {
    ...mean,
    ...(volts && { si: inSi(mean, volts) }),
    uncertainty,
    evaluations: sums.evaluations,
    ...(spread.variance !== undefined && { variance: masked(spread.variance as unknown as Response) }),
    ...(family.spins === 2 && { spins: [0, 1].map((spin) => describe(weighted((part) => part.spin === spin))) }),
    ...(sweep.resolved && { resolved: parts.map((part, i) => ({ ...part, ...describe(sums.values[i]) })) }),
  };
}

/** Yields one result for each case and filling. The points of the scan are stretches of energy of each variant. */
export async function* scanCurrent(
  plan: CurrentPlan,
  options: ScanOptions,
): AsyncGenerator<CurrentResult | FailedFilling> {
  const { problem, sweep } = plan;
  const { reservoirs, family } = problem;
  const { cases = [{}] } = sweep;
  const [parts, stretches] = [partsOf(family, sweep), stretchesOf(reservoirs)];
  const each = parts.length * stretches.length;
  const partAt = (index: number): number => Math.floor((index % each) / stretches.length);
  const caseAt = (index: number): Variant => cases.at(Math.floor(index / each)) as Variant;
  const points: Points<LandauerPoint> = {
    length: cases.length * each,
    at(index) {
      const stretch = stretches[index % stretches.length];
      return {
        ...variantAt(caseAt(index), parts[partAt(index)], reservoirs, reservoirs.fillings[stretch.fillings[0]].bias),
        ...stretch,
      };
    },
  };
  const { size } = layoutOf(problem.leads);
  const degeneracy = family.spinDegeneracy ?? 1;
  const fresh = (): Sums[] =>
    reservoirs.fillings.map(() => ({
      values: parts.map(() => new Float64Array(size)),
      uncertainty: new Float64Array(size),
      evaluations: 0,
      grounded: [],
    }));

  let all = fresh();
  for await (const { index, point, value: part, error } of scan(landauerEvaluator, problem, points, options)) {
    for (const [at, filling] of point.fillings.entries()) {
      const sums = all[filling];
      sums.error ??= error;
      if (!part) continue;
      for (let i = 0; i < size; i++) {
        sums.values[partAt(index)][i] += degeneracy * part.value[at * size + i];
        sums.uncertainty[i] += degeneracy * parts[partAt(index)].weight * part.error[at * size + i];
      }
      sums.evaluations += part.evaluations;
      sums.grounded = part.grounded;
    }
    if ((index + 1) % each > 0) continue;
    for (const [i, sums] of all.entries()) {
      const head = { ...caseAt(index), ...reservoirs.fillings[i], kT: reservoirs.kT };
      let tail: ReturnType<typeof resultOf> | { error: ErrorRecord };
      try {
        tail = sums.error ? { error: sums.error } : resultOf(sums, parts, plan);
      } catch (fault) {
        tail = { error: errorRecord(fault) };
      }
      yield { ...head, ...tail };
    }
    all = fresh();
  }
}
