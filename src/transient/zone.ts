// The mean of a transient over transverse k-points.
import { placed } from '../errors.js';
import { toFamily } from '../model/families.js';
import { describeVariant } from '../model/family.js';
import { type KSampling, sampleK } from '../model/kpoints.js';
import { addScaled } from '../numerics/vectors.js';
import { refuse } from '../options.js';
import type { ScanOptions } from '../scan/scan.js';
import { requireTransverse } from '../transport/variant.js';
import { hasMeanField } from './density/mean-field.js';
import { cannot } from './density/scheme.js';
import { joinStates, splitStates } from './density/stored-state.js';
import type { TransientInput } from './input.js';
import { type Evolution, largestSettings, type TransientMethod, type TransientProblem } from './problem.js';
import type { TransientRequest } from './problem-input.js';

const MAX_POINTS = 10_000;
/** These belong to one k-point. */
const SINGLE = ['k', 'packet', 'showFit', 'showStates', 'initialDensity'] as const;

export function zoneRequest(
  input: TransientInput,
  single: (input: TransientInput) => TransientRequest,
): TransientRequest {
  const family = toFamily(input.system);
  const clash = SINGLE.find((name) => input[name] !== undefined && input[name] !== false);
  if (clash) refuse(clash, 'it belongs to one k-point', `Leave out ${clash} or kpoints`);
  // A drive breaks time reversal, so -k cannot stand for k.
  const samples = sampleK(input.kpoints as KSampling, false, 'kpoints').filter(({ weight }) => weight > 0);
  if (samples.length > MAX_POINTS) refuse('kpoints', `${samples.length} are too many`, `Give at most ${MAX_POINTS}`);
  for (const { k } of samples) requireTransverse(family, k, 'kpoints');
  const weights = samples.map(({ weight }) => weight);
  const states = input.restart === undefined ? [] : splitStates(input.restart, weights, 'restart');
  const requests = samples.map(({ k }, i) => single({ ...input, system: family, k, restart: states[i] }));
  const [first] = requests;
  if (hasMeanField(first.problem) && first.method !== 'auxiliary-modes')
    cannot(first.method, 'kpoints', 'an interaction that couples k-points', 'auxiliary-modes');
  const zone = requests.map(({ problem }, i) => ({
    problem,
    weight: weights[i],
    place: describeVariant(samples[i])[0],
  }));
  const currentScale = zone.reduce((sum, { problem, weight }) => sum + weight * problem.currentScale, 0);
  return { ...first, problem: { ...first.problem, currentScale, zone } };
}

/** K-points run one after another, unless a mean field makes them keep step. */
export async function evolveZone(
  method: TransientMethod,
  problem: TransientProblem,
  options: ScanOptions,
): Promise<Evolution> {
  const { zone } = problem;
  if (!zone || hasMeanField(problem)) return method.evolve(problem, options);
  type Numbers = Pick<Evolution, 'values' | 'errors'>;
  const added = (sum: Numbers | undefined, weight: number, { values, errors }: Numbers): Numbers => ({
    values: addScaled(sum?.values ?? new Float64Array(values.length), weight, values),
    errors: addScaled(sum?.errors ?? new Float64Array(errors.length), weight, errors),
  });
  let mean: Numbers | undefined;
  let steady: Numbers | undefined;
  const ends: Pick<Evolution, 'settings' | 'state'>[] = [];
  for (const { problem: member, weight, place = 'kpoints' } of zone) {
    const own = await method.evolve(member, options).catch((error: unknown) => {
      throw placed(error, place);
    });
    mean = added(mean, weight, own);
    steady = own.steady && added(steady, weight, own.steady);
    ends.push({ settings: own.settings, state: own.state });
  }
  const states = ends.flatMap(({ state }) => state ?? []);
  return {
    ...(mean as Numbers),
    steady,
    settings: largestSettings(ends),
    ...(states.length > 0 && {
      state: joinStates(
        states,
        zone.map(({ weight }) => weight),
      ),
    }),
  };
}
