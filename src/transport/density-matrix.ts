// The density matrix in and out of equilibrium, over parameters, fillings and variants.
import { GreenwaveError } from '../errors.js';
import { forEachEntry, type SparseMatrix } from '../linalg/sparse.js';
import type { Family } from '../model/families.js';
import type { Variant } from '../model/family.js';
import type { MatrixEntry } from '../model/matrix-input.js';
import { requireList } from '../model/scalar.js';
import type { SiteTable } from '../model/sites.js';
import type { SystemInput } from '../model/system.js';
import { Average, combine } from '../numerics/average.js';
import { requireChoice } from '../options.js';
import type { Outcome } from '../scan/evaluator.js';
import type { Points } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { type DensityPart, type DensityPoint, type DensityProblem, densityEvaluator } from './density-integral.js';
import type { CurrentRequest, FailedFilling } from './landauer.js';
import { listSites, type SiteRecord } from './outputs/sites.js';
import { type Filling, partsOf, reservoirsOf, variantAt } from './reservoirs.js';
import { type Sample, type Sweep, variantsOf } from './sweep.js';
import { checkProblem } from './transmission.js';

export const DENSITY_OUTPUTS = ['matrix', 'sites'] as const;

export interface DensityRequest extends Omit<CurrentRequest, 'outputs'> {
  outputs?: readonly (typeof DENSITY_OUTPUTS)[number][];
}

export interface DensityOptions extends DensityRequest, ScanOptions {
  system: SystemInput | Family;
}

export interface Occupations {
  /** Mulliken's population of each orbital, without the overlap with the leads. */
  occupations: number[];
  /** ρ = Σ f ψψ†, as [row, column, re, im] wherever H or S has an entry. */
  matrix?: MatrixEntry[];
}

export interface DensityResult extends Filling, Pick<Variant, 'parameters'>, Occupations {
  kT: number;
  /** The sum of `occupations` over the orbitals that `dos` counts. */
  electrons: number;
  /** The weight, within the bias window, of states that no lead was seen to fill. They keep their equilibrium filling. */
  boundStates: number;
  /** An estimate of the largest error of any entry. */
  uncertainty: number;
  evaluations: number;
  sites?: SiteRecord[];
  /** Of the occupations, over the seeds. */
  variance?: number[];
  /** Up and down, where each has a Hamiltonian. */
  spins?: Occupations[];
  resolved?: (Sample & Occupations)[];
  error?: undefined;
}

export interface DensityPlan {
  problem: DensityProblem;
  sweep: Sweep;
  withSites: boolean;
  warn: CurrentRequest['onWarning'];
}

/** More weight than this in unseen states is worth a warning. */
const NOTABLE = 0.01;

export function planDensity(family: Family, request: DensityRequest): DensityPlan {
  const { leadMethod, solver, onWarning: warn } = request;
  const outputs = requireList(request.outputs ?? [], 'outputs', 0).map((name, i) =>
    requireChoice(name, DENSITY_OUTPUTS, `outputs[${i}]`),
  );
  const [withMatrix, withSites] = DENSITY_OUTPUTS.map((name) => outputs.includes(name));
  const base = checkProblem({ family, outputs: withSites ? ['sites'] : [], leadMethod, solver });
  const reservoirs = reservoirsOf(family, base.leads, request, warn);
  const biased = reservoirs.fillings.some(({ bias }) => bias !== 0);
  if (biased && family.leadCharges)
    throw new GreenwaveError('UNSUPPORTED', 'with a pairing, the density matrix is available in equilibrium only', {
      place: 'bias',
      remedy: 'Remove it',
    });
  const sweep = variantsOf(family, request, !biased && !withMatrix);
  if (withMatrix && partsOf(family, sweep).length > 1 && !sweep.resolved)
    throw new GreenwaveError('UNSUPPORTED', '"matrix" cannot be averaged', {
      place: 'outputs',
      remedy: 'Set "resolved" to true, to get it for each point',
    });
  return { problem: { ...base, reservoirs, withMatrix }, sweep, withSites, warn };
}

function entriesOf(matrix: SparseMatrix, factor: number): MatrixEntry[] {
  const entries: MatrixEntry[] = [];
  forEachEntry(matrix, (row, col, re, im) => entries.push([row, col, factor * re, factor * im]));
  return entries;
}

function resultOf(
  found: DensityPart[],
  parts: Sample[],
  { problem: { family }, sweep, withSites }: DensityPlan,
): Omit<DensityResult, keyof Filling | 'kT'> {
  const degeneracy = family.spinDegeneracy ?? 1;
  const own = found.map(
    ({ occupations, matrix }): Occupations => ({
      occupations: Array.from(occupations, (value) => degeneracy * value),
      ...(matrix && { matrix: entriesOf(matrix, degeneracy) }),
    }),
  );
  const mean = (spin?: number): number[] =>
    parts.reduce<number[]>(
      (sum, part, i) =>
        spin === undefined || part.spin === spin
          ? combine(sum, own[i].occupations, (a, b) => a + part.weight * b)
          : sum,
      [],
    );
  const total = (pick: (part: DensityPart) => number): number =>
    degeneracy * parts.reduce((sum, { weight }, i) => sum + weight * pick(found[i]), 0);
  const spread = new Average<number[]>(true);
  if (sweep.variance) for (const { occupations } of own) spread.add(occupations, 1);
  const { variance } = spread;
  const occupations = mean();
  return {
    electrons: total((part) => part.electrons),
    ...(parts.length === 1 ? own[0] : { occupations }),
    boundStates: total((part) => part.boundStates),
    uncertainty: total((part) => part.uncertainty),
    evaluations: found.reduce((sum, part) => sum + part.evaluations, 0),
    ...(withSites && { sites: listSites(family.sites as SiteTable) }),
    ...(variance && { variance }),
    ...(family.spins === 2 && { spins: [0, 1].map((spin) => ({ occupations: mean(spin) })) }),
    ...(sweep.resolved && { resolved: parts.map((part, i) => ({ ...part, ...own[i] })) }),
  };
}

export async function* scanDensity(
  plan: DensityPlan,
  options: ScanOptions,
): AsyncGenerator<DensityResult | FailedFilling> {
  const { problem, sweep } = plan;
  const { reservoirs } = problem;
  const { fillings, kT } = reservoirs;
  const { cases = [{}] } = sweep;
  const parts = partsOf(problem.family, sweep);
  const locate = (index: number): [Variant, Filling] => {
    const row = Math.floor(index / parts.length);
    return [cases.at(Math.floor(row / fillings.length)) as Variant, fillings[row % fillings.length]];
  };
  const points: Points<DensityPoint> = {
    length: cases.length * fillings.length * parts.length,
    at(index) {
      const [own, filling] = locate(index);
      return { ...variantAt(own, parts[index % parts.length], reservoirs, filling.bias), ...filling };
    },
  };
  let outcomes: Outcome<DensityPart>[] = [];
  for await (const outcome of scan(densityEvaluator, problem, points, options)) {
    if (outcomes.push(outcome) < parts.length) continue;
    const [own, filling] = locate(outcome.index);
    const error = outcomes.find((each) => each.error)?.error;
    const tail = error
      ? { error }
      : resultOf(
          outcomes.map(({ value }) => value as DensityPart),
          parts,
          plan,
        );
    if ('boundStates' in tail && Math.abs(tail.boundStates) > NOTABLE)
      plan.warn?.(
        `at a bias of ${filling.bias}, ${tail.boundStates.toPrecision(3)} bound or very narrow states lie in the window, and keep their equilibrium filling`,
      );
    yield { ...own, ...filling, kT, ...tail };
    outcomes = [];
  }
}
