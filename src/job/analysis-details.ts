// What the task analysis can add to each result: its largest pairs, a map of them, regions, carriers and cube files.
import { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import { writeWhole } from '../io/output-file.js';
import { range } from '../linalg/matrix.js';
import type { RealMatrix } from '../linalg/real.js';
import { HARTREE } from '../model/units.js';
import { splitVector, sumOf } from '../numerics/vectors.js';
import {
  carrierMatrices,
  carriersByLevel,
  distribution,
  levelProfiles,
  pairMatrix,
  transitionMap,
} from '../realtime/analysis/levels.js';
import { fermiLevelOf, type Run } from '../realtime/analysis/run.js';
import { inducedDensities, meshOf, regionMatrices } from '../realtime/analysis/space.js';
import { axisValues } from '../scan/points.js';
import { writeMeshCube } from './orbital-cubes.js';
import type { OutputFiles } from './output-files.js';
import { axis, fields } from './schema.js';

export const energyRange = fields({ from: z.number().optional(), to: z.number().optional() });

export const detailFields = {
  pairs: z.int().min(1).optional(),
  map: fields({ occupied: axis, empty: axis, smearing: z.number().positive() }).optional(),
  levels: fields({ energies: axis, smearing: z.number().positive() }).optional(),
  regions: z.record(z.string(), z.array(z.int().min(0)).min(1)).optional(),
  cubes: z
    .array(
      fields({
        result: z.int().min(0).optional(),
        file: z.string(),
        part: z.enum(['real', 'imaginary']).optional(),
        transitions: energyRange.optional(),
        occupied: energyRange.optional(),
        empty: energyRange.optional(),
      }),
    )
    .optional(),
};
type DetailJob = z.infer<z.ZodObject<typeof detailFields>>;

/** By pair, at one frequency or time. */
export interface PairValues {
  /** What the pairs add to the result, in its unit. */
  shares: Float64Array;
  /** Re δρ, or the two parts of its transform. */
  densities: Float64Array[];
  oscillators?: { q: Float64Array; p: Float64Array };
}

export interface Details {
  pairs?: { from: number; to: number; energy: number; share: number }[];
  map?: { occupied: number[]; empty: number[]; values: number[][] };
  levels?: { energies: number[]; dos: number[]; holes?: number[]; electrons?: number[] };
  regions?: Record<
    string,
    {
      to: Record<string, number>;
      /** The values of `map` for what goes to each region. */
      maps?: Record<string, number[][]>;
      holes?: number;
      electrons?: number;
      levels?: Omit<NonNullable<Details['levels']>, 'energies'>;
    }
  >;
}

const refuse = (place: string, reason: string, remedy?: string): GreenwaveError =>
  new GreenwaveError('BAD_JOB', reason, { place, remedy });

/** The pairs of all results are in memory together. */
const MOST_VALUES = 5e7;

export function inHartree(given: z.infer<typeof energyRange> | undefined, place: string): [number, number] {
  const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = given ?? {};
  if (from > to) throw refuse(place, `the range from ${from} to ${to} eV is empty`, 'Swap its ends');
  return [from / HARTREE, to / HARTREE];
}

export const wantsDetails = (job: DetailJob): boolean =>
  Object.keys(detailFields).some((name) => job[name as keyof DetailJob] !== undefined);

/** The axes, and the map of any shares of the pairs. */
function planMap(
  given: NonNullable<DetailJob['map']>,
  run: Run,
  levels: Float64Array,
): { occupied: number[]; empty: number[]; valuesOf(shares: Float64Array): number[][] } {
  const [occupied, empty] = [axisValues(given.occupied, 'map.occupied'), axisValues(given.empty, 'map.empty')];
  const [across, up] = [occupied, empty].map((energies) => levelProfiles(levels, energies, given.smearing));
  return {
    occupied,
    empty,
    valuesOf: (shares) =>
      splitVector(transitionMap(pairMatrix(run, shares), across, up).values, empty.length).map((row) => [...row]),
  };
}

/** Checks now, for `count` results. The work begins with the first of them. */
export function planDetails(
  job: DetailJob,
  run: Run,
  count: number,
  inTime: boolean,
  files: OutputFiles,
): (result: number, values: PairValues) => Details {
  const { from, to, orbitals } = run;
  if (count * from.length > MOST_VALUES)
    throw refuse(
      inTime ? 'times' : 'frequencies',
      `${count} results of ${from.length} pairs each are too many to resolve`,
      'Ask for fewer',
    );
  const groups = Object.entries(job.regions ?? {});
  if (!orbitals && (groups.length > 0 || job.cubes))
    throw refuse('run', 'the run holds no orbitals', 'Leave regions and cubes out');
  for (const [name, atoms] of groups)
    if (atoms.some((a) => a >= (orbitals?.atoms.length ?? 0)))
      throw refuse(`regions.${name}`, `the run has ${orbitals?.atoms.length} atoms, counted from 0`);
  const fermiLevel = fermiLevelOf(run);
  const levels = run.levels.map((level) => HARTREE * (level - fermiLevel));
  const gapOf = (pair: number): number => run.levels[to[pair]] - run.levels[from[pair]];
  const filtered = {
    transitions: gapOf,
    occupied: (pair: number) => run.levels[from[pair]] - fermiLevel,
    empty: (pair: number) => run.levels[to[pair]] - fermiLevel,
  };
  const cubes = (job.cubes ?? []).map(({ result = 0, file, part = inTime ? 'real' : 'imaginary', ...ranges }, n) => {
    if (result >= count) throw refuse(`cubes[${n}].result`, `there are ${count} results, counted from 0`);
    if (inTime && part !== 'real') throw refuse(`cubes[${n}].part`, 'in time the density is real');
    const tests = (['transitions', 'occupied', 'empty'] as const).map((name) => {
      const [low, high] = inHartree(ranges[name], `cubes[${n}].${name}`);
      return (pair: number) => filtered[name](pair) >= low && filtered[name](pair) <= high;
    });
    const keeps = (pair: number): boolean => tests.every((test) => test(pair));
    if (!from.some((_, pair) => keeps(pair)))
      throw refuse(
        `cubes[${n}]`,
        'no pair of levels lies in these ranges',
        'Widen them. Levels count from the middle of the gap, in eV',
      );
    return { result, part, keeps, path: files.claim(`cubes[${n}].file`, file) };
  });
  const map = job.map && planMap(job.map, run, levels);
  const energies = job.levels && axisValues(job.levels.energies, 'levels.energies');
  const profiles = job.levels && energies && levelProfiles(levels, energies, job.levels.smearing);
  let matrices: RealMatrix[] | undefined;
  return (result, { shares, densities, oscillators }) => {
    const carriers =
      oscillators && (profiles || groups.length > 0) ? carrierMatrices(run, oscillators.q, oscillators.p) : undefined;
    const byLevel = (region?: RealMatrix): [name: 'holes' | 'electrons', Float64Array][] =>
      carriers ? (['holes', 'electrons'] as const).map((name) => [name, carriersByLevel(carriers[name], region)]) : [];
    const distributions = (shapes: RealMatrix, weights: Float64Array, region?: RealMatrix): { dos: number[] } => ({
      dos: Array.from(distribution(shapes, weights), (states) => 2 * states),
      ...Object.fromEntries(byLevel(region).map(([name, list]) => [name, Array.from(distribution(shapes, list))])),
    });
    const details: Details = {};
    if (job.pairs) {
      const largest = range(shares.length)
        .sort((a, b) => Math.abs(shares[b]) - Math.abs(shares[a]))
        .slice(0, job.pairs);
      details.pairs = largest.map((pair) => ({
        from: from[pair],
        to: to[pair],
        energy: HARTREE * gapOf(pair),
        share: shares[pair],
      }));
    }
    if (map) details.map = { occupied: map.occupied, empty: map.empty, values: map.valuesOf(shares) };
    if (profiles && energies)
      details.levels = {
        energies,
        ...distributions(
          profiles,
          levels.map(() => 1),
        ),
      };
    if (orbitals && groups.length > 0) {
      matrices ??= regionMatrices(
        orbitals,
        groups.map(([, atoms]) => atoms),
      );
      const weights = matrices.map((matrix) => carriersByLevel(matrix));
      details.regions = Object.fromEntries(
        matrices.map((region, n) => {
          const flows = weights.map((arriving) =>
            shares.map((share, pair) => share * weights[n][from[pair]] * arriving[to[pair]]),
          );
          const byRegion = <T>(of: (flow: Float64Array) => T): Record<string, T> =>
            Object.fromEntries(groups.map(([name], m) => [name, of(flows[m])]));
          const totals = Object.fromEntries(byLevel(region).map(([name, list]) => [name, sumOf(list, (x) => x)]));
          return [
            groups[n][0],
            {
              to: byRegion((flow) => sumOf(flow, (share) => share)),
              ...(map && { maps: byRegion(map.valuesOf) }),
              ...totals,
              ...(profiles && { levels: distributions(profiles, weights[n], region) }),
            },
          ];
        }),
      );
    }
    for (const { part, keeps, path } of cubes.filter((cube) => cube.result === result)) {
      if (!orbitals) break;
      const kept = densities[Number(part === 'imaginary')].map((value, pair) => (keeps(pair) ? value : 0));
      const [values] = inducedDensities(orbitals, [pairMatrix(run, kept)]);
      const title = inTime
        ? 'Induced density, electrons/bohr^3'
        : `Induced density, ${part} part, electrons/bohr^3 for a unit field`;
      writeWhole(path, (file) => writeMeshCube(file, orbitals, meshOf(orbitals), title, values));
    }
    return details;
  };
}
