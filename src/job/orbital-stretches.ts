// Drives propagations in local orbitals stretch by stretch. A checkpoint keeps the end of each stretch.

import { sizeOf } from '../dft/orbitals/radial-table.js';
import { errorOf } from '../errors.js';
import { resolveBackend, withBackend } from '../linalg/backend.js';
import { range } from '../linalg/matrix.js';
import { addScaled, sumOf } from '../numerics/vectors.js';
import type { Arrival } from '../realtime/orbitals/crossing.js';
import { Dynamics, type Pass } from '../realtime/orbitals/dynamics.js';
import type { Run, Sample } from '../realtime/orbitals/run.js';
import { channelPass, orbitalStretch, passesOf, type Stretch, type Stretched } from '../realtime/orbitals/stretch.js';
import type { Evaluator } from '../scan/evaluator.js';
import { digestOf, pack } from '../scan/problem.js';
import { resources } from '../scan/resources.js';
import { collect, type ScanOptions, SESSION, scan } from '../scan/scan.js';
import { Session } from '../scan/session.js';
import { STRETCHES } from './real-time.js';

/** In steps. The samples of a stretch are all that is held at once. */
const LENGTH = { least: 20, most: 400 };
/** Channels × orbitals³, from which a pass takes longer than its way to the threads and back. */
const WORTH_SHARING = 1e6;

async function valuesOf<Point, Value>(
  evaluator: Evaluator<Run, Point, Value>,
  run: Run,
  points: Point[],
  options: ScanOptions,
): Promise<Value[]> {
  return (await collect(scan(evaluator, run, points, options))).map(({ value, error }) => {
    if (error) throw errorOf(error);
    return value;
  });
}

/** Each thread sums its channels in real space, so the work on the points does not grow with their number. */
async function sharedPass(run: Run, { departure, guess }: Pass, lanes: number, options: ScanOptions): Promise<Arrival> {
  const size = Math.ceil(departure.channels.length / lanes);
  const points = range(Math.ceil(departure.channels.length / size)).map((n) => ({
    departure: { ...departure, channels: departure.channels.slice(n * size, (n + 1) * size) },
    guess,
  }));
  const parts = await valuesOf(channelPass, run, points, options);
  return {
    channels: parts.flatMap(({ channels }) => channels),
    densityMatrices: guess.map((matrix, spin) =>
      parts.reduce<Float64Array>(
        (sum, part) => addScaled(sum, 1, part.densityMatrices[spin]),
        new Float64Array(matrix.length),
      ),
    ),
  };
}

/** The threads that share the k-points of each pass, or 0 where each propagation stays on one thread. */
function lanesFor({ problem, masses }: Run, propagations: number, { workers, pool }: ScanOptions): number {
  const lanes = workers ?? pool?.workers ?? resources().cores;
  const orbitals = sumOf(problem.atoms, ({ species }) => sizeOf(problem.species[species].shells));
  const channels = problem.kpoints.length * problem.spins;
  return !masses && channels > 2 && lanes > propagations && channels * orbitals ** 3 > WORTH_SHARING ? lanes : 0;
}

/** For each stretch, the samples of each propagation, and its orbitals at the end. */
export async function* stretchesOf(
  run: Run,
  starts: Omit<Stretch, 'steps'>[],
  given: ScanOptions,
): AsyncGenerator<Stretched[]> {
  const outer = given[SESSION];
  // Passes are not worth a record, and a stretch is named by the digest of its start.
  const session = new Session({ ...outer?.parts, journal: undefined });
  const options = { ...given, onProgress: undefined, [SESSION]: session };
  const journal = outer?.parts.journal?.scan(
    `orbital-stretches.${orbitalStretch.revision}/${(await digestOf(pack(run))).slice(0, 32)}/0`,
  );
  const lanes = outer?.parts.queue ? 0 : lanesFor(run, starts.length, given);
  const backend = resolveBackend(given.backend);
  let dynamics: Dynamics | undefined;

  async function compute(stretches: Stretch[]): Promise<Stretched[]> {
    if (lanes === 0) return valuesOf(orbitalStretch, run, stretches, options);
    dynamics ??= withBackend(backend, () => new Dynamics(run));
    const ends: Stretched[] = [];
    for (const stretch of stretches) {
      const passes = passesOf(dynamics, stretch);
      let next = withBackend(backend, () => passes.next());
      while (!next.done) {
        const arrival = await sharedPass(run, next.value, lanes, options);
        next = withBackend(backend, () => passes.next(arrival));
      }
      ends.push(next.value);
    }
    return ends;
  }

  const length = Math.max(LENGTH.least, Math.min(LENGTH.most, Math.ceil(run.steps / STRETCHES)));
  let states = starts;
  try {
    for (let done = 0, n = 0; done < run.steps; done += length, n++) {
      given.onProgress?.({ done, failed: 0, total: run.steps });
      const stretches = states.map((state) => ({ ...state, steps: Math.min(length, run.steps - done) }));
      const name = journal ? [await digestOf(pack(stretches))] : [];
      const known = (await journal?.recall(n, name))?.[0]?.value as Stretched[] | undefined;
      const ends = known ?? (await compute(stretches));
      if (!known) await journal?.record(n, name, [{ value: ends }]);
      else if (outer) outer.resumed++;
      states = ends.map(({ moment }, s) => ({ ...starts[s], from: moment }));
      yield ends;
    }
    given.onProgress?.({ done: run.steps, failed: 0, total: run.steps });
  } finally {
    dynamics?.dispose();
    session.close();
  }
}

/** All samples of each propagation. */
export async function historiesOf(
  run: Run,
  starts: Omit<Stretch, 'steps'>[],
  options: ScanOptions,
): Promise<Sample[][]> {
  const histories = starts.map((): Sample[] => []);
  for await (const ends of stretchesOf(run, starts, options))
    for (const [n, { samples }] of ends.entries()) histories[n].push(...samples);
  return histories;
}
