// One share of a job's scan. A shard holds outcomes of points, not rows, since a row may average over many points.
import { resolve } from 'node:path';
import { GreenwaveError } from '../errors.js';
import { encode } from '../scan/codec.js';
import type { AnyEvaluator } from '../scan/evaluator.js';
import { scanName } from '../scan/journal.js';
import type { Points } from '../scan/points.js';
import { type ScanOptions, SESSION, scan } from '../scan/scan.js';
import { Session, type SessionParts } from '../scan/session.js';
import type { Header, OpenedJob } from './open.js';
import type { JobRun } from './run.js';
import type { Row } from './task.js';

export const SHARD_FORMAT = 1;

/** Shard `index` of `count`, from 1, holds every `count`-th point, so that dear regions are shared out. */
export interface Share {
  index: number;
  count: number;
}

export interface ShardHeader extends Header {
  shard: Share & {
    format: number;
    /** The fingerprint. */
    job: string;
    jobFile: string;
    scan: string;
    /** Of all shards together. */
    points: number;
  };
}

interface OnlyScan {
  evaluator: AnyEvaluator;
  problem: unknown;
  points: Points<unknown>;
}

export const pointsIn = ({ index, count }: Share, total: number): number => Math.ceil((total - index + 1) / count);

function notShardable(reason: string): GreenwaveError {
  return new GreenwaveError('UNSUPPORTED', `this job cannot be cut into shards, because ${reason}`, {
    place: '--shard',
    remedy: 'Use --queue to spread it over machines, or --checkpoint to run it in several stages',
  });
}

/** Runs the plan with every point failed, which computes nothing, to see the scans that it asks for. */
async function onlyScan({ plan, header }: OpenedJob): Promise<OnlyScan> {
  if (plan.adaptive) throw notShardable('its later points depend on earlier results');
  const several = notShardable('it takes more than one scan');
  const scans: OnlyScan[] = [];
  const intercept: SessionParts['intercept'] = (evaluator, problem, points) => {
    if (scans.push({ evaluator, problem: structuredClone(problem), points }) > 1) throw several;
    return { error: { code: 'ABORTED', message: 'the point was not computed.' } };
  };
  try {
    for await (const _ of plan.results({ backend: header.backend, [SESSION]: new Session({ intercept }) }));
  } catch (error) {
    if (scans.length === 0) throw error;
    throw scans.length > 1 ? several : notShardable('it cannot go on without every result');
  }
  if (scans.length !== 1) throw scans.length > 1 ? several : notShardable('it has no points');
  return scans[0];
}

export async function openShard(
  run: JobRun,
  share: Share,
  jobFile: string,
): Promise<{ header: ShardHeader; rows: AsyncIterable<Row> }> {
  const { evaluator, problem, points } = await onlyScan(run.job);
  const indexOf = (at: number): number => share.index - 1 + at * share.count;
  const own = { length: pointsIn(share, points.length), at: (at: number) => points.at(indexOf(at)) };
  async function* outcomes(options: ScanOptions): AsyncGenerator<Row> {
    for await (const outcome of scan(evaluator, problem, own, options))
      yield encode({ ...outcome, index: indexOf(outcome.index) }) as Row;
  }
  const about = { job: await run.fingerprint(), jobFile: resolve(jobFile), scan: scanName(evaluator) };
  return {
    header: { ...run.job.header, shard: { format: SHARD_FORMAT, ...share, ...about, points: points.length } },
    rows: run.through(outcomes, { shard: `${share.index}/${share.count}` }),
  };
}
