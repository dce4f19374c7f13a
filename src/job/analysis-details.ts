// What the task analysis can add to each result: its largest pairs, a map of them, regions, carriers and cube files.
import { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import { writeWhole } from '../io/output-file.js';
import { range } from '../linalg/matrix.js';
import type { RealMatrix } from '../linalg/real.js';
import { HARTREE } from '../model/units.js';
import { sumOf, timesEach } from '../numerics/vectors.js';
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
      holes?: number;
      electrons?: number;
      levels?: Omit<NonNullable<Details['levels']>, 'energies'>;
    }
  >;
}

/** The pairs of all results are in memory together. */
const MOST_VALUES = 5e7;

export const inHartree = ({
  from = Number.NEGATIVE_INFINITY,
  to = Number.POSITIVE_INFINITY,
}: z.infer<typeof energyRange> = {}): [number, number] => [from / HARTREE, to / HARTREE];

export const wantsDetails = (job: DetailJob): boolean =>
  Object.keys(detailFields).some((name) => job[name as keyof DetailJob] !== undefined);

/** Checks now, for `count` results. The work begins with the first of them. */
export function planDetails(
  job: DetailJob,
  run: Run,
  count: number,
  inTime: boolean,
  files: OutputFiles,
): (result: number, values: PairValues) => Details {
  const refuse = (place: string, reason: string, remedy?: string): GreenwaveError =>
    new GreenwaveError('BAD_JOB', reason, { place, remedy });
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
  const cubes = (job.cubes ?? []).map(({ result = 0, file, part = inTime ? 'real' : 'imaginary', transitions }, n) => {
    if (result >= count) throw refuse(`cubes[${n}].result`, `there are ${count} results, counted from 0`);
    if (inTime && part !== 'real') throw refuse(`cubes[${n}].part`, 'in time the density is real');
    return { result, part, gaps: inHartree(transitions), path: files.claim(`cubes[${n}].file`, file) };
  });
  const fermiLevel = fermiLevelOf(run);
  const levels = run.levels.map((level) => HARTREE * (level - fermiLevel));
  const gapOf = (pair: number): number => run.levels[to[pair]] - run.levels[from[pair]];
  const map = job.map && {
    ...job.map,
    occupied: axisValues(job.map.occupied, 'map.occupied'),
    empty: axisValues(job.map.empty, 'map.empty'),
  };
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
    if (map) {
      const { occupied, empty, smearing } = map;
      const { values } = transitionMap(
        pairMatrix(run, shares),
        levelProfiles(levels, occupied, smearing),
        levelProfiles(levels, empty, smearing),
      );
      details.map = {
        occupied,
        empty,
        values: empty.map((_, n) => Array.from(values.subarray(n * occupied.length, (n + 1) * occupied.length))),
      };
    }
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
          const leaving = timesEach(
            shares,
            Float64Array.from(from, (level) => weights[n][level]),
          );
          const flows = groups.map(([name], m) => [
            name,
            sumOf(leaving, (share, pair) => share * weights[m][to[pair]]),
          ]);
          const totals = Object.fromEntries(byLevel(region).map(([name, list]) => [name, sumOf(list, (x) => x)]));
          return [
            groups[n][0],
            {
              to: Object.fromEntries(flows),
              ...totals,
              ...(profiles && { levels: distributions(profiles, weights[n], region) }),
            },
          ];
        }),
      );
    }
    for (const { part, gaps, path } of cubes.filter((cube) => cube.result === result)) {
      if (!orbitals) break;
      const kept = densities[Number(part === 'imaginary')].map((value, pair) =>
        gapOf(pair) >= gaps[0] && gapOf(pair) <= gaps[1] ? value : 0,
      );
      const [values] = inducedDensities(orbitals, [pairMatrix(run, kept)]);
      const title = inTime
        ? 'Induced density, electrons/bohr^3'
        : `Induced density, ${part} part, electrons/bohr^3 for a unit field`;
      writeWhole(path, (file) => writeMeshCube(file, orbitals, meshOf(orbitals), title, values));
    }
    return details;
  };
}
