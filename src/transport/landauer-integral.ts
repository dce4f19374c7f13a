// The Landauer-Büttiker integrals over one stretch of energy, for many fillings at once.
import { placed } from '../errors.js';
import { adjointTimes } from '../linalg/dense.js';
import { frobenius, range, shifted } from '../linalg/matrix.js';
import { describeVariant, type Variant } from '../model/family.js';
import type { OpenSystem } from '../model/system.js';
import { fermi, fermiWindow } from '../numerics/fermi.js';
import { integrate } from '../numerics/quadrature.js';
import type { Evaluator } from '../scan/evaluator.js';
import { BandEdges } from './band-edges.js';
import { unsupported } from './output.js';
import { conductanceMatrix } from './outputs/conductance.js';
import { andreevAt } from './outputs/sectors.js';
import { fillingGap, levelsOf, type Reservoirs } from './reservoirs.js';
import type { Solved } from './scatterer.js';
import { amplitudes } from './scattering.js';
import { FamilySolver, type TransmissionProblem } from './transmission.js';

export interface LandauerProblem extends TransmissionProblem {
  reservoirs: Reservoirs;
  withNoise: boolean;
  withThermopower: boolean;
}

/** Equal ends stand for the δ function that -∂f/∂E is at kT = 0. */
export interface Stretch {
  from: number;
  to: number;
  /** The fillings that reach it. */
  fillings: number[];
}

export type LandauerPoint = Stretch & Variant;

export interface LandauerPart {
  /** For each filling in turn, the components that `layoutOf` lists. */
  value: Float64Array;
  error: Float64Array;
  evaluations: number;
  /** Superconducting leads, whose current the scattering states do not carry. */
  grounded: number[];
}

/**
 * Where the integrals of one filling start. Each integrand keeps its sign, so that a relative tolerance for each stretch
 * holds for their sum. So the current has a term for each pair of leads, and the heat moment is a difference of two.
 * The linear conductance follows those.
 */
export function layoutOf(leads: number): {
  current: number;
  conductance: number;
  noise: number;
  heat: number;
  size: number;
} {
  const pairs = leads * leads;
  return { current: 0, conductance: pairs, noise: 2 * pairs, heat: 2 * pairs + leads, size: 2 * pairs + leads + 3 };
}

/** A transmission below this may be rounding, and is not resolved. */
export const NEGLIGIBLE = 1e-13;
/** Without holes nothing is subtracted, and rounding enters squared. The far tails of a narrow resonance must show. */
const NEGLIGIBLE_SQUARE = 1e-22;

/** `[a][b][c]` = tr(A_bc A_cb) of Büttiker's current matrix A_bc = δ_ab δ_ac - s_ab† s_ac. */
function noiseWeights(solved: Solved): number[][][] {
  const leads = range(solved.channels.length);
  return leads.map((a) =>
    leads.map((b) =>
      leads.map((c) => {
        const overlap = adjointTimes(amplitudes(solved, a, b), amplitudes(solved, a, c));
        return frobenius(a === b && a === c ? shifted(overlap, -1) : overlap) ** 2;
      }),
    ),
  );
}

/** The conductance matrix at one energy, with zeros for the leads that are grounded. */
function responseOf(
  solved: Solved,
  system: OpenSystem,
  { family, reservoirs }: LandauerProblem,
): { g: number[][]; grounded: number[] } {
  if (!family.leadCharges) return { g: conductanceMatrix(solved.transmission), grounded: [] };
  const all = range(system.leads.length);
  const { leads, conductance } = andreevAt(solved, system, family.leadCharges);
  const grounded = all.filter((lead) => !leads.includes(lead));
  const biased = grounded.find((lead) => reservoirs.shares[lead] !== 0);
  if (biased !== undefined)
    unsupported(`lead ${biased} is superconducting, and cannot take a steady bias`, 'Give it 0 in "shares"');
  return { g: all.map((a) => all.map((b) => conductance[leads.indexOf(a)]?.[leads.indexOf(b)] ?? 0)), grounded };
}

function integrateStretch(
  problem: LandauerProblem,
  solver: FamilySolver,
  edges: BandEdges,
  point: LandauerPoint,
): LandauerPart {
  const { reservoirs, leads, family } = problem;
  const { kT, tolerance } = reservoirs;
  const { scatterer, system } = solver.select(point);
  const fillings = point.fillings.map((index) => reservoirs.fillings[index]);
  const allLevels = fillings.map((filling) => levelsOf(filling, reservoirs));
  const layout = layoutOf(leads);
  const sharp = point.from === point.to;
  let grounded: number[] = [];

  function integrand(energy: number): Float64Array {
    let solved: Solved;
    try {
      solved = scatterer.solve(energy);
    } catch (error) {
      throw placed(error, `energy ${energy}`);
    }
    const response = responseOf(solved, system, problem);
    const { g } = response;
    grounded = response.grounded;
    const weights = problem.withNoise && !sharp ? noiseWeights(solved) : [];
    const values = new Float64Array(fillings.length * layout.size);
    for (const [index, levels] of allLevels.entries()) {
      const own = values.subarray(index * layout.size);
      for (let b = 0; b < leads; b++) {
        const window = sharp ? Number(energy === levels[b]) : kT > 0 ? fermiWindow(energy - levels[b], kT) : 0;
        for (let a = 0; a < leads; a++) {
          own[layout.conductance + a * leads + b] = g[a][b] * window;
          // Without holes each row of g adds up to zero, so any filling may be subtracted.
          if (!sharp)
            own[layout.current + a * leads + b] =
              g[a][b] * fillingGap(energy, levels[b], family.leadCharges ? 0 : levels[a], kT);
          for (const [c, weight] of weights[a]?.[b].entries() ?? [])
            own[layout.noise + a] += 2 * weight * fermi(energy - levels[b], kT) * fermi(levels[c] - energy, kT);
        }
      }
      if (!problem.withThermopower) continue;
      const excess = energy - fillings[index].chemicalPotential;
      const linear = g[0][0] * fermiWindow(excess, kT);
      own[layout.heat + 2] = linear;
      for (const side of [0, 1])
        own[layout.heat + side] = (linear * (Math.hypot(kT, excess) + (side ? -excess : excess))) / (2 * kT);
    }
    return values;
  }

  if (sharp) {
    const value = integrand(point.from);
    return { value, error: new Float64Array(value.length), evaluations: 1, grounded };
  }
  const absolute = fillings.flatMap(({ bias }) =>
    range(layout.size).map((i) => {
      const width = Math.min(point.to - point.from, Math.abs(bias) + (i < layout.conductance ? 0 : kT));
      return (
        (family.leadCharges ? NEGLIGIBLE : NEGLIGIBLE_SQUARE) *
        (i < layout.conductance || (i >= layout.noise && i < layout.heat) ? width : 1)
      );
    }),
  );
  const panels = edges.breakpoints(
    system.leads.map(({ cell }) => cell),
    [point.from, point.to],
  );
  const maxEvaluations = 20_000 + 500 * panels.breakpoints.length;
  const { value, error, evaluations } = integrate(integrand, {
    ...panels,
    absolute,
    relative: tolerance,
    maxEvaluations,
  });
  return { value, error, evaluations, grounded };
}

export const landauerEvaluator: Evaluator<LandauerProblem, LandauerPoint, LandauerPart> = {
  name: 'landauer',
  module: import.meta.url,
  cost: (problem) => 50 * problem.cost,
  prepare(problem) {
    const [solver, edges] = [new FamilySolver(problem), new BandEdges()];
    return {
      evaluate(point) {
        try {
          return integrateStretch(problem, solver, edges, point);
        } catch (error) {
          throw placed(error, [`energies ${point.from} to ${point.to}`, ...describeVariant(point)].join(', '));
        }
      },
      dispose: () => solver.dispose(),
    };
  },
};
