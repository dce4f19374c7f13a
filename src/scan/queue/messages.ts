// What submitters and workers leave in Redis. `format`, `version`, `id`, `replyTo` and `refused` never change,
// so that any two releases can tell each other that they do not fit.
import { createHash } from 'node:crypto';
import type { ErrorRecord } from '../../errors.js';
import type { BackendName } from '../../linalg/backend.js';
import { toText } from '../codec.js';
import type { ThreadRecording } from '../executor.js';

export const QUEUE_FORMAT = 1;
export const QUEUE_NAME = 'greenwave';
/** What a killed submitter leaves behind waits this long for the same command. */
export const KEEP_SECONDS = 7 * 24 * 3600;

/** The data of a BullMQ job. It names an evaluator, and holds neither a path nor code. */
export interface BatchMessage {
  format: number;
  /** Of greenwave. */
  version: string;
  id: string;
  replyTo: string;
  evaluator: string;
  backend: BackendName;
  /** The digest of the packed problem. */
  problem: string;
  /** Each as the codec's text. */
  points: string[];
  /** Asks for a profile, with at most so many spans. */
  spans?: number;
}

/** The outcomes themselves are in the hash of results. */
export interface ReplyMessage {
  format: number;
  id: string;
  seconds: number;
  lost?: ErrorRecord;
  /** Why the worker will not run this job. */
  refused?: string;
  /** Redis does not hold the problem. */
  needsProblem?: boolean;
  recordings?: ThreadRecording[];
}

export const KEYS = {
  /** A sorted set of "THREADS:ID", by the second at which each entry lapses. */
  workers: 'greenwave:workers',
  /** A hash of numbered pieces, and their `count` once all are there. */
  problem: (digest: string): string => `greenwave:problem:${digest}`,
  /** A hash from `pointField` to the outcome. A point that is computed twice is still stored once. */
  results: (of: Pick<BatchMessage, 'version' | 'evaluator' | 'backend' | 'problem'>): string =>
    `greenwave:results:${of.version}:${of.evaluator}:${of.backend}:${of.problem}`,
  replies: (submitter: string): string => `greenwave:replies:${submitter}`,
};

export const pointField = (text: string): string => createHash('sha256').update(text).digest('base64').slice(0, 22);
export const pointFields = (points: unknown[]): string[] => points.map((point) => pointField(toText(point)));

/** The items before the first missing one. */
export function leading(stored: (string | null)[]): string[] {
  const gap = stored.indexOf(null);
  return (gap < 0 ? stored : stored.slice(0, gap)) as string[];
}
